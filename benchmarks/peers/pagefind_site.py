"""Pagefind: its binary indexes the HTML files, and its browser code answers under Node.js.

It requires every word of a query, so it is not run on the collections' long questions.
"""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote

from benchmarks.peers.corpus import DEPTH, MENUS, Corpus, PeerMissingError, Queries, Rankings

SEARCHER = Path(__file__).with_name("pagefind_search.mjs")
SET_UPS = {
    "as it comes": [],
    "menus excluded": ["--exclude-selectors", MENUS],
}


def runs(corpus: Corpus, queries: Queries) -> Iterator[tuple[str, Rankings]]:
    if not corpus.is_site:
        return
    if not (shutil.which("node") and find_spec("pagefind_bin")):
        raise PeerMissingError("apt-get install nodejs; pip install 'pagefind[bin]'")
    for number, (name, options) in enumerate(SET_UPS.items()):
        bundle = corpus.scratch / f"pagefind-{number}"
        places = ["--site", corpus.folder, "--output-path", bundle]
        command = [sys.executable, "-m", "pagefind", *places, "--force-language", "en", *options]
        subprocess.run(command, check=True, capture_output=True)
        (bundle / "package.json").write_text('{"type": "module"}')
        answer = subprocess.run(
            ["node", SEARCHER, bundle, str(DEPTH)],
            input=json.dumps(queries).encode(),
            stdout=subprocess.PIPE,
            check=True,
        )
        found = json.loads(answer.stdout)
        yield name, {key: [corpus.id_of(unquote(url)) for url in found[key]] for key in queries}
