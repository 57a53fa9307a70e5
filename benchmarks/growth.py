"""Build time, memory and query time on generated sites with Zipf words and power-law links.

python -m benchmarks.growth [PAGES...] [--keep FOLDER]
"""

import argparse
import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import cache
from itertools import islice, product
from pathlib import Path

import numpy as np

from benchmarks.process_cost import LINKVANE, cost_of, folder_bytes
from crawler import StoredPage, open_store
from linkvane import Engine
from ranker import Searcher

ROOT = "https://generated.example.org/"
VOCABULARY = 1_000_000
TITLE_WORDS, HEADING_WORDS, BODY_WORDS = 4, 3, 93
LINKS = 8
QUERIES = 600
HUGE_PAGE_WORDS = (100_000, 1_000_000)
LONG_QUERY_WORDS = (100, 1_000)
_CHUNK = 2_000


@cache
def vocabulary() -> np.ndarray:
    """Words by rank. As in a real language, the common ones are short."""
    syllables = ["".join(pair) for pair in product("bdfgklmnprstvz", "aeiou")]
    words = ("".join(parts) + "k" for n in (1, 2, 3, 4) for parts in product(syllables, repeat=n))
    return np.array(list(islice(words, VOCABULARY)), object)


def zipf(random: np.random.Generator, limit: int, shape: int | tuple[int, int]) -> np.ndarray:
    """Ranks below `limit`, each about as likely as 1 / (rank + 1)."""
    return np.minimum((limit + 1) ** random.random(shape) - 1, limit - 1).astype(np.int64)


def page(number: int, title: str, content: str) -> StoredPage:
    url = f"{ROOT}{number // 1000}/{number}.html"
    html = (
        f'<html lang="en"><title>{title}</title><nav><a href="/0/0.html">Home</a></nav>'
        f"<main><h1>{title}</h1>{content}</main><footer>Generated site</footer>"
    )
    headers = {"content-type": "text/html; charset=utf-8"}
    return StoredPage(url, url, ROOT, "text/html", html.encode(), headers, None, imported=False)


def linked_pages(count: int) -> Iterator[StoredPage]:
    """A link's text is two words of its target's title."""
    random, words = np.random.default_rng(count), vocabulary()
    titles = words[zipf(random, VOCABULARY, (count, TITLE_WORDS))]
    by_popularity = random.permutation(count)
    for first in range(0, count, _CHUNK):
        texts = words[zipf(random, VOCABULARY, (_CHUNK, HEADING_WORDS + BODY_WORDS))].tolist()
        targets = by_popularity[zipf(random, count, (_CHUNK, LINKS))].tolist()
        for number, text, linked in zip(range(first, count), texts, targets, strict=False):
            heading, body = text[:HEADING_WORDS], text[HEADING_WORDS:]
            links = " ".join(
                f'<a href="/{n // 1000}/{n}.html">{titles[n, 0]} {titles[n, 1]}</a>' for n in linked
            )
            content = (
                f"<p>{' '.join(body[:40])}.</p><h2 id=more>{' '.join(heading)}</h2>"
                f"<p>{' '.join(body[40:])} {links}.</p>"
            )
            yield page(number, " ".join(titles[number]), content)


def huge_page(word_count: int) -> Iterator[StoredPage]:
    words = vocabulary()[zipf(np.random.default_rng(1), VOCABULARY, (word_count // 100, 100))]
    parts = (f"<h2>{' '.join(row[:3])}</h2><p>{' '.join(row[3:])}</p>" for row in words.tolist())
    yield page(0, "One huge page", "".join(parts))


def store_once(pages: Iterator[StoredPage], data: Path) -> None:
    if not (data / "stored").exists():
        with open_store(data, create=True) as store:
            store.replace_source(ROOT, pages)
        (data / "stored").touch()
    for folder in "index", "cache":
        shutil.rmtree(data / folder, ignore_errors=True)


def milliseconds(searcher: Searcher, words: list[str]) -> float:
    started = time.perf_counter()
    [hit.id for hit in searcher.search(" ".join(words)).hits]
    return 1000 * (time.perf_counter() - started)


def query_times(data: Path) -> list[float]:
    """Milliseconds for the top ten of 1 to 3 words, each drawn as the pages' words are."""
    searcher = Engine(data).open_searcher()
    searcher.warm_up()
    words = vocabulary()[zipf(np.random.default_rng(0), VOCABULARY, (QUERIES, 3))].tolist()
    return [milliseconds(searcher, row[: 1 + number % 3]) for number, row in enumerate(words)]


def measure_sites(counts: list[int], folder: Path) -> None:
    print("    pages  build s  µs/page  CPU µs/page  peak MB  index B/page  median ms  99th ms")
    per_page = []
    for count in counts:
        data = folder / str(count)
        store_once(linked_pages(count), data)
        cost = cost_of(LINKVANE, "index", "--data", data)
        per_page.append(cost.seconds / count)
        times = query_times(data)
        print(
            f"{count:9,}{cost.seconds:9.1f}{1e6 * per_page[-1]:9.0f}"
            f"{1e6 * cost.cpu_seconds / count:13.0f}{cost.peak_bytes / 1e6:9.0f}"
            f"{folder_bytes(data / 'index') / count:14.0f}"
            f"{statistics.median(times):11.2f}{np.percentile(times, 99):9.1f}",
            flush=True,
        )
    print(f"Time per page, last over first: {per_page[-1] / per_page[0]:.2f}")


def measure_huge_pages(folder: Path) -> None:
    for word_count in HUGE_PAGE_WORDS:
        data = folder / f"one-page-{word_count}"
        store_once(huge_page(word_count), data)
        cost = cost_of(LINKVANE, "index", "--data", data)
        print(
            f"One page of {word_count:,} words: {cost.cpu_seconds:.1f} CPU s, "
            f"{cost.peak_bytes / 1e6:.0f} MB peak"
        )


def measure_long_queries(data: Path) -> None:
    searcher, random = Engine(data).open_searcher(), np.random.default_rng(2)
    for word_count in LONG_QUERY_WORDS:
        queries = vocabulary()[zipf(random, VOCABULARY, (5, word_count))].tolist()
        times = [milliseconds(searcher, words) for words in queries]
        print(f"A query of {word_count:,} words: {statistics.median(times):.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=int, default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--keep", type=Path, help="keep the data folders here, and use them again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        measure_huge_pages(folder)
        measure_sites(options.pages, folder)
        measure_long_queries(folder / str(options.pages[0]))


if __name__ == "__main__":
    main()
