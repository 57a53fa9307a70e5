import pytest

from crawler import LinkvaneError, crawl
from tests.support.sites import Reply, page, redirect, text, tree


def test_every_url_has_its_verdict_and_every_broken_link_its_pages(serve, either):
    site = serve(
        {
            "/robots.txt": text("User-agent: *\nDisallow: /d/secret"),
            "/d/": page("Start", "a", "gone", "secret", "hidden", "/top", "old", "twin", "skip"),
            "/d/a": page("A", "gone", "b/", "to-gone"),
            "/d/b/": page("B", "../error", "../to-gone"),
            "/d/twin": page("A", "gone", "b/", "to-gone"),
            "/d/old": redirect("a"),
            "/d/to-gone": redirect("gone"),
            "/d/error": Reply(status=500),
            "/d/hidden": page("Hidden", head='<meta name="robots" content="noindex">'),
        }
    )
    folder = f"{site.url}d/"
    report = either.crawl(folder, exclude=("skip",))
    assert report.failed == {"HTTP 404": 1, "HTTP 500": 1}
    assert report.skipped == {"redirect": 2} | dict.fromkeys(
        ("robots.txt", "noindex", "out of scope", "duplicate", "excluded"), 1
    )

    expected = {
        "a#part": (True, "stored"),
        "old": (True, "redirect"),
        "twin": (True, "duplicate"),
        "b/index.html": (True, "duplicate"),
        "gone": (False, "HTTP 404"),
        "secret": (False, "robots.txt"),
        "hidden": (False, "noindex"),
        "skip": (False, "excluded"),
        "../top": (False, "out of scope"),
        "../never": (False, "out of scope"),
        "never": (False, "not linked"),
    }
    verdicts = {name: either.why(folder + name) for name in expected}
    assert {name: (v.stored, v.reason) for name, v in verdicts.items()} == expected
    assert verdicts["secret"].linked_from == folder
    assert "Disallow: /d/secret" in verdicts["secret"].explanation
    assert "the pattern skip" in verdicts["skip"].explanation
    assert "--ignore-noindex" in verdicts["hidden"].explanation
    assert "HTTP 404" in either.why(f"{folder}to-gone").explanation
    assert either.why(folder.removeprefix("http://") + "a").stored

    assert [(link.url, link.reason, link.linked_from) for link in either.ask("broken_links")] == [
        (f"{folder}error", "HTTP 500", [f"{folder}b/"]),
        (f"{folder}gone", "HTTP 404", [folder, f"{folder}a", f"{folder}b/"]),
    ]


def test_a_page_beyond_a_crawl_that_was_cut_short_is_not_called_an_orphan(serve, data):
    site = serve(tree(30))
    data.crawl(site.url, max_pages=2)
    assert "cut short" in data.why(f"{site.url}p29.html").explanation


@pytest.mark.parametrize(
    ("pages", "stage"),
    [
        ({"/robots.txt": text("User-agent: *\nCrawl-delay: 2.5")}, "Crawl-delay of 2.5 s"),
        ({"/": Reply(status=429, headers={"Retry-After": "200"})}, "Waiting for a busy"),
    ],
)
def test_progress_says_why_a_crawl_is_slow(serve, data, pages, stage):
    def watch(shown, done, total):
        if stage in shown:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        crawl([serve(tree(20) | pages).url], data.location, progress=watch)


@pytest.mark.parametrize(
    ("pages", "message"),
    [
        ({}, "HTTP 404. Check the address"),
        ({"/robots.txt": text("User-agent: *\nDisallow: /")}, "--ignore-robots"),
        ({"/": page("Start", head="<meta name=robots content=noindex>")}, "--ignore-noindex"),
        ({"/": Reply("{}", type="application/json")}, r"file type \(application/json\)"),
        ({"/": redirect("/b"), "/b": redirect("/")}, "redirect loop"),
    ],
)
def test_a_crawl_that_stores_nothing_says_why(serve, data, pages, message):
    with pytest.raises(LinkvaneError, match=message):
        data.crawl(serve(pages).url)
    assert data.ask("sources") == []


@pytest.mark.parametrize(
    ("link", "options", "remedy"),
    [
        ("<a href=/b/>", {}, "Start from a higher folder"),
        ("<a href=b>", {"include": ("/a/deep/*",)}, "--include must also admit"),
        ("<a href=b rel=nofollow>", {}, "--ignore-nofollow"),
    ],
)
def test_a_start_page_whose_links_are_all_skipped_says_so(serve, data, link, options, remedy):
    site = serve({"/a/": page("Lonely") + link})
    assert remedy in data.crawl(f"{site.url}a/", **options).notices[0]
