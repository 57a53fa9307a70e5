"""The time for the top ten of 1 to 3 words, beside tantivy and bm25s, and for every other model.

python -m benchmarks.query_speed [SITE] [--data FOLDER]
"""

import argparse
import random
import re
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import bm25s
import numpy as np
import Stemmer
import tantivy

from benchmarks.index_speed import store_site
from benchmarks.peers.corpus import DEPTH, Corpus, Page
from benchmarks.sites import docsite
from linkvane import Engine

QUERIES = 1000
WARM_UP_QUERIES = 200
TURN = 200
COMMON_WORDS = 500
OTHER_MODELS = ("classic", "vsm", "bm25", "hits", "boolean", "pnorm", "lsi")

Ask = Callable[[str], object]


def query_sets(pages: list[Page]) -> dict[str, list[str]]:
    chooser = random.Random(1)

    def words_of(text: str) -> list[str]:
        return re.findall(r"\b[a-z]{3,}\b", text.lower())

    def run_of(text_of: Callable[[Page], str]) -> str:
        while not (words := words_of(text_of(chooser.choice(pages)))):
            pass
        start = chooser.randrange(len(words))
        return " ".join(words[start : start + chooser.randint(1, 3)])

    pages_with = Counter(word for page in pages for word in set(words_of(page.body)))
    ranked = sorted(pages_with, key=lambda word: (-pages_with[word], word))
    makers: dict[str, Callable[[], str]] = {
        "any words": lambda: " ".join(chooser.sample(ranked, chooser.randint(1, 3))),
        "from headings": lambda: run_of(lambda page: page.headings),
        "from the text": lambda: run_of(lambda page: page.body),
        "commonest words": lambda: " ".join(
            chooser.sample(ranked[:COMMON_WORDS], chooser.randint(1, 3))
        ),
    }
    count = WARM_UP_QUERIES + QUERIES
    return {name: [make() for _ in range(count)] for name, make in makers.items()}


def with_linkvane(engine: Engine, model: str | None = None) -> Ask:
    return lambda query: [hit.id for hit in engine.search(query, model, DEPTH).hits]


def with_tantivy(pages: list[Page]) -> Ask:
    schema = tantivy.SchemaBuilder()
    for field in ("title", "body"):
        schema.add_text_field(field, tokenizer_name="en_stem")
    index = tantivy.Index(schema.build())
    writer = index.writer(heap_size=500_000_000, num_threads=1)
    for page in pages:
        writer.add_document(tantivy.Document(title=page.title, body=page.body))
    writer.commit()
    writer.wait_merging_threads()
    index.reload()
    searcher = index.searcher()
    return lambda query: searcher.search(index.parse_query(query, ["title", "body"]), DEPTH).hits


def with_bm25s(pages: list[Page]) -> Ask:
    options = {"stemmer": Stemmer.Stemmer("english"), "show_progress": False}
    retriever = bm25s.BM25()
    texts = [f"{page.title} {page.body}" for page in pages]
    retriever.index(bm25s.tokenize(texts, **options), show_progress=False)

    def ask(query: str) -> object:
        tokens = bm25s.tokenize(query, return_ids=False, **options)
        return retriever.retrieve(tokens, k=DEPTH, show_progress=False)

    return ask


def microseconds(engines: list[Ask], queries: list[str]) -> np.ndarray:
    """Each engine's median and 99th percentile, with each query asked once.

    The engines take turns, so that a change in the machine's speed touches them all.
    """
    times = np.zeros((len(engines), len(queries)))
    for first in range(0, len(queries), TURN):
        for engine, ask in enumerate(engines):
            for number, query in enumerate(queries[first : first + TURN], first):
                started = time.perf_counter()
                ask(query)
                times[engine, number] = time.perf_counter() - started
    return np.percentile(times[:, WARM_UP_QUERIES:], [50, 99], axis=1).T * 1e6


def report(engine: Engine, pages: list[Page]) -> None:
    engines = [with_linkvane(engine), with_tantivy(pages), with_bm25s(pages)]
    sets = query_sets(pages)
    print("Median and 99th percentile, in µs\n")
    print("| Queries | linkvane | tantivy | bm25s | linkvane / tantivy | linkvane / bm25s |")
    print("|---|---|---|---|---|---|")
    for name, queries in sets.items():
        ours, *peers = microseconds(engines, queries)
        cells = ["{:.0f}, {:.0f}".format(*times) for times in (ours, *peers)]
        cells += ["{:.1f}, {:.1f}".format(*ours / times) for times in peers]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print("\n| Model | Median on queries from the text, in ms |\n|---|---|")
    for model in OTHER_MODELS:
        queries = sets["from the text"][: 2 * WARM_UP_QUERIES]
        median = microseconds([with_linkvane(engine, model)], queries)[0, 0]
        print(f"| `{model}` | {median / 1000:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", nargs="?", default="jdk")
    parser.add_argument("--data", type=Path, help="a data folder that already holds the site")
    options = parser.parse_args()
    site = docsite(options.site)
    with tempfile.TemporaryDirectory() as scratch:
        engine = Engine(options.data or scratch)
        if not options.data:
            store_site(site, Path(scratch))
            engine.index()
        report(engine, Corpus(site, Path(scratch)).pages)


if __name__ == "__main__":
    main()
