"""Whether pages are found in many languages. Prints Markdown tables.

Four judged collections are held to plain BM25's nDCG@10. On two manuals in many languages, a
title that occurs once, typed as a query, has to find its page among the first three.
"""

import argparse
import random
from collections import Counter, defaultdict
from collections.abc import Iterator

from benchmarks.judged_data import CACHE, DataSet
from benchmarks.quality import table
from benchmarks.sites import docsite
from crawler import decode_html, parse_html
from linkvane import Engine

PLAIN_BM25 = {"facqa-id": 0.84, "xquad-de": 0.93, "xquad-ru": 0.87, "xquad-zh": 0.95}
MODELS = ("bm25", "linked")
MANUALS = ("handbook", "apache")
TITLES_PER_LANGUAGE = 100
DEPTH = 3


def collection_row(name: str) -> list[str]:
    data = DataSet(name)
    means = [f"{data.values(model).mean():.3f}" for model in MODELS]
    return [name, f"{PLAIN_BM25[name]:.2f}", *means]


def unique_titles(manual: str) -> dict[str, list[tuple[str, str]]]:
    """For each language's folder, the (title, path) of the pages whose title no other has."""
    site = docsite(manual)
    titles = {}
    for path in sorted(site.glob("*/**/*.html")):
        if title := parse_html(decode_html(path.read_bytes())).css_first("title"):
            titles[path.relative_to(site).as_posix()] = " ".join(title.text().split())
    counts = Counter(titles.values())
    by_language = defaultdict(list)
    for page, title in titles.items():
        if counts[title] == 1:
            by_language[page.partition("/")[0]].append((title, page))
    return by_language


def title_rows(manual: str, show_misses: bool) -> Iterator[list[str]]:
    base_url = f"https://{manual}.example/"
    engine = Engine(CACHE / manual / "data")
    engine.import_paths(docsite(manual), base_url=base_url)
    engine.index()
    searcher = engine.open_searcher()
    for language, titles in unique_titles(manual).items():
        sample = random.Random(0).sample(titles, min(len(titles), TITLES_PER_LANGUAGE))
        missed = [
            title
            for title, path in sample
            if searcher.index.pages.resolve(base_url + path)
            not in [hit.page for hit in searcher.search(title, limit=DEPTH).hits]
        ]
        share = f"{1 - len(missed) / len(sample):.0%}"
        yield [language, str(len(sample)), share, *(["; ".join(missed)] if show_misses else [])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = [*PLAIN_BM25, *MANUALS]
    parser.add_argument("--data", nargs="+", choices=names, default=names)
    parser.add_argument("--misses", action="store_true", help="list the titles that were not found")
    options = parser.parse_args()
    if collections := [name for name in options.data if name in PLAIN_BM25]:
        table("nDCG@10", ["", "plain BM25", *MODELS], map(collection_row, collections))
    header = ["language", "titles", f"in the first {DEPTH}", *["missed"] * options.misses]
    for manual in (name for name in options.data if name in MANUALS):
        table(f"Titles of {manual}", header, title_rows(manual, options.misses))


if __name__ == "__main__":
    main()
