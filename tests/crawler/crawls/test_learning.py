"""Rules that a crawl learns spare requests, and lose no page."""

import re

import pytest

from tests.support.sites import Reply, page, redirect, text

NOINDEX = "<meta name=robots content=noindex>"
NAMES = [a + b + "n" for a in "bcdfg" for b in "aeiou"]


def article(name, *links):
    return page(name, "/", *links, text=f"{name} is a word.")


def wiki(serve, view, answer):
    """Each article links to one view of itself."""
    pages = {f"/wiki/{name}": article(name, view.format(name)) for name in NAMES}
    views = {view.format(name): answer(name) for name in NAMES}
    return serve(pages | views | {"/": page("Start", *pages)}), set(pages) | {"/"}, set(views)


def crawl(data, site, **options):
    site.requests.clear()
    return data.crawl(site.url, concurrency=2, **options)


def history(name):
    return page(f"History of {name}", "/", "/help", f"/wiki/{name}", head=NOINDEX)


USELESS = {
    "/w?title={}&do=history": history,
    "/wiki/{}?print=1": lambda name: article(name) + "<p>Printed for you",
    "/print/{}": lambda name: article(name) + "<p>Printed for you",
    "/wiki/{}/edit": lambda name: f"<title>Editing {name}</title><textarea>{name}!</textarea>",
    "/login?next=%2Fwiki%2F{}": lambda name: page("Log in") + "<input type=password>",
    "/talk/{}": lambda name: redirect(f"/wiki/{name}"),
    "/admin/{}": lambda name: Reply(status=403),
}


@pytest.mark.parametrize("view", USELESS)
def test_a_shape_that_gives_nothing_is_left_after_a_sample(serve, data, view):
    site, articles, views = wiki(serve, view, USELESS[view])
    report = crawl(data, site)
    assert articles <= data.paths(site)
    assert 10 <= len(views & set(site.paths)) <= 12
    assert report.skipped["learnt rule"] == len(views - set(site.paths))


def test_a_rule_is_named_and_can_be_overruled(serve, either):
    site, _, views = wiki(serve, "/w?title={}&do=history", history)
    rule = "/w?title={page}&do=history"
    assert rule in crawl(either, site).notices[0]
    verdict = either.why(site.origin + min(views - set(site.paths)))
    assert verdict.reason == "learnt rule"
    assert re.search(f"{re.escape(rule)}.*--always-fetch", verdict.explanation)
    for pattern in (rule, "do=history"):
        assert crawl(either, site, always_fetch=(pattern,)).notices == []
        assert views <= set(site.paths)


def test_a_listed_page_is_fetched_and_ends_the_rule_for_its_shape(serve, either):
    site, _, _ = wiki(serve, "/talk/{}", history)
    talks = {f"/talk/{name}": page("Talk", text=f"Is {name}ish right?") for name in NAMES[-3:]}
    site.pages |= talks | {"/late.xml": text(f"{{origin}}/talk/{NAMES[-1]}")}
    feed = '<link rel=alternate type="application/rss+xml" href="/late.xml">'
    site.pages[f"/wiki/{NAMES[-1]}"] += '<a href="/deep"></a>'
    site.pages |= {"/deep": page("Deep", "/deeper"), "/deeper": page("Deeper", head=feed)}
    crawl(either, site)
    assert set(talks) <= either.paths(site)


def test_empty_pages_of_one_shape_do_not_hide_a_full_one(serve, data):
    site, _, views = wiki(serve, "/uses/{}", lambda name: page(name, text=f"No uses of {name}."))
    site.pages[f"/uses/{NAMES[-1]}"] = page("Uses", text="The kettle uses it.")
    crawl(data, site)
    assert views <= data.paths(site)


def test_views_that_lead_to_pages_of_their_own_are_all_fetched(serve, data):
    site, _, _ = wiki(
        serve, "/files/{}", lambda name: page("Files", f"/file/{NAMES.index(name)}", head=NOINDEX)
    )
    files = {f"/file/{n}": page(f"File {name}") for n, name in enumerate(NAMES)}
    site.pages |= files
    crawl(data, site)
    assert set(files) <= data.paths(site)


def test_noindex_lists_and_neighbours_hide_no_article(serve, data):
    site, _, _ = wiki(
        serve, "/wiki/{}?page=2", lambda name: page("More", f"/wiki/{name[0]}an", head=NOINDEX)
    )
    site.pages[f"/wiki/{NAMES[-1]}?page=2"] = page("More", "/orphan", head=NOINDEX)
    site.pages["/"] += "".join(f'<a href="/item?id={n}">Item</a>' for n in range(41))
    site.pages |= {f"/item?id={n}": page("Draft", head=NOINDEX) for n in range(40)}
    site.pages |= {"/orphan": page("Orphan"), "/item?id=40": page("Item")}
    crawl(data, site)
    assert {"/orphan", "/item?id=40"} <= data.paths(site)
