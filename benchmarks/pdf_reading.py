"""How many of pdftotext's words linkvane reads from a PDF, and at what multiple of its time.

python -m benchmarks.pdf_reading [PDF...]

It needs Debian's poppler-utils. With no file, it fetches the packages maint-guide and
developers-reference with `apt-get download`.
"""

import re
import subprocess
import sys
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import psutil

from crawler import StoredPage, to_html
from indexer import ReadingSettings, Template, read_page

PACKAGES = ("maint-guide", "developers-reference")
PDF = "application/pdf"
ROUNDS = 3


def debian_pdfs(folder: Path) -> list[Path]:
    subprocess.run(["apt-get", "download", *PACKAGES], cwd=folder, check=True, capture_output=True)
    for package in folder.glob("*.deb"):
        subprocess.run(["dpkg", "--extract", package, folder], check=True)
    return sorted(path for path in folder.rglob("*.pdf") if not path.is_symlink())


def cpu_seconds() -> float:
    """Of this process and its children, running or ended."""
    me = psutil.Process()
    return sum(sum(each.cpu_times()[:4]) for each in (me, *me.children()))


def least_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(ROUNDS):
        before = cpu_seconds()
        work()
        times.append(cpu_seconds() - before)
    return min(times)


def words_in(text: str) -> Counter[str]:
    return Counter(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))


def measure(path: Path) -> str:
    def pdftotext() -> str:
        return subprocess.check_output(["pdftotext", path, "-"], text=True)

    page = StoredPage(path.name, path.as_uri(), "", PDF, path.read_bytes(), {})
    sections = read_page(page, Template(), ReadingSettings()).sections
    texts = (f"{each.heading} {''.join(run.text for run in each.runs)}" for each in sections)
    ours, theirs = words_in(" ".join(texts)), words_in(pdftotext())
    distinct = len(ours.keys() & theirs.keys()) / len(theirs)
    running = (ours & theirs).total() / theirs.total()
    our_time, their_time = least_seconds(lambda: to_html(page.body, PDF)), least_seconds(pdftotext)
    return (
        f"{path.name}: {distinct:.1%} of distinct words, {running:.1%} of running words, "
        f"{our_time:.2f} CPU s against {their_time:.2f} ({our_time / their_time:.1f} times)"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for path in [Path(name).resolve() for name in sys.argv[1:]] or debian_pdfs(Path(folder)):
            print(measure(path))


if __name__ == "__main__":
    main()
