from html import escape

import pytest
from hypothesis import given
from hypothesis import strategies as st
from multidict import CIMultiDict

from crawler import resolve_link
from crawler.responses.page import Page
from crawler.responses.response import HttpResponse

URL = "https://a.test/d/page?q=1"


def read(html):
    return Page(HttpResponse(URL, 200, CIMultiDict(), html.encode()), "text/html")


@given(st.lists(st.text("ab./\\?#:%2e \té", max_size=8) | st.sampled_from(["https:", "https:?x"])))
def test_the_shortcuts_find_what_plain_resolution_finds(hrefs):
    page = read("".join(f'<a href="{escape(href)}">x</a>' for href in hrefs))
    plain = {resolved[0] for href in hrefs if (resolved := resolve_link(URL, href))}
    assert {link.url for link in page.links} - {URL} == plain - {URL}


@pytest.mark.parametrize(
    "content",
    [
        "0;url=x",
        "0; URL = 'x'",
        "0,x",
        " 1.5 ; Url=x ",
        '0; url="x"junk',
        "0 url=x",
        "url=x",
        "5;x",
    ],
)
def test_meta_refresh_in_any_spelling(content):
    page = read(f'<meta content="{escape(content)}" HTTP-EQUIV="Refresh">')
    assert page.redirect == "https://a.test/d/x"


@pytest.mark.parametrize(
    "html",
    [
        "<meta http-equiv=refresh content=30>",
        "<meta http-equiv=refresh content='0; url=#top'>",
        "<meta http-equiv=refresh content='900; url=/expired'>",
        "<noscript><meta http-equiv=refresh content='0; url=/no-js'></noscript>",
        "<meta http-equiv=refresh content='10; url=/next'>" + "A long article. " * 50,
    ],
    ids=range(5),
)
def test_a_refresh_that_is_no_redirect(html):
    assert read(html).redirect is None


def test_the_first_base_counts_for_all_links():
    page = read("<a href=x></a><base target=_top><base href=../b/><base href=/c/>")
    assert [link.url for link in page.links] == ["https://a.test/b/x"]
