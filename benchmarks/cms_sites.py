"""Crawls and searches a real WordPress and a real MediaWiki, each with 200 judged articles.

python -m benchmarks.cms_sites [wordpress] [mediawiki]
"""

import json
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from os import environ
from pathlib import Path
from statistics import mean
from urllib.parse import unquote

from benchmarks.sites import SHARED
from linkvane import Engine
from ranker import Searcher, read_qrels, read_queries

SITES = ("wordpress", "mediawiki")
CACHE = Path(environ.get("CMSSITES_CACHE", Path.home() / ".cache/cmssites"))
_LOGGED_REQUEST = re.compile(r"\[\d{3}\]: (?:GET|HEAD) ")


@contextmanager
def serving(name: str) -> Iterator[str]:
    """Start the site on loopback, and give its address."""
    tool = SHARED / "tools" / "cmssites.py"
    if not tool.exists():
        sys.exit(f"This benchmark gets its sites through {tool}, which is missing.")
    command = [sys.executable, str(tool), "serve", name]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().strip() or sys.exit(f"{name} did not start.")
        finally:
            server.send_signal(signal.SIGTERM)


def requests_logged(name: str) -> int:
    return len(_LOGGED_REQUEST.findall((CACHE / name / "php.log").read_text(errors="replace")))


def path_of(url: str) -> str:
    return unquote("/" + url.split("/", 3)[3])


def crawl_figures(name: str, engine: Engine, article_count: int, address: str) -> dict[str, str]:
    before = requests_logged(name)
    engine.crawl(address)
    requests = requests_logged(name) - before
    again = engine.crawl(address)
    return {
        "Requests for each article": f"{requests / article_count:.1f}",
        "Unchanged on a second crawl": f"{again.unchanged / (again.unchanged + again.stored):.0%}",
    }


def page_figures(searcher: Searcher, articles: dict[str, dict[str, str]]) -> dict[str, str]:
    pages = searcher.index.pages
    infos = map(pages.info, range(len(pages)))
    found = [(info, articles[path]) for info in infos if (path := path_of(info.id)) in articles]
    titles = sum(info.title == article["title"] for info, article in found)
    dates = sum(
        info.date is not None and f"{datetime.fromtimestamp(info.date, UTC):%F}" == article["date"]
        for info, article in found
    )
    counts = {"Articles found": len(found), "Right titles": titles, "Right dates": dates}
    return {label: f"{count / len(articles):.0%}" for label, count in counts.items()}


def search_figures(name: str, searcher: Searcher, articles: set[str]) -> dict[str, str]:
    queries = read_queries(CACHE / name / "queries.jsonl")
    qrels = read_qrels(CACHE / name / "qrels/test.tsv")
    figures = {}
    for model in ("linked", "vsm"):
        rankings = {
            key: [path_of(hit.id) for hit in searcher.search(text, model).hits]
            for key, text in queries.items()
        }
        others = mean(path not in articles for paths in rankings.values() for path in paths)
        reciprocal_ranks = (
            next((1 / rank for rank, path in enumerate(paths, 1) if path in qrels[key]), 0)
            for key, paths in rankings.items()
            if key.startswith("question-")
        )
        figures[f"Top-ten hits that are no article, {model}"] = f"{others:.1%}"
        figures[f"MRR@10 of the questions, {model}"] = f"{mean(reciprocal_ranks):.3f}"
    return figures


def measure(name: str) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as data:
        engine = Engine(data)
        with serving(name) as address:
            lines = (CACHE / name / "articles.jsonl").read_text().splitlines()
            articles = {article["id"]: article for article in map(json.loads, lines)}
            figures = crawl_figures(name, engine, len(articles), address)
        engine.index()
        searcher = engine.open_searcher()
        return (
            figures | page_figures(searcher, articles) | search_figures(name, searcher, {*articles})
        )


def main() -> None:
    names = sys.argv[1:] or SITES
    if not set(names) <= set(SITES):
        sys.exit(f"Name some of {', '.join(SITES)}, or none for all.")
    columns = [measure(name) for name in names]
    print("| |", " | ".join(names), "|")
    print("|---" * (len(names) + 1) + "|")
    for label in columns[0]:
        print(f"| {label} |", " | ".join(column[label] for column in columns), "|")


if __name__ == "__main__":
    main()
