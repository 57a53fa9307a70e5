"""The whole job, from a site on loopback to a served search."""

import json
import re
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from crawler import no_progress
from linkvane import Engine, UsageError
from linkvane.hosting import backend_of
from tests.support.commands import COMMAND, linkvane, linkvane_json
from tests.support.serving import Server
from tests.support.sites import Site, page

SERVING = ("--port", "0", "--workers", "1")


@pytest.fixture
def site():
    pages = {
        "/": page("Home", "tea.html", "coffee.html", "gone.html", "private/notes.html"),
        "/tea.html": page("Tea", "/", text="Steep the leaves."),
        "/coffee.html": page("Coffee", "tea.html", text="Grind the beans."),
        "/private/notes.html": page("Notes"),
    }
    with Site(pages) as site:
        yield site


@contextmanager
def running(*command):
    """A process that serves. Ctrl-C has to end it with status 0 and no traceback."""
    with (
        Path("log").open("w") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        try:
            announced = next((line for line in process.stdout if line.startswith("Search: ")), "")
            assert announced, Path("log").read_text()
            server = Server(process, announced.split()[1], Path("log"))
            server.json("healthz")
            yield server
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0
    assert "Traceback" not in Path("log").read_text()


def test_crawl_takes_its_urls_and_options_from_files_and_explains_itself(site):
    Path("urls.txt").write_text(f"Our sites\n{site.url}\n", "utf-16")
    Path("linkvane.toml").write_text("[crawl]\nexclude = '/private/*'\nmax_pages = 1")
    status, out, err = linkvane("crawl", "--urls", "urls.txt", "--max-pages", 9, "--json")
    report = json.loads(out)
    assert (status, report["stored"], report["unchanged"], report["removed"]) == (0, 3, 0, 0)
    assert (sum(report["failed"].values()), report["skipped"]["excluded"]) == (1, 1)
    assert "Crawling" in err

    ids = [page["id"] for page in linkvane_json("pages")["pages"]]
    assert ids == [site.url + path for path in ("", "coffee.html", "tea.html")]
    linkvane_json("index")
    assert f"Linked from {site.url}" in linkvane("why", f"{site.url}private/notes.html").out
    assert f"1 broken link:\n  {site.url}gone.html" in linkvane("links").out


def test_the_engine_crawls_again_and_a_dead_site_leaves_the_data_alone(site):
    engine = Engine()
    assert engine.crawl(site.url).stored == 4
    site.pages["/tea.html"] = page("Tea", "/", text="Boil the water.")
    again = engine.crawl([site.url])
    assert (again.stored, again.unchanged) == (1, 3)
    engine.index()

    site.stop()
    status, out, err = linkvane("run", site.url, *SERVING)
    assert (status, out) == (1, "")
    assert err.count("Error: ") == 1
    assert len(engine.pages()) == 4
    assert engine.search("boil").hits[0].id == f"{site.url}tea.html"


def test_the_sites_own_recrawl_takes_scrapy_settings_from_the_settings_file(site):
    Engine().crawl(site.url)
    site.requests.clear()
    Path("linkvane.toml").write_text("[crawl.scrapy.DEFAULT_REQUEST_HEADERS]\nX-Tenant = 'docs'")
    backend_of(Engine()).actions.crawl(site.url, no_progress)
    assert {request.headers["X-Tenant"] for request in site.requests} == {"docs"}


def test_run_crawls_indexes_and_serves(site):
    options = ("--exclude", "/private/*", "--no-stemming", "--title", "Drinks")
    with running(*COMMAND, "run", site.url, *options, *SERVING) as server:
        served_answer = server.json("api/search?q=beans")
        assert linkvane_json("search", "beans").items() <= served_answer.items()
        assert "Drinks" in server.request("?q=beans")[1]
    status = linkvane_json("status")
    assert (status["pages"], status["index"]["analyser"]["stemming"]) == (3, False)


def test_run_finds_a_port_in_use_before_it_crawls(site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, err = linkvane("run", site.url, "--port", taken.getsockname()[1])
    assert status == 1
    assert "--port" in err
    assert not site.requests


def test_run_with_no_url_serves_the_manual_and_forgets_the_last_one():
    Path("linkvane.toml").write_text("[crawl]\nmax_pages = 1")
    for _ in range(2):
        with running(*COMMAND, "run", *SERVING) as server:
            hits = server.json("api/search?q=fail-under&limit=50")["hits"]
            manual = Server(None, re.match(".*/linkvane-manual/", hits[0]["id"])[0], None)
            assert "--fail-under" in manual.request("docs/evaluation.html")[1]
    pages = Engine("linkvane-data/manual").pages()
    assert len(pages) > 1
    assert {urlsplit(page.id).port for page in pages} == {urlsplit(manual.url).port}
    assert Engine().status().store is None


def test_the_engine_serves(kitchen, own_kitchen):
    script = f"from linkvane import Engine; Engine({str(own_kitchen)!r}).serve(port=0, workers=1)"
    with running(sys.executable, "-c", script) as server:
        assert server.json("api/search?q=yeast")["hits"][0]["id"] == "bread"
    with ThreadPoolExecutor() as threads, pytest.raises(UsageError, match="main thread"):
        threads.submit(Engine(kitchen).serve, port=0).result()
