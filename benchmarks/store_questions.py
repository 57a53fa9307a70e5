"""Time and memory of the store's part in `pages`, `status`, `why` and `remove`, as it grows.

python -m benchmarks.store_questions [PAGES...] [--postgres]

The peer is the loading of every address, which a build of the index does. Times are CPU times in
SQLite, and by the clock in PostgreSQL, whose server does part of the work.
"""

import argparse
import tempfile
import time
import tracemalloc
from collections import deque
from collections.abc import Callable

from crawler import Store, StoredPage, open_store
from tests.support.postgres import postgres_server

ROOT = "https://generated.example.org/"
QUESTIONS: dict[str, Callable[[Store, int], object]] = {
    "every address": lambda store, _: store.entries_and_aliases(),
    "pages": lambda store, _: deque(store.entries_by_id(), 1),
    "status": lambda store, _: store.status(),
    "why": lambda store, number: store.why(f"{ROOT}{number}.html"),
    "remove": lambda store, number: store.remove(f"{ROOT}{number}.html"),
}


def fill(store: Store, count: int) -> None:
    """One page in a hundred repeats the text of another."""
    texts = ((f"{ROOT}{n}.html", b"Page %d" % (n - (n % 100 == 99))) for n in range(count))
    store.replace_source(ROOT, (StoredPage(url, url, ROOT, "text/plain", b) for url, b in texts))


def cost(store: Store, ask: Callable[[Store, int], object]) -> str:
    tracemalloc.start()
    ask(store, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    clock = time.perf_counter if store.database.is_postgres else time.process_time
    seconds = []
    for number in (1, 2, 3):
        started = clock()
        ask(store, number)
        seconds.append(clock() - started)
    return f"{1000 * min(seconds):9.1f} ms{peak / 1e6:8.2f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", type=int, default=[10_000, 100_000])
    parser.add_argument("--postgres", action="store_true", help="in place of SQLite")
    options = parser.parse_args()
    for count in options.pages:
        with tempfile.TemporaryDirectory() as folder:
            location = postgres_server().new_store() if options.postgres else folder
            with open_store(location, create=True) as store:
                fill(store, count)
                if options.postgres:  # as the server does by itself within a minute
                    with store.database.writing() as connection:
                        connection.exec_driver_sql("ANALYZE")
                for name, ask in QUESTIONS.items():
                    print(f"{count:9,} pages  {name:14}{cost(store, ask)}", flush=True)


if __name__ == "__main__":
    main()
