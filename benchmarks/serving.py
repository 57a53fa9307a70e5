"""Searches a second, with snippets, from 16 clients, also while the index is replaced.

    python -m benchmarks.serving [--site python] [--workers 1 2] [--seconds 10]
                                 [--data DIR] [--queries FILE] [--short]

The peer is the same server's /api/help, which costs only what HTTP and Flask cost. The clients
run on the same machine, and so do the builds that replace the index. One more search is timed
while 2,000 idle connections are open.
"""

import argparse
import asyncio
import itertools
import json
import random
import resource
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import psutil

from benchmarks.process_cost import LINKVANE
from benchmarks.sites import docsite, nginx
from linkvane import Engine
from ranker import read_queries

CLIENTS = 16
REPLACEMENTS = 3
IDLE_CONNECTIONS = 2000


@dataclass
class Load:
    latencies: list[float] = field(default_factory=list)
    errors: int = 0
    generations: set[str] = field(default_factory=set)


@contextmanager
def server(data: Path, workers: int) -> Iterator[tuple[psutil.Process, int]]:
    command = [LINKVANE, "serve", "--data", data, "--port", "0", "--workers", str(workers)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield psutil.Process(process.pid), urlsplit(process.stdout.readline().split()[1]).port
        finally:
            process.terminate()


async def client(port: int, paths: Iterator[str], load: Load, done: Callable[[], bool]) -> None:
    """A dropped connection raises, and so ends the benchmark."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)

    async def get(path: str) -> tuple[bytes, bytes]:
        writer.write(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        length = int(head.lower().partition(b"content-length: ")[2].partition(b"\r")[0])
        return head.split(maxsplit=2)[1], await reader.readexactly(length)

    for count in itertools.count():
        if done():
            break
        started = time.perf_counter()
        status, _ = await get(next(paths))
        load.latencies.append(time.perf_counter() - started)
        load.errors += status != b"200"
        if count % 50 == 0:
            load.generations.add(json.loads((await get("/healthz"))[1])["generation"])
    writer.close()


def measure(
    name: str, process: psutil.Process, port: int, paths: list[str], done: Callable[[], bool]
) -> tuple[float, int]:
    async def run() -> None:
        await asyncio.gather(*(client(port, endless, load, done) for _ in range(CLIENTS)))

    def cpu_seconds() -> float:
        return sum(sum(worker.cpu_times()[:2]) for worker in process.children())

    load, endless = Load(), itertools.cycle(paths)
    started, cpu_before = time.perf_counter(), cpu_seconds()
    asyncio.run(run())
    count = len(load.latencies)
    rate, cpu = count / (time.perf_counter() - started), (cpu_seconds() - cpu_before) / count
    cuts = statistics.quantiles(load.latencies, n=100)
    print(
        f"  {name:<28}{rate:>8.0f}{cuts[49] * 1e3:>11.1f}{cuts[98] * 1e3:>9.1f}{cpu * 1e3:>9.2f}"
        f"{load.errors:>8}{len(load.generations):>13}"
    )
    return rate, load.errors


def search_among_idle(port: int, path: str) -> float:
    """Half of the idle connections never sent a byte, and half were kept alive after a request."""
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (2 * IDLE_CONNECTIONS, hard))
    with ExitStack() as held:

        def connect(path: str | None) -> None:
            connection = held.enter_context(closing(HTTPConnection("127.0.0.1", port, timeout=30)))
            connection.connect()
            if path:
                connection.request("GET", path)
                with connection.getresponse() as response:
                    if response.status != 200 or not response.read():
                        raise SystemExit(f"{path} failed among idle connections.")

        for count in range(IDLE_CONNECTIONS):
            connect("/healthz" if count % 2 else None)
        started = time.perf_counter()
        connect(path)
        return time.perf_counter() - started


def replace_index(data: Path) -> None:
    for _ in range(REPLACEMENTS):
        note = data.parent / "note.jsonl"
        note.write_text(json.dumps({"id": "note", "text": f"Written at {time.time()}"}))
        for command in (["import", note], ["index"]):
            # At the priority that the server gives its own jobs.
            niced = ["nice", LINKVANE, *command, "--data", data]
            subprocess.run(niced, check=True, capture_output=True)
    time.sleep(2)


def after(seconds: float) -> Callable[[], bool]:
    end = time.perf_counter() + seconds
    return lambda: time.perf_counter() > end


def compare(data: Path, queries: list[str], workers: int, seconds: float, short: bool) -> int:
    searches = ["/api/search?" + urlencode({"q": query}) for query in queries]
    pages = [path.removeprefix("/api/search").replace("?", "/?", 1) for path in searches]
    print(f"{workers} worker(s){'a second':>27}  median ms  99th ms   CPU ms  errors  generations")
    with server(data, workers) as running, ThreadPoolExecutor(1) as pool:
        rows = [
            measure("peer: no search", *running, ["/api/help"], after(seconds / 2)),
            measure("JSON search", *running, searches, after(seconds)),
            measure("HTML search, with filters", *running, pages, after(seconds)),
        ]
        if short:
            return sum(errors for _, errors in rows)
        among_idle = search_among_idle(running[1], searches[0])
        replacing = pool.submit(replace_index, data)
        rows.append(measure("JSON search, index replaced", *running, searches, replacing.done))
        replacing.result()
    print(f"  JSON search runs at {rows[1][0] / rows[0][0]:.2f} of the peer's rate")
    print(f"  Among {IDLE_CONNECTIONS:,} idle connections a search takes {among_idle * 1e3:.1f} ms")
    return sum(errors for _, errors in rows)


def add_site_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--site", default="python", choices=["python", "postgresql"])
    parser.add_argument("--data", type=Path, help="serve a copy of this folder, and crawl nothing")
    parser.add_argument("--queries", type=Path, help="in place of the site's judged queries")


@contextmanager
def chosen_site(options: argparse.Namespace) -> Iterator[tuple[Path, list[str]]]:
    """An indexed data folder that may be changed, and the queries in a fixed random order."""
    judged = options.queries or docsite(options.site).parent / "queries.jsonl"
    queries = list(read_queries(judged).values())
    random.Random(0).shuffle(queries)
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(scratch, "data")
        if options.data:
            shutil.copytree(options.data, data)
        else:
            engine = Engine(data, store=data)
            with nginx(docsite(options.site)) as url:
                engine.crawl(url)
            engine.index()
        yield data, queries


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add_site_options(parser)
    parser.add_argument("--workers", type=int, nargs="+", default=[2])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--short", action="store_true", help="no idle connections, no new index")
    options = parser.parse_args()
    with chosen_site(options) as (data, queries):
        errors = sum(
            compare(data, queries, count, options.seconds, options.short)
            for count in options.workers
        )
    if errors:
        raise SystemExit(f"{errors} requests failed.")


if __name__ == "__main__":
    main()
