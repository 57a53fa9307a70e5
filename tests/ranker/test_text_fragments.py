"""Chromium follows hits to passages that have no anchor."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, tab
from tests.support.corpus import SOURCE
from tests.support.ranking import page, site_searcher
from tests.support.sites import Site

FILLER = "".join(f"<p>Nothing much happens along stretch {number}.</p>" for number in range(80))
PASSAGES = {
    "walrus": "<p>The <b>walrus</b>, well-fed &amp; warm, sleeps on 100% of\n the ice.</p>",
    "puffin": "<table><tr><td>puffin</td><td>A small auk</td></tr></table>",
    "narwhals": "<h3>Narwhals</h3><p>They have one long tooth.</p>",
    "sea_level": "<pre>depth = 3\nprint(tide.sea_level(depth))</pre>",
    "图书馆": "<p>我们早上出发，然后去了图书馆看书。下午回家。</p>",
}
MENU = "<nav><a href=/a>puffin</a> <a href=/b>Narwhals</a></nav>"
HTML = page(
    MENU
    + "".join(f"{FILLER}<div class=n{n}>{html}</div>" for n, html in enumerate(PASSAGES.values()))
    + FILLER
)


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return site_searcher(tmp_path_factory.mktemp("essay"), {"essay": HTML})


@pytest.mark.parametrize(("number", "query"), list(enumerate(PASSAGES)))
def test_the_passage_is_on_the_screen_that_opens(browser, site, number, query):
    [hit] = site.search(query).hits
    with Site({"/essay": HTML}) as server, tab(browser) as opened:
        opened.goto(hit.url.replace(SOURCE, server.url))
        expect(opened.locator(f".n{number}")).to_be_in_viewport()
