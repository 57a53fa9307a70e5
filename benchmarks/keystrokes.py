"""The wait for each keystroke over HTTP, with snippets and query repair, beside Meilisearch.

    python -m benchmarks.keystrokes [--site python] [--typed 200] [--meilisearch PROGRAM]
                                    [--data DIR] [--queries FILE]

Judged queries are typed letter by letter, and each keystroke goes to both servers in turn, over a
connection that stays open. Meilisearch gets the titles and text that our index holds, and keeps its
default ranking and typo tolerance. Both return ten hits, with the matches marked in the title and
in a passage of about the same length. Other queries are typed first, to warm both up.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from itertools import accumulate
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from benchmarks.serving import add_site_options, chosen_site, server
from benchmarks.sites import free_port, wait_until_listening
from indexer import open_index

WARM_UP_QUERIES = 10
PAGES_AT_ONCE = 1000
PEER_SEARCH = {
    "limit": 10,
    "attributesToRetrieve": "url,title",
    "attributesToHighlight": "title,text",
    "attributesToCrop": "text",
    "cropLength": 35,  # words, for our 220 characters
}


class Client:
    def __init__(self, port: int) -> None:
        self._connection = HTTPConnection("127.0.0.1", port, timeout=120)
        self.close = self._connection.close

    def send(self, method: str, path: str, body: object = None) -> tuple[Any, float]:
        """The answer, and the seconds until its last byte arrived."""
        encoded = None if body is None else json.dumps(body).encode()
        started = time.perf_counter()
        self._connection.request(method, path, encoded, {"Content-Type": "application/json"})
        with self._connection.getresponse() as response:
            answer = response.read()
        seconds = time.perf_counter() - started
        if response.status >= 300:
            raise SystemExit(f"{path} failed with {response.status}: {answer[:300]!r}")
        return json.loads(answer), seconds

    def search(self, path: str, parameters: dict[str, object], query: str) -> tuple[Any, float]:
        return self.send("GET", f"{path}?{urlencode({'q': query, **parameters})}")


@contextmanager
def meilisearch(program: str) -> Iterator[Client]:
    port = free_port()
    command = [program, "--no-analytics", "--http-addr", f"127.0.0.1:{port}", "--log-level", "OFF"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as process,
    ):
        try:
            wait_until_listening(process, port)
            with closing(Client(port)) as client:
                yield client
        finally:
            process.terminate()


def give_pages(peer: Client, data: Path) -> int:
    index = open_index(data)

    def document(page: int) -> dict[str, object]:
        text = "\n".join(f"{part.heading}\n{part.text}" for part in index.stored(page).sections)
        pages = index.pages
        return {"id": page, "url": pages.url(page), "title": pages.title(page), "text": text}

    peer.send("PATCH", "/indexes/site/settings", {"searchableAttributes": ["title", "text"]})
    for first in range(0, index.page_count, PAGES_AT_ONCE):
        batch = range(index.page_count)[first : first + PAGES_AT_ONCE]
        peer.send("POST", "/indexes/site/documents?primaryKey=id", [*map(document, batch)])
    while peer.send("GET", "/tasks?statuses=enqueued,processing")[0]["results"]:
        time.sleep(0.5)
    if failed := peer.send("GET", "/tasks?statuses=failed")[0]["results"]:
        raise SystemExit(f"Meilisearch did not take the pages: {failed[0]['error']['message']}")
    return index.page_count


def type_in_turns(
    searches: dict[str, Callable[[str], tuple[Any, float]]], queries: list[str]
) -> dict[str, list[tuple[float, bool]]]:
    """For each server and keystroke, the seconds and whether it found a page."""
    timed: dict[str, list[tuple[float, bool]]] = {name: [] for name in searches}
    order = [*searches]
    for query in queries:
        for typed in accumulate(query):
            order.reverse()
            for name in order:
                answer, seconds = searches[name](typed)
                timed[name].append((seconds, bool(answer["hits"])))
    return timed


def report(timed: dict[str, list[tuple[float, bool]]]) -> None:
    print(f"{'median ms':>26}{'99th ms':>10}{'with hits':>12}")
    cuts = {}
    for name, keystrokes in timed.items():
        seconds, found = zip(*keystrokes, strict=True)
        percentiles = statistics.quantiles(seconds, n=100, method="inclusive")
        median, slow = cuts[name] = percentiles[49], percentiles[98]
        print(
            f"  {name:<14}{median * 1e3:>10.1f}{slow * 1e3:>10.1f}{statistics.mean(found):>12.1%}"
        )
    median, slow = (peer / own for own, peer in zip(*cuts.values(), strict=True))
    print(f"  {'times as fast':<14}{median:>10.1f}{slow:>10.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_site_options(parser)
    parser.add_argument("--typed", type=int, default=200, help="how many queries to type")
    parser.add_argument("--meilisearch", default="meilisearch", metavar="PROGRAM")
    options = parser.parse_args()
    if not (program := shutil.which(options.meilisearch)):
        raise SystemExit("This needs Meilisearch. Install it from conda-forge, or name its path.")
    with chosen_site(options) as (data, queries), meilisearch(str(Path(program).resolve())) as peer:
        if len(queries) <= WARM_UP_QUERIES:
            raise SystemExit(f"This needs more than {WARM_UP_QUERIES} queries.")
        pages, version = give_pages(peer, data), peer.send("GET", "/version")[0]["pkgVersion"]
        with server(data, workers=1) as (_, port), closing(Client(port)) as own:
            peer.close()  # it drops a connection that has been idle, and the next request opens one
            searches = {
                "linkvane": partial(own.search, "/api/search", {"partial": 1}),
                "Meilisearch": partial(peer.search, "/indexes/site/search", PEER_SEARCH),
            }
            type_in_turns(searches, queries[:WARM_UP_QUERIES])
            timed = type_in_turns(searches, queries[WARM_UP_QUERIES:][: options.typed])
    print(f"{len(timed['linkvane']):,} keystrokes on {pages:,} pages, Meilisearch {version}")
    report(timed)


if __name__ == "__main__":
    main()
