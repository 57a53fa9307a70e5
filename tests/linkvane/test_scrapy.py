"""A stock spider, run by `scrapy runspider` with Scrapy's default reactor and settings."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from linkvane import Engine
from tests.support.crawling import Crawling
from tests.support.sites import Reply, Site, page, redirect, text, tree

SPIDER = """
import scrapy

class Plain(scrapy.Spider):
    name = "plain"
    follow = "yes"
    custom_settings = {"EXTENSIONS": {"linkvane.scrapy.StoreResponses": 0}}

    async def start(self):
        for url in self.urls.split():
            yield scrapy.Request(url)

    def parse(self, response):
        if self.follow and isinstance(response, scrapy.http.HtmlResponse):
            meta = {"redirect_urls": response.meta.get("redirect_urls", [])}
            yield from response.follow_all(css="a", meta=meta)
"""


def run_spider(urls, *options):
    Path("plain.py").write_text(SPIDER)
    command = [sys.executable, "-m", "scrapy", "runspider", "plain.py", "-L", "INFO"]
    options = ["-s", "LINKVANE_DATA=data", "-s", "TELNETCONSOLE_ENABLED=0", *options]
    done = subprocess.run(
        [*command, "-a", f"urls={' '.join(urls)}", *options], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done.stderr


@pytest.fixture
def site():
    with Site() as started:
        yield started


def test_a_spider_stores_what_our_own_crawl_stores(site):
    links = ["old", "again", "refresh", "secret", "header", "gone", "a/", "a/index.html"]
    site.pages = {
        "/": page("Home", *links, "logo.png", "notes.txt?utm_source=home"),
        "/robots.txt": text("User-agent: *\nAllow: /"),
        "/old": redirect("/older", 301),
        "/older": redirect("/tea"),
        "/again": redirect("/tea"),
        "/refresh": page("Moved", head='<meta http-equiv="refresh" content="0; url=/a/">'),
        "/tea": page("Tea", "/milk", text="Oolong is half oxidised."),
        "/milk": page("Milk", "/old"),
        "/secret": page("Secret", "/behind", head='<meta name="robots" content="noindex">'),
        "/header": Reply(page("Header"), headers={"X-Robots-Tag": "noindex"}),
        "/behind": page("Behind"),
        "/a/": page("A"),
        "/a/index.html": page("A"),
        "/logo.png": Reply(b"\x89PNG\r\n\x1a\n", type="image/png"),
        "/notes.txt": text("Notes"),
        "/notes.txt?utm_source=home": text("Notes"),
    }
    log = run_spider([site.url], "-s", "ROBOTSTXT_OBEY=1")
    theirs, ours = Crawling("data"), Crawling(Path("ours").absolute())
    ours.crawl(site.url)
    paths = {"/", "/tea", "/milk", "/behind", "/a/", "/notes.txt"}
    assert theirs.paths(site) == ours.paths(site) == paths
    assert theirs.ask("aliases") == ours.ask("aliases")
    assert theirs.ask("broken_links") == ours.ask("broken_links") != []
    assert '"stored": 6' in log
    assert not theirs.ask("used_login")

    engine = Engine("data")
    engine.index()
    assert engine.search("oolong").hits[0].id == f"{site.url}tea"
    assert {page.id: page.inlinks for page in engine.links().pages}[f"{site.url}tea"] == 2
    assert engine.why(f"{site.url}secret").reason == "noindex"
    assert engine.check() == []


def test_a_later_run_changes_only_what_it_visits_and_the_guard_holds(site):
    def visit(numbers, *options):
        urls = [f"{site.url}p{number}.html" for number in numbers]
        return run_spider(urls, "-a", "follow=", *options)

    site.pages, data = tree(14), Crawling("data")
    run_spider([site.url])
    site.pages = {
        "/p1.html": page("Page 1", text="Rewritten."),
        "/p2.html": page("Page 2", head='<meta name="robots" content="noindex">'),
        "/p4.html": Reply(status=503),
    }
    visit([1, 2, 3, 4], "-s", 'DEFAULT_REQUEST_HEADERS={"Authorization": "Bearer x"}')
    kept = set(tree(14)) - {"/p2.html", "/p3.html"}
    assert data.paths(site) == kept
    assert "Rewritten" in data.body(f"{site.url}p1.html")
    assert data.ask("used_login")

    assert "LINKVANE_FORCE" in visit(range(5, 13))
    assert data.paths(site) == kept
    visit(range(5, 13), "-s", "LINKVANE_FORCE=1")
    assert data.paths(site) == {"/", "/p1.html", "/p4.html", "/p13.html"}


def test_a_store_that_fails_stops_the_spider(site):
    def damage(_):
        with closing(sqlite3.connect("data/store.sqlite")) as store:
            store.execute("DROP TABLE urls")
        return page("Home", "p1.html")

    site.pages = tree(40, branches=1) | {"/": damage}
    log = run_spider([site.url])
    assert "no such table" in log
    assert "linkvane_store_failed" in log
    assert len(site.requests) < 10
