"""One worker against four, through PostgreSQL, on 40 slow loopback hosts."""

import argparse
import json
import subprocess
import sys
import time
from contextlib import ExitStack
from itertools import pairwise

from benchmarks.process_cost import LINKVANE
from tests.support.postgres import Postgres, find_programs
from tests.support.sites import Site, tree

HOSTS = 40
CONCURRENCY = 4
SECONDS_TO_ANSWER = 1.0
DELAY = 0.2


def slow_site(pages: int) -> Site:
    content = tree(pages)

    def answer(asked):
        time.sleep(SECONDS_TO_ANSWER)
        return content.get(asked.path)

    return Site({"*": answer})


def measure(workers: int, pages: int, store: str) -> float:
    with ExitStack() as stack:
        sites = [stack.enter_context(slow_site(pages)) for _ in range(HOSTS)]
        options = [f"--store={store}", f"--concurrency={CONCURRENCY}", f"--delay={DELAY}", "--json"]
        command = [LINKVANE, "crawl", *options, *(site.url for site in sites)]
        started = time.perf_counter()
        processes = [
            subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
            for _ in range(workers)
        ]
        reports = [json.loads(process.communicate()[0]) for process in processes]
        seconds = time.perf_counter() - started
    gap = min(b.time - a.time for site in sites for a, b in pairwise(site.requests))
    twice = sum(len(site.paths) - len(set(site.paths)) for site in sites)
    print(
        f"{workers} x {CONCURRENCY} requests at a time:{seconds:6.1f} s, "
        f"{reports[0]['stored']:,} pages, {twice} fetched twice; the shortest pause between an "
        f"answer and its host's next request was {gap - SECONDS_TO_ANSWER:.3f} s (delay {DELAY} s)",
        flush=True,
    )
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=9, help="on each host")
    pages = parser.parse_args().pages
    server = Postgres(find_programs() or sys.exit("This benchmark needs PostgreSQL's server."))
    try:
        one, four = (measure(workers, pages, server.new_store()) for workers in (1, 4))
    finally:
        server.remove()
    print(f"Four workers are {one / four:.2f} times as fast as one")


if __name__ == "__main__":
    main()
