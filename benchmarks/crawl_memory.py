"""Peak memory of complete crawls: two large real sites, and generated sites of growing size."""

import argparse
import json
import random
import tempfile
from pathlib import Path

from benchmarks.process_cost import LINKVANE, cost_of, folder_bytes
from benchmarks.sites import docsite, nginx

LINKS = 20
WORDS = 200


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sites",
        nargs="*",
        default=["jdk", "rust", "10000", "100000"],
        help="names of real sites, or numbers of pages to generate",
    )
    for name in parser.parse_args().sites:
        if not name.isdigit():
            measure(name, docsite(name))
            continue
        with tempfile.TemporaryDirectory() as folder:
            generate(Path(folder), int(name))
            measure(f"generated {name}", Path(folder))


if __name__ == "__main__":
    main()
