"""The whole `linkvane crawl` command beside a stock Scrapy CrawlSpider and wget."""

import argparse
import json
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.process_cost import LINKVANE, Cost, cost_of, folder_bytes
from benchmarks.sites import docsite, nginx

# wget ends with status 8 when a link is broken.
WGET = 'wget -q -r -l inf -np --follow-tags=a -P "$0" "$1" || [ $? = 8 ]'


def crawls(url: str, scratch: Path) -> Iterator[tuple[str, Cost, str]]:
    data = scratch / "data"
    first = cost_of(LINKVANE, "crawl", "--data", data, "--json", url)
    size = f"{folder_bytes(data) / 1e6:.1f} MB stored"
    yield "linkvane", first, f"{json.loads(first.output)['stored']:,} pages, {size}"
    index = cost_of(LINKVANE, "index", "--data", data, "--json")
    both = Cost(
        first.seconds + index.seconds,
        first.cpu_seconds + index.cpu_seconds,
        max(first.peak_bytes, index.peak_bytes),
        index.output,
    )
    yield "crawl and index", both, f"{json.loads(index.output)['pages']:,} pages indexed"
    again = cost_of(LINKVANE, "crawl", "--data", data, "--json", url)
    yield "linkvane again", again, f"{json.loads(again.output)['unchanged']:,} pages unchanged"
    stock = cost_of(sys.executable, "-m", "benchmarks.peers.stock_scrapy", url)
    yield "stock Scrapy", stock, f"{int(stock.output):,} responses"
    if shutil.which("wget"):
        wget = cost_of("sh", "-c", WGET, scratch / "wget", url)
        yield "wget", wget, f"{sum(1 for _ in (scratch / 'wget').rglob('*.html')):,} HTML files"


def measure(name: str, runs: int) -> float:
    """Print each crawler's quickest run, and return how many times as fast as stock Scrapy."""
    results: dict[str, list[tuple[Cost, str]]] = {}
    with nginx(docsite(name)) as url:
        for _ in range(runs):
            with tempfile.TemporaryDirectory() as scratch:
                for crawler, cost, note in crawls(url, Path(scratch)):
                    results.setdefault(crawler, []).append((cost, note))
    stock = min(results["stock Scrapy"])[0].seconds
    print(name)
    for crawler, (cost, note) in zip(results, map(min, results.values()), strict=True):
        print(
            f"  {crawler:<16}{cost.seconds:6.1f} s{cost.cpu_seconds:6.1f} CPU s"
            f"{cost.peak_bytes / 1e6:6.0f} MB peak{stock / cost.seconds:6.1f} x stock   {note}",
            flush=True,
        )
    return stock / min(results["linkvane"])[0].seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", nargs="*", default=["python", "postgresql"])
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    ratio = statistics.geometric_mean(measure(name, options.runs) for name in options.sites)
    print(f"linkvane is {ratio:.2f} times as fast as stock Scrapy (geometric mean)")


if __name__ == "__main__":
    main()
