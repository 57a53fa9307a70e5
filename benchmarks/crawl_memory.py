"""Peak memory of complete crawls: two large real sites, and generated sites of growing size."""

import argparse
import html
import json
import random
import re
import sys
import tempfile
from pathlib import Path
from urllib.parse import unquote, urljoin

import psycopg

from benchmarks.process_cost import LINKVANE, cost_of, folder_bytes
from benchmarks.sites import docsite, nginx
from crawler import open_store
from tests.support.postgres import Postgres, find_programs

LINKS = 20
WORDS = 200
_HREF = re.compile(r'<a\s[^>]*?href="([^"#?]+)')


def generate(folder: Path, count: int) -> None:
    """A tree of pages, so that all can be reached, with further links at random."""
    chance = random.Random(count)
    words = [f"w{number:x}" for number in range(20_000)]

    def path(number: int) -> str:
        return f"{number // 1000}/{number}.html" if number else "index.html"

    for number in range(count):
        children = range(number * 10 + 1, min(number * 10 + 11, count))
        targets = [*children, *chance.choices(range(count), k=LINKS - len(children))]
        links = "".join(f'<a href="/{path(target)}">{target}</a> ' for target in targets)
        file = folder / path(number)
        file.parent.mkdir(exist_ok=True)
        text = " ".join(chance.choices(words, k=WORDS))
        file.write_text(f"<!doctype html><title>Page {number}</title><p>{text}</p>{links}")


def reachable_files(site: Path, root: str) -> set[str]:
    """The addresses of the HTML files that links lead to, found without the crawler's code."""
    seen, waiting, found = {root}, [root], set()
    while waiting:
        url = waiting.pop()
        file = site / unquote(url.removeprefix(root))
        file = file / "index.html" if url.endswith("/") else file
        if file.suffix == ".html" and file.is_file():
            found.add(url)
            hrefs = set(_HREF.findall(file.read_text("utf-8", "replace")))
            links = {urljoin(url, html.unescape(href)) for href in hrefs} - seen
            seen |= links
            waiting += (link for link in links if link.startswith(root))
    return found


def completeness(site: Path, root: str, data: str) -> str:
    reachable = reachable_files(site, root)
    with open_store(data) as store:
        entries, aliases = store.entries_and_aliases()
        missing = sorted(reachable - {entry.id for entry in entries} - aliases.keys())
        examples = "".join(f"\n      {url}: {store.why(url).explanation}" for url in missing[:5])
    return f"{len(missing):,} of {len(reachable):,} reachable addresses are missing{examples}"


def measure(name: str, site: Path) -> None:
    with nginx(site) as url, tempfile.TemporaryDirectory() as data:
        cost = cost_of(LINKVANE, "crawl", "--data", data, "--json", url)
        report = json.loads(cost.output)
        pages = report["stored"]
        print(
            f"{name:<18}{pages:>8,} pages{cost.peak_bytes / 1e6:5.0f} MB peak{cost.seconds:7.1f} s"
            f"{cost.cpu_seconds / pages * 1e3:5.1f} CPU ms and "
            f"{folder_bytes(Path(data)) / pages / 1e3:.1f} kB a page\n"
            f"    skipped {report['skipped']}, failed {report['failed']}",
            flush=True,
        )
        if not name.startswith("generated"):
            print(f"    {completeness(site, url, data)}", flush=True)


def measure_for_sizing(name: str, site: Path) -> None:
    """What a page costs to crawl through PostgreSQL, and to index."""
    server = Postgres(find_programs() or sys.exit("This benchmark needs PostgreSQL's server."))
    try:
        store = server.new_store()
        with nginx(site) as url, tempfile.TemporaryDirectory() as data:
            places = ("--data", data, "--store", store, "--json")
            idle = server.cpu_seconds()
            crawl = cost_of(LINKVANE, "crawl", *places, url)
            database_seconds = server.cpu_seconds() - idle
            index = cost_of(LINKVANE, "index", *places)
            index_bytes = folder_bytes(Path(data, "index"))
        with psycopg.connect(store) as connection:
            sizes = "pg_total_relation_size('pages'), pg_total_relation_size('urls'), sum(size)"
            pages_bytes, urls_bytes, raw_bytes = map(
                int, connection.execute(f"SELECT {sizes} FROM pages").fetchone()
            )
    finally:
        server.remove()
    pages, links = json.loads(crawl.output)["stored"], json.loads(index.output)["links"]
    costs = {
        "kB as fetched": raw_bytes / 1e3,
        "links": links,
        "kB in the table of pages": pages_bytes / 1e3,
        "kB in the table of URLs": urls_bytes / 1e3,
        "CPU ms in the crawl's worker": crawl.cpu_seconds * 1e3,
        "CPU ms in PostgreSQL": database_seconds * 1e3,
        "CPU ms to index": index.cpu_seconds * 1e3,
        "kB of index": index_bytes / 1e3,
    }
    print(f"{name}: {pages:,} pages, indexed in {index.peak_bytes / 1e6:.0f} MB. A page takes")
    print(*(f"{total / pages:9.2f} {what}" for what, total in costs.items()), sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sites",
        nargs="*",
        default=["jdk", "rust", "10000", "100000"],
        help="names of real sites, or numbers of pages to generate",
    )
    parser.add_argument("--sizing", action="store_true", help="costs per page with PostgreSQL")
    options = parser.parse_args()
    report = measure_for_sizing if options.sizing else measure
    for name in options.sites:
        if not name.isdigit():
            report(name, docsite(name))
            continue
        with tempfile.TemporaryDirectory() as folder:
            generate(Path(folder), int(name))
            report(f"generated {name}", Path(folder))


if __name__ == "__main__":
    main()
