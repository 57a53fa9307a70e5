"""The static search beside Pagefind, both in Chromium and from a plain file server.

It gives MRR@10 on the judged manuals, and what a first search with its ten hits costs, code
included, in a browser that has nothing cached.
"""

import argparse
import random
import runpy
import shutil
import statistics
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

from playwright.sync_api import Browser, sync_playwright

from benchmarks.judged_data import CACHE, SITES, DataSet
from benchmarks.peers.corpus import MENUS
from benchmarks.quality import table
from benchmarks.sites import SHARED, docsite
from linkvane import Engine

ROOT = CACHE / "static"
FIRST_SEARCHES = 12  # clean ones, and as many mistyped ones
SEARCHES = {
    "linkvane": """async (folder, text, partial) => {
        const { search } = await import(`${folder}/linkvane.js`);
        return (await search(text, { partial })).hits.map((hit) => hit.id);
    }""",
    "pagefind": """async (folder, text) => {
        const pagefind = await import(`${folder}/pagefind.js`);
        const { results } = await pagefind.search(text);
        return Promise.all(results.slice(0, 10).map(async (hit) => (await hit.data()).raw_url));
    }""",
}
TIMED = """async ([folder, texts, partial]) => {{
    const [search, start, found] = [{}, performance.now(), []];
    for (const text of texts) found.push(await search(folder, text, partial));
    return [found, performance.now() - start];
}}"""
Queries = dict[str, str]


class CountedFiles(SimpleHTTPRequestHandler):
    sent: list[int] = []  # noqa: RUF012 (shared by all requests)
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def send_header(self, keyword: str, value: str) -> None:
        if keyword == "Content-Length":
            self.sent.append(int(value))
        super().send_header(keyword, value)

    def log_message(self, *_: object) -> None:
        pass


@contextmanager
def served() -> Iterator[str]:
    (ROOT / "index.html").write_text('<link rel="icon" href="data:,">')
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(CountedFiles, directory=ROOT)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def prepare(name: str, data: Path) -> Engine:
    """Pages are imported once, and so is Pagefind's bundle made. The export is always new."""
    engine, bundle = Engine(data / name), ROOT / name / "pagefind"
    if not (engine.data / "index").exists():
        engine.import_paths(docsite(name), base_url="https://docs.example.org/")
        engine.index()
    engine.export(ROOT / name / "linkvane", "site")
    if not bundle.exists():
        places = ["--site", docsite(name), "--output-path", bundle]
        options = ["--force-language", "en", "--exclude-selectors", MENUS, "--silent"]
        subprocess.run([sys.executable, "-m", "pagefind", *places, *options], check=True)
    return engine


def ask(
    browser: Browser, url: str, folder: str, texts: list[str], partial: bool
) -> tuple[list[list[str]], float]:
    """Each query's hits and the milliseconds of them all, starting with an empty cache."""
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(url)
        CountedFiles.sent.clear()
        script = TIMED.format(SEARCHES[folder.rpartition("/")[2]])
        return page.evaluate(script, [url + folder, texts, partial])


def kinds_of(queries: Queries) -> dict[str, Queries]:
    return {
        "clean": queries,
        **runpy.run_path(str(SHARED / "tools/mistyping.py"))["variants"](queries),
    }


def quality(browser: Browser, url: str, name: str, engine: Engine, every: int) -> None:
    judged = DataSet(name).as_written

    def mrr(keys: list[str], rankings: list[list[str]]) -> str:
        total = 0.0
        for key, addresses in zip(keys, rankings, strict=True):
            right = {path.removesuffix("index.html") for path in judged.qrels[key]}
            paths = (
                unquote(urlsplit(each).path)[1:].removesuffix("index.html") for each in addresses
            )
            total += next((1 / rank for rank, path in enumerate(paths, 1) if path in right), 0)
        return f"{total / len(keys):.3f}"

    def row(kind: str, queries: Queries) -> list[str]:
        keys, texts, partial = [*queries], [*queries.values()], kind != "clean"
        server = [[hit.id for hit in engine.search(text, partial=partial).hits] for text in texts]
        static = [ask(browser, url, f"{name}/{peer}", texts, partial)[0] for peer in SEARCHES]
        return [kind, str(len(keys)), *(mrr(keys, rankings) for rankings in (server, *static))]

    kinds = kinds_of(dict([*judged.queries.items()][::every]))
    table(
        f"MRR@10 on {name}", ["", "queries", "server", *SEARCHES], map(row, kinds, kinds.values())
    )


def first_searches(browser: Browser, url: str, name: str, engine: Engine) -> None:
    chance, pages = random.Random(1), engine.open_searcher().index.pages
    titles = {str(page): pages.title(page) for page in range(0, len(pages), 10)}
    clean, *others = kinds_of(
        DataSet(name).as_written.queries if name in SITES else titles
    ).values()
    mistyped = [text for queries in others for text in queries.values()]
    rows = []
    for kind, texts in (("clean", [*clean.values()]), ("mistyped", mistyped)):
        costs: dict[str, list[tuple[float, float]]] = {peer: [] for peer in SEARCHES}
        for text in chance.sample(texts, FIRST_SEARCHES):
            for peer, own in costs.items():
                milliseconds = ask(browser, url, f"{name}/{peer}", [text], True)[1]
                own.append((sum(CountedFiles.sent) / 1000, milliseconds))
        for peer, own in costs.items():
            sizes, times = zip(*own, strict=True)
            figures = statistics.median(sizes), max(sizes), statistics.median(times)
            rows.append([kind, peer, *(f"{figure:,.0f}" for figure in figures)])
    table(f"First search on {name}", ["", "", "median kB", "most kB", "median ms"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", nargs="*", default=[*SITES, "jdk"])
    parser.add_argument("--data", type=Path, default=CACHE / "static-data", help="of each site")
    parser.add_argument("--every", type=int, default=1, help="ask only every nth judged query")
    given = parser.parse_args()
    ROOT.mkdir(parents=True, exist_ok=True)
    chromium = shutil.which("chromium") or sys.exit("This benchmark needs Chromium.")
    with sync_playwright() as playwright, served() as url:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        for name in given.sites:
            engine = prepare(name, given.data)
            if name in SITES:
                quality(browser, url, name, engine, given.every)
            first_searches(browser, url, name, engine)


if __name__ == "__main__":
    main()
