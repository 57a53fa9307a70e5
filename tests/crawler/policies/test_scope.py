import pytest

from crawler import CrawlSettings, UsageError
from crawler.policies.scope import (
    Scope,
    as_in_scope,
    group_by_scope,
    is_same_site,
    is_within,
    start_url,
)


@pytest.mark.parametrize(
    ("typed", "url"),
    [
        ("example.org", "https://example.org/"),
        (" Example.org:8443/a#b ", "https://example.org:8443/a"),
        ("HTTP://example.org:80", "http://example.org/"),
        ("münchen.test/ä", "https://xn--mnchen-3ya.test/%C3%A4"),
        ("http://[::1]:8000/@ann", "http://[::1]:8000/@ann"),
    ],
)
def test_start_urls(typed, url):
    assert start_url(typed) == url


@pytest.mark.parametrize(
    "typed", ["", " ", "htp://a.test", "file:///etc", "/home/ann/site", "./site", "a b", "http://"]
)
def test_what_is_no_start_url(typed):
    with pytest.raises(UsageError, match="not a web address"):
        start_url(typed)


@pytest.mark.parametrize(
    ("url", "inside"),
    [
        ("https://a.test/docs/x", True),
        ("https://a.test/docs?x", True),
        ("https://a.test/docs-old/", False),
        ("https://a.test:8443/docs/", False),
        ("http://a.test/docs/", False),
    ],
)
def test_a_scope_is_an_origin_and_a_folder(url, inside):
    assert is_within(url, "https://a.test/docs/") == inside


def test_start_urls_in_one_folder_are_one_site():
    urls = ["https://a.test/d/e/", "https://b.test/", "https://a.test/d/x.html"]
    assert group_by_scope(urls) == {"https://a.test/d/": urls[::-2], "https://b.test/": [urls[1]]}


def test_which_hosts_are_the_same_site():
    assert is_same_site("http://www.a.test/", "https://a.test/")
    assert is_same_site("http://a.test/", "https://docs.a.test/")
    assert not is_same_site("http://a.test/", "http://nota.test/")
    assert not is_same_site("http://docs.a.test/", "http://login.a.test/")


@pytest.mark.parametrize(
    ("pattern", "matches"),
    [
        *((pattern, True) for pattern in ("/blog/", "/blog/*", "*.html*", "café", "?page=", "=2$")),
        *((pattern, True) for pattern in ("https://a.test/b", "a.test/blog", r"re:\d$")),
        *((pattern, False) for pattern in ("/café", "*.html$", "b.og", "https://b.test/")),
    ],
)
def test_patterns(pattern, matches):
    url = "https://a.test/blog/caf%C3%A9.html?page=2"
    objection = Scope(CrawlSettings(exclude=(pattern,))).objection(url, "https://a.test/")
    assert bool(objection) == matches


def test_a_broken_expression_is_explained():
    with pytest.raises(UsageError, match="no regular expression"):
        Scope(CrawlSettings(include=("re:(",)))


def test_a_link_to_the_site_in_another_spelling_is_in_scope():
    scope = "https://a.test/d/"
    for origin in ("http://a.test", "https://www.a.test", "http://www.a.test"):
        assert as_in_scope(f"{origin}/d/x", scope) == f"{scope}x"
    for url in ("https://a.test:8/d/x", "https://b.a.test/d/x", "http://a.test/x"):
        assert as_in_scope(url, scope) == url
