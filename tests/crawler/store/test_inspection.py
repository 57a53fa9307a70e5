"""What `why` takes for an address, and how the work of each question grows with the store."""

import tracemalloc
from collections import deque

import pytest
import sqlalchemy as sql

from crawler import StoredPage, open_store
from crawler.store import canonical
from crawler.store.schema import SOURCES
from tests.support.sites import page

SITE = "https://example.org/"


def fill(store, count):
    """A crawled site of so many pages, each with a redirect to it. One page has a duplicate."""
    bodies = {f"{SITE}{n}/index.html": b"%d" % n for n in range(count)} | {f"{SITE}7/?copy": b"7"}
    pages = (StoredPage(url, url, SITE, "text/plain", body) for url, body in bodies.items())
    aliases = {f"{SITE}old/{n}": f"{SITE}{n}/index.html" for n in range(count)}
    store.replace_source(SITE, pages, aliases=aliases)
    with store.database.writing() as connection:
        connection.execute(SOURCES.update().values(imported=False))


@pytest.fixture
def small_and_tenfold(tmp_path):
    with (
        open_store(tmp_path / "1", create=True) as small,
        open_store(tmp_path / "10", create=True) as large,
    ):
        fill(small, 100)
        fill(large, 1000)
        yield small, large


def steps_of(store, question, argument):
    """The instructions that SQLite runs, which grow with every row that it looks at."""
    steps = []

    def count(connection, *_):
        connection.set_progress_handler(lambda: steps.append(1), 1)

    sql.event.listen(store.engine, "checkout", count)
    assert getattr(store, question)(argument)
    sql.event.remove(store.engine, "checkout", count)
    return len(steps)


def test_why_and_remove_do_no_more_in_a_store_ten_times_the_size(small_and_tenfold):
    paths = ("7/?copy", "old/7", "8", "unknown")
    whys = [("why", url) for url in (*(SITE + path for path in paths), "8/index.html")]
    for question in (*whys, ("remove", f"{SITE}7/")):
        small, large = (steps_of(store, *question) for store in small_and_tenfold)
        assert 0 < large < 1.2 * small, question


@pytest.mark.parametrize(
    "ask", [lambda store: store.status(), lambda store: deque(store.entries_by_id(), 1)]
)
def test_status_and_pages_hold_no_more_in_a_store_ten_times_the_size(
    small_and_tenfold, monkeypatch, ask
):
    def peak_bytes(store):
        ask(store)  # compiles the statements
        tracemalloc.start()
        try:
            ask(store)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    monkeypatch.setattr(canonical, "_STREAMED_ROWS", 20)
    small, large = map(peak_bytes, small_and_tenfold)
    assert large < 2 * small


def test_why_takes_a_path_for_the_address_that_it_has_on_a_site(serve, either):
    links = ("a.html", "deep/b c.html", "gone.html")
    site = serve({"/docs/": page("Docs", *links), "/docs/a.html": page("A")})
    site.pages["/docs/deep/b%20c.html"] = page("B")
    docs = f"{site.url}docs/"
    either.crawl(docs)
    for path in ("a.html", "/a.html", "./a.html", "/docs/a.html", "docs/a.html", "a.html#top"):
        assert either.why(path).id == f"{docs}a.html", path
    assert either.why("b c.html").id == f"{docs}deep/b%20c.html"
    assert either.why("gone.html").reason == "HTTP 404"
    for unknown in ("c.html", "_.html", "%", "\0"):
        assert "has this id, address or path" in either.why(unknown).explanation


def test_why_names_the_other_pages_that_a_path_fits(tmp_path):
    urls = ["file:///site/a.html", "file:///site/old/a.html"]
    with open_store(tmp_path, create=True) as store:
        pages = [StoredPage(url, url, "/site", "text/html", b"a", imported=True) for url in urls]
        store.replace_source("/site", pages)
        verdict = store.why("a.html")
    assert verdict.id == urls[0]
    assert verdict.explanation.endswith(f"also fits {urls[1]}")
