"""Words, required words and phrases on a large site, and the index's size, beside tantivy.

python -m benchmarks.large_site [--pages N | --site NAME] [--keep FOLDER] [--runs N]

The generated pages have 120 words each, drawn by Zipf's law from 350,000. Queries are runs of words
taken from the pages. tantivy prunes and does not count, and both sides return the ten best ids.
"""

import argparse
import random
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tantivy

from benchmarks.growth import ROOT, vocabulary, zipf
from benchmarks.index_speed import STORED_TEXT, store_site
from benchmarks.peers.corpus import DEPTH, Corpus, Page
from benchmarks.process_cost import folder_bytes
from benchmarks.query_speed import QUERIES, WARM_UP_QUERIES, Ask, microseconds, with_linkvane
from benchmarks.sites import docsite
from crawler import StoredPage, open_store
from indexer import current_generation, open_index
from linkvane import Engine

VOCABULARY, WORDS, TITLE_WORDS = 350_000, 120, 4


def generated_pages(count: int) -> list[Page]:
    rows = vocabulary()[zipf(np.random.default_rng(1), VOCABULARY, (count, WORDS))]
    return [
        Page(f"{n // 1000}/{n}.html", " ".join(row[:TITLE_WORDS]), "", " ".join(row[TITLE_WORDS:]))
        for n, row in enumerate(rows)
    ]


def stored(pages: list[Page]) -> Iterator[StoredPage]:
    headers = {"content-type": "text/html; charset=utf-8"}
    for page in pages:
        url, html = ROOT + page.id, f'<html lang="en"><title>{page.title}</title><p>{page.body}'
        yield StoredPage(url, url, ROOT, "text/html", html.encode(), headers, None, imported=False)


def query_sets(pages: list[Page], seed: int) -> dict[str, list[str]]:
    chooser = random.Random(seed)

    def run_of(length: int) -> list[str]:
        while True:
            words = chooser.choice(pages).body.lower().split()
            run = words[chooser.randrange(len(words) or 1) :][:length]
            if len(run) == length and all(re.fullmatch("[a-z]{3,}", word) for word in run):
                return run

    count = range(WARM_UP_QUERIES + QUERIES)
    return {
        "One to three words": [" ".join(run_of(chooser.randint(1, 3))) for _ in count],
        "Two required words": ["+{} +{}".format(*run_of(2)) for _ in count],
        "A phrase of two words": ['"{} {}"'.format(*run_of(2)) for _ in count],
    }


def with_tantivy(pages: list[Page], folder: Path) -> Ask:
    """With positions, and one segment. A hit's address is its page's place in the list."""
    schema = tantivy.SchemaBuilder()
    for field in ("title", "body"):
        schema.add_text_field(field, tokenizer_name="en_stem")
    is_new = not folder.exists()
    folder.mkdir(exist_ok=True)
    index = tantivy.Index(schema.build(), str(folder))
    if is_new:
        writer = index.writer(heap_size=2_000_000_000, num_threads=1)
        for page in pages:
            writer.add_document(tantivy.Document(title=page.title, body=page.body))
        writer.commit()
        writer.wait_merging_threads()
        index.reload()
    searcher = index.searcher()

    def ask(text: str) -> list[str]:
        hits = searcher.search(index.parse_query(text, ["title", "body"]), DEPTH, count=False).hits
        return [pages[address.doc].id for _, address in hits]

    return ask


def report(pages: list[Page], folder: Path, runs: int) -> None:
    peer = with_tantivy(pages, folder / "tantivy")
    sizes = open_index(folder).arrays.sizes
    size = sum(sizes[name] for name in sizes if not name.startswith(STORED_TEXT))
    peer_size = folder_bytes(folder / "tantivy")
    print(
        f"Size without stored text: {size / 1e6:.1f} MB against {peer_size / 1e6:.1f} MB, ", end=""
    )
    print(f"{size / peer_size:.2f} times\n\nMedian and 99th percentile, in µs\n")
    print("| Queries | linkvane | tantivy | linkvane / tantivy |\n|---|---|---|---|")
    for run in range(runs):
        engines = [with_linkvane(Engine(folder)), peer]  # a new engine has nothing cached
        for name, queries in query_sets(pages, run).items():
            ours, theirs = microseconds(engines, queries)
            cells = ["{:.0f}, {:.0f}".format(*times) for times in (ours, theirs)]
            print(f"| {name} | {' | '.join(cells)} | {'{:.2f}, {:.2f}'.format(*ours / theirs)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=300_000)
    parser.add_argument("--site", help="a real manual, such as jdk or rust")
    parser.add_argument("--keep", type=Path, help="a folder that keeps both indexes between runs")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, site = options.keep or Path(scratch), options.site and docsite(options.site)
        pages = Corpus(site, Path(scratch)).pages if site else generated_pages(options.pages)
        if not current_generation(folder):
            if site:
                store_site(site, folder)
            else:
                with open_store(folder, create=True) as store:
                    store.replace_source(ROOT, stored(pages))
            Engine(folder).index()
        report(pages, folder, options.runs)


if __name__ == "__main__":
    main()
