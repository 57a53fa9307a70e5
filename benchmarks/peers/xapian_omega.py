"""Xapian Omega: omindex reads the HTML files, and the omega program answers, by OR or by AND."""

import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from benchmarks.peers.corpus import DEPTH, Corpus, PeerMissingError, Queries, Rankings

OMEGA = Path("/usr/lib/cgi-bin/omega/omega")
TEMPLATE = "$set{weighting,%s}$hitlist{HIT $field{url}\n}"
WEIGHTINGS = {"its own BM25": "bm25", "BM25 1.2 0.75": "bm25 1.2 0 1 0.75 0"}


def runs(corpus: Corpus, queries: Queries) -> Iterator[tuple[str, Rankings]]:
    if not (shutil.which("omindex") and OMEGA.exists()):
        raise PeerMissingError("apt-get install xapian-omega")
    home = corpus.scratch / "omega"
    home.mkdir()
    only_html = ["--mime-type-match", "*.html:text/html", "--mime-type-match", "*:ignore"]
    command = ["omindex", "--db", home / "default", "--url", "/", *only_html, corpus.folder]
    subprocess.run(command, check=True, capture_output=True)
    (home / "omega.conf").write_text(f"database_dir {home}\ntemplate_dir {home}\n")
    for name, weighting in WEIGHTINGS.items():
        (home / "query").write_text(TEMPLATE % weighting)
        for operator in ("or", "and") if corpus.is_site else ("or",):
            rankings = {
                key: [corpus.id_of(path) for path in _search(home, text, operator)]
                for key, text in queries.items()
            }
            yield f"{name}, {operator}", rankings


def _search(home: Path, text: str, operator: str) -> list[str]:
    """Lower case, because Omega does not stem a capitalised word; and no operators."""
    asked = re.sub(r"""["():]|(?<!\w)[-+]+""", " ", text.lower())
    answer = subprocess.run(
        [OMEGA, f"P={asked}", f"DEFAULTOP={operator}", f"HITSPERPAGE={DEPTH}"],
        env={"OMEGA_CONFIG_FILE": str(home / "omega.conf")},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=True,
    )
    return [unquote(path) for path in re.findall(r"HIT (\S+)", answer.stdout)]
