import secrets
import time

import pytest

from crawler import LinkvaneError
from tests.support.sites import Raw, Reply, page, redirect, text, tree


@pytest.fixture
def site(serve):
    return serve(tree(30))


def counts(report):
    return report.stored, report.unchanged, report.removed


def test_a_second_crawl_asks_conditionally_and_finds_every_change(site, either):
    either.crawl(site.url)
    site.requests.clear()
    site.pages["/p29.html"] = page("Changed", "/new.html")
    site.pages["/new.html"] = page("New")
    site.pages["/p28.html"] = Reply(status=410)
    site.pages["/p27.html"] = page("Hidden", head="<meta name=robots content=noindex>")
    site.pages["/p5.html"] = page("Page 5", "/p21.html", "/p22.html", "/p23.html")
    report = either.crawl(site.url)

    assert counts(report) == (3, 25, 3)
    assert either.paths(site) == {*tree(30), "/new.html"} - {"/p28.html", "/p27.html", "/p24.html"}
    assert "Changed" in either.body(f"{site.url}p29.html")
    known = [asked for asked in site.requests if asked.path[:2] == "/p"]
    assert len(known) == 28
    assert all(asked.headers["If-None-Match"] for asked in known)


def test_last_modified_is_sent_back_and_a_new_date_alone_is_no_change(serve, data):
    dates = ["Wed, 01 Jan 2020 00:00:00 GMT", "Thu, 02 Jan 2020 00:00:00 GMT"]
    site = serve({"/": Reply(page("Start"), headers={"Last-Modified": dates[0]})})
    site.etags = False
    data.crawl(site.url)
    before = list(data.ask("entries"))
    site.pages["/"].headers["Last-Modified"] = dates[1]
    assert counts(data.crawl(site.url)) == counts(data.crawl(site.url)) == (0, 1, 0)
    sent = [asked.headers["If-Modified-Since"] for asked in site.requests if asked.path == "/"]
    assert sent == [None, *dates]
    assert list(data.ask("entries")) == before


def test_timeouts_and_server_errors_keep_the_old_copy_and_all_below_it(site, either):
    either.crawl(site.url)
    site.pages |= {"/p1.html": Reply(status=500), "/p2.html": Raw(stall=30), "/p3.html": Raw()}
    report = either.crawl(site.url, timeout=2)
    assert report.failed == {"HTTP 500": 1, "timeout": 1, "connection failed": 1}
    assert either.paths(site) == set(tree(30))
    assert "An earlier copy is kept" in either.why(f"{site.url}p1.html").explanation


def test_a_crawl_that_is_cut_short_or_fails_removes_nothing(site, data):
    data.crawl(site.url)
    del site.pages["/p1.html"]
    for limit in ({"max_pages": 3}, {"max_depth": 1}):
        assert "no page was removed" in data.crawl(site.url, **limit).notices[0]
    site.stop()
    with pytest.raises(LinkvaneError, match=r"connection failed.*stored earlier are kept"):
        data.crawl(site.url)
    assert data.paths(site) == set(tree(30))


def test_many_pages_are_removed_only_by_force(site, either):
    either.crawl(site.url)
    site.pages = tree(20)
    site.pages["/p19.html"] = page("Page 19", "/", text="Edited")
    report = either.crawl(site.url)
    assert report.removed == 0
    assert "10 of the 30 pages" in report.notices[0]
    assert "--force" in report.notices[0]
    assert either.paths(site) == set(tree(30))
    assert "Edited" in either.body(f"{site.url}p19.html")
    assert either.crawl(site.url, force=True).removed == 10
    assert either.paths(site) == set(tree(20))


LOGIN = page("Sign in", text="Your password, please.")
BAD_NIGHTS = {
    "maintenance everywhere": lambda pages: {"*": page("Back soon")},
    "all lead to a login": lambda pages: {"/login": LOGIN, "*": redirect("/login")},
    "all but the start do": lambda pages: {
        "/": pages["/"],
        "/login": LOGIN,
        "*": redirect("/login"),
    },
    "a login names the page": lambda pages: (
        {"/": pages["/"]}
        | {p: page("Sign in", text=f"to see {p}, token {hash(p)}") for p in pages if p != "/"}
    ),
    "a login with a way back": lambda pages: (
        {"/": pages["/"], "*": LOGIN}
        | {path: redirect(f"/login?next={path}") for path in pages if path != "/"}
    ),
    "robots.txt of staging": lambda pages: (
        pages | {"/robots.txt": text("User-agent: *\nDisallow: /p")}
    ),
    "empty answers": lambda pages: {"/": pages["/"], "*": Reply("")},
}


@pytest.mark.parametrize("night", BAD_NIGHTS)
def test_one_bad_night_replaces_nothing(site, data, night):
    data.crawl(site.url)
    before = sorted(data.ask("entries"))
    good, site.pages = site.pages, BAD_NIGHTS[night](site.pages)
    report = data.crawl(site.url)
    assert "--force" in " ".join(report.notices)
    assert sorted(data.ask("entries")) == before
    site.pages = good
    assert counts(data.crawl(site.url)) == (0, 30, 0)


def test_a_new_template_on_every_page_is_no_bad_night(site, data):
    data.crawl(site.url)
    site.pages = {
        path: html.replace("</title>", " - Acme</title>") for path, html in tree(30).items()
    }
    report = data.crawl(site.url)
    assert (counts(report), report.notices) == ((30, 0, 0), [])


@pytest.mark.parametrize("with_redirects", [True, False])
def test_pages_that_only_move_are_no_loss(serve, data, with_redirects):
    topics = {f"/old/{n}": page(f"Topic {n}") for n in range(20)}
    site = serve({"/": page("Start", *topics)} | topics)
    data.crawl(site.url)
    moved = {path.replace("old", "new"): html for path, html in topics.items()}
    if with_redirects:
        site.pages |= {path: html + "Moved" for path, html in moved.items()}
        site.pages |= {path: redirect(path.replace("old", "new"), 301) for path in topics}
    else:
        site.pages = {"/": page("Start", *moved)} | moved
    assert data.crawl(site.url).notices == []
    assert data.paths(site) == {"/", *moved}


def test_a_start_url_that_now_leaves_its_scope_needs_force(serve, data):
    site = serve({"/docs/": page("Docs"), "/sso/login": LOGIN})
    data.crawl(f"{site.url}docs/")
    site.pages["/docs/"] = redirect("/sso/login")
    with pytest.raises(LinkvaneError, match=r"site moved.*--force"):
        data.crawl(f"{site.url}docs/")
    assert data.paths(site) == {"/docs/"}
    data.crawl(f"{site.url}docs/", force=True)
    assert data.paths(site) == {"/sso/login"}


def test_pages_known_only_from_a_sitemap_outlast_its_outage(serve, data):
    site = serve({"/": page("Start"), "/a": page("A"), "/sitemap.xml": text("{origin}/a")})
    data.crawl(site.url)
    site.pages["/sitemap.xml"] = Reply(status=503)
    assert data.crawl(site.url).removed == 0
    site.pages["/sitemap.xml"] = text("{origin}/")
    assert data.crawl(site.url).removed == 1


def test_a_crawl_and_a_removal_touch_only_their_own_site(site, serve, either):
    other = serve(tree(3))
    either.crawl(site.url)
    assert counts(either.crawl(other.url, force=True)) == (3, 0, 0)
    assert either.ask("remove", f"{site.url}p29.html") == 1
    assert either.ask("remove", site.url) == 29
    assert (either.paths(site), either.paths(other)) == (set(), set(tree(3)))
    assert [source.name for source in either.ask("sources")] == [other.url]


def test_a_page_that_differs_only_in_tokens_and_clocks_is_unchanged(serve, either):
    hours = {"/": "9:00", "/a": "9:00", "/b": "9:00"}

    def dynamic(asked):
        token = secrets.token_hex(16)
        stamps = f'<input type=hidden value="{token}"><footer>{time.time()}</footer><!--{token}-->'
        opens = hours.get(asked.path)
        return opens and page(asked.path, "/a", "/b", text=f"We open at {opens}.") + stamps

    site = serve({"*": dynamic})
    either.crawl(site.url)
    before = sorted(either.ask("entries"))
    assert counts(either.crawl(site.url)) == (0, 3, 0)
    assert (sorted(either.ask("entries")), either.ask("check")) == (before, [])
    hours["/b"] = "10:00"
    assert counts(either.crawl(site.url)) == (1, 2, 0)


def test_one_error_text_under_each_pages_own_heading_replaces_nothing(serve, data):
    def show(text_of):
        links = [f"/{n}" for n in range(12)]
        site.pages = {"/": page("Start", *links)} | {
            link: page(f"Topic {link[1:]}", *links[:n], text=text_of(n))
            for n, link in enumerate(links)
        }

    site = serve()
    show(lambda n: f"Words{n} that{n} matter{n}.")
    data.crawl(site.url)
    show(lambda n: f"Topic {n} could not be loaded: the database is away. Incident {n * 77}.")
    assert "12 of the 13 pages" in data.crawl(site.url).notices[0]
    assert "Words3" in data.body(f"{site.url}3")
    show(lambda n: f"Wholly {'new' * n} text.")
    assert data.crawl(site.url).notices == []
