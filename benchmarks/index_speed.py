"""The first index of a site, and the next after 1% of its pages change, beside the peers.

python -m benchmarks.index_speed [SITE] [--no-peers]
"""

import argparse
import json
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import tantivy

from benchmarks.peers.corpus import Corpus
from benchmarks.process_cost import LINKVANE, Cost, cost_of, folder_bytes
from benchmarks.sites import docsite
from crawler import StoredPage, open_store
from indexer import open_index

ROOT = "https://docs.example.org/"
CHANGED_SHARE = 0.01
STORED_TEXT = "stored"


def store_site(site: Path, data: Path, changed_share: float = 0) -> None:
    """Store the files as a crawl would. A changed page gains a paragraph with a link."""
    paths = sorted(site.rglob("*.html"))
    chooser = random.Random(1)
    changed = set(chooser.sample(paths, round(changed_share * len(paths))))

    def url_of(path: Path) -> str:
        return ROOT + path.relative_to(site).as_posix()

    def pages() -> Iterator[StoredPage]:
        for path in paths:
            url, body = url_of(path), path.read_bytes()
            if path in changed:
                news = f'<p>Revised: see <a href="{url_of(chooser.choice(paths))}">the notes</a>.'
                before, paragraph, after = body.partition(b"</h1>")
                body = before + paragraph + news.encode() + after
            headers = {"content-type": "text/html"}
            yield StoredPage(url, url, ROOT, "text/html", body, headers, None, imported=False)

    with open_store(data, create=True) as store:
        store.replace_source(ROOT, pages())


def peer_builds(site: Path, scratch: Path) -> Iterator[tuple[str, Cost, int]]:
    if shutil.which("omindex"):
        only_html = ["--mime-type-match", "*.html:text/html", "--mime-type-match", "*:ignore"]
        cost = cost_of("omindex", "--db", scratch / "omega", "--url", "/", *only_html, site)
        yield "omindex", cost, folder_bytes(scratch / "omega")
    else:
        print("omindex is missing: apt-get install xapian-omega")
    if find_spec("pagefind_bin"):
        places = ["--site", site, "--output-path", scratch / "pagefind"]
        cost = cost_of(sys.executable, "-m", "pagefind", *places)
        yield "Pagefind", cost, folder_bytes(scratch / "pagefind")
    else:
        print("Pagefind is missing: pip install 'pagefind[bin]'")


def tantivy_bytes(site: Path, scratch: Path) -> int:
    """The size of a stemmed index of titles and content, with positions and no stored text."""
    folder = scratch / "tantivy"
    folder.mkdir()
    schema = tantivy.SchemaBuilder()
    schema.add_text_field("id", stored=True, tokenizer_name="raw")
    for field in ("title", "headings", "body"):
        schema.add_text_field(field, tokenizer_name="en_stem")
    writer = tantivy.Index(schema.build(), path=str(folder)).writer(num_threads=1)
    for page in Corpus(site, scratch).pages:
        writer.add_document(tantivy.Document(**vars(page)))
    writer.commit()
    writer.wait_merging_threads()
    return folder_bytes(folder)


def show(name: str, cost: Cost, note: str) -> None:
    print(
        f"{name:<22}{cost.seconds:7.1f} s{cost.cpu_seconds:7.1f} CPU s"
        f"{cost.peak_bytes / 1e6:7.0f} MB peak   {note}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", nargs="?", default="jdk")
    parser.add_argument("--no-peers", action="store_true")
    options = parser.parse_args()
    site = docsite(options.site)
    with tempfile.TemporaryDirectory() as name:
        scratch, data = Path(name), Path(name, "data")
        store_site(site, data)
        first = cost_of(LINKVANE, "index", "--data", data, "--json")
        sizes = open_index(data).arrays.sizes
        text = sum(size for name, size in sizes.items() if name.startswith(STORED_TEXT))
        size = sum(sizes.values()) - text
        show("linkvane", first, f"{size / 1e6:.1f} MB, and {text / 1e6:.1f} MB of stored text")

        store_site(site, data, CHANGED_SHARE)
        again = cost_of(LINKVANE, "index", "--data", data, "--json")
        report = json.loads(again.output)
        note = f"{report['pages'] - report['reused']} of {report['pages']} pages read"
        show(
            "linkvane, 1% changed",
            again,
            f"{again.seconds / first.seconds:.2f} of the first; {note}",
        )
        if options.no_peers:
            return
        for peer, cost, peer_size in peer_builds(site, scratch):
            ratio = cost.seconds / first.seconds
            show(peer, cost, f"{peer_size / 1e6:.1f} MB; linkvane is {ratio:.2f} times as fast")
        peer_size = tantivy_bytes(site, scratch)
        print(
            f"tantivy's index: {peer_size / 1e6:.1f} MB; linkvane's is {size / peer_size:.2f} times"
        )


if __name__ == "__main__":
    main()
