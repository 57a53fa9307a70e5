import threading
import time
from itertools import pairwise

import pytest

from crawler import LinkvaneError
from tests.support.sites import Raw, Reply, in_turn, page, redirect, text, tree


def gaps(site):
    return [later.time - earlier.time for earlier, later in pairwise(site.requests)]


def test_robots_txt_is_read_first_and_once_and_also_holds_for_redirects(serve, data):
    rules = "User-agent: *\nDisallow: /\n\nUser-agent: linkvane\nDisallow: /no\nAllow: /no/yes"
    site = serve(
        {
            "/robots.txt": redirect("/rules.txt"),
            "/rules.txt": text(rules),
            "/": page("Start", "/no/1", "/no/yes", "/way-round"),
            "/way-round": redirect("/no/2"),
            "*": lambda asked: page(asked.path) if "/no" in asked.path else None,
        }
    )
    report = data.crawl(site.url)
    assert data.paths(site) == {"/", "/no/yes"}
    assert report.skipped == {"robots.txt": 2, "redirect": 1}
    assert site.paths[0] == "/robots.txt"
    assert site.paths.count("/robots.txt") == 1
    assert not {"/no/1", "/no/2"} & set(site.paths)
    assert all(asked.headers["User-Agent"].startswith("linkvane/") for asked in site.requests)

    data.crawl(site.url, ignore_robots=True)
    assert data.paths(site) == {"/", "/no/yes", "/no/1", "/no/2"}


@pytest.mark.parametrize("answer", [Reply(status=503), Reply(status=429), Raw(b"nonsense\r\n\r\n")])
def test_an_unavailable_robots_txt_forbids_everything(serve, data, answer):
    site = serve({"/robots.txt": answer, "/": page("Start")})
    with pytest.raises(LinkvaneError, match=r"robots.txt unavailable.*--ignore-robots"):
        data.crawl(site.url)
    assert set(site.paths) == {"/robots.txt"}
    assert data.crawl(site.url, ignore_robots=True).stored == 1


@pytest.mark.parametrize("answer", [Reply(status=403), redirect("/robots.txt")])
def test_a_refused_or_endless_robots_txt_allows_everything(serve, data, answer):
    assert data.crawl(serve({"/robots.txt": answer, "/": page("Start")}).url).stored == 1


def test_a_chosen_user_agent_obeys_the_rules_for_its_name(serve, data):
    site = serve(tree(3) | {"/robots.txt": text("User-agent: acmebot\nDisallow: /p1")})
    data.crawl(site.url, user_agent="AcmeBot/2 (ops@acme.test)")
    assert data.paths(site) == {"/", "/p2.html"}
    assert site.requests[-1].headers["User-Agent"] == "AcmeBot/2 (ops@acme.test)"


@pytest.mark.parametrize(("rule", "options"), [("Crawl-delay: 0.1", {}), ("", {"delay": 0.1})])
def test_no_two_requests_come_closer_than_the_delay(serve, data, rule, options):
    site = serve(tree(4) | {"/robots.txt": text(f"User-agent: *\n{rule}")})
    assert data.crawl(site.url, concurrency=8, **options).stored == 4
    assert min(gaps(site)) >= 0.1


def test_an_owner_can_ignore_crawl_delay_and_retry_after(serve, data):
    busy = Reply(status=429, headers={"Retry-After": "250"})
    site = serve(tree(3) | {"/robots.txt": text("User-agent: *\nCrawl-delay: 60")})
    site.pages["/p1.html"] = in_turn(busy, page("One"))
    assert data.crawl(site.url, ignore_crawl_delay=True, ignore_retry_after=True).stored == 3
    assert max(gaps(site)) < 60


def test_retry_after_pauses_the_whole_host(serve, data):
    site = serve(tree(4))
    site.pages["/p1.html"] = in_turn(Reply(status=429, headers={"Retry-After": "1"}), page("One"))
    report = data.crawl(site.url, concurrency=1)
    assert (report.stored, report.failed) == (4, {})
    assert gaps(site)[site.paths.index("/p1.html")] >= 1


def test_a_host_that_asks_for_hours_is_left_alone(serve, data):
    closed = Reply(status=503, headers={"Retry-After": "7200"})
    site = serve(
        {"/": page("Start", *(f"/{n}" for n in range(20))), "/robots.txt": None, "*": closed}
    )
    report = data.crawl(site.url, concurrency=1)
    assert report.failed == {"HTTP 503": 3, "host stopped answering": 17}
    assert "7,200 s" in data.why(f"{site.url}0").explanation


def test_errors_are_retried_after_growing_pauses(serve, data):
    site = serve({"/": page("Start", "/down"), "/down": Reply(status=500)})
    assert data.crawl(site.url, sitemaps=False, prepare=with_the_real_pauses).failed == {
        "HTTP 500": 1
    }
    assert site.paths[-3:] == ["/down"] * 3
    assert gaps(site)[-2] >= 0.5
    assert gaps(site)[-1] >= 1


def test_concurrency_is_used_and_never_exceeded(serve, data):
    together, active, most = threading.Barrier(3), [], []

    def slow(asked):
        active.append(asked)
        most.append(len(active))
        together.wait(30)
        time.sleep(0.02)
        active.remove(asked)
        return page(asked.path)

    paths = [f"/{n}" for n in range(12)]
    site = serve({"/": page("Start", *paths)} | dict.fromkeys(paths, slow))
    assert data.crawl(site.url, concurrency=3).stored == 13
    assert max(most) == 3


def test_noindex_and_nofollow_in_tags_headers_and_links(serve, data):
    def tag(content, name="robots"):
        return f'<META Name="{name}" content="{content}">'

    names = ("tag", "header", "closed", "closed-header", "other", "later")
    site = serve(
        {
            "/": page("Start", *names)
            + '<a rel="ugc NoFollow" href="rel"></a><a rel=nofollow href=b>',
            "/tag": page("Tag", "a", head=tag("NOINDEX, follow")),
            "/header": Reply(page("Header"), headers={"X-Robots-Tag": "linkvane: noindex"}),
            "/closed": page("Closed", "c", head=tag("nofollow", "linkvane")),
            "/closed-header": Reply(page("Shut", "d"), headers={"X-Robots-Tag": "none"}),
            "/other": page("Other", head=tag("noindex", "googlebot")),
            "/later": page("Later", "b"),
        }
        | {f"/{name}": page(name) for name in ("a", "b", "c", "d", "rel")}
    )
    for _ in range(2):  # the second time from "not modified" answers
        report = data.crawl(site.url)
        assert data.paths(site) == {"/", "/closed", "/other", "/later", "/a", "/b"}
        assert report.skipped == {"noindex": 3, "nofollow": 3}
    assert data.crawl(site.url, ignore_noindex=True).skipped == {"nofollow": 3}
    assert data.crawl(site.url, ignore_noindex=True, ignore_nofollow=True).skipped == {}
    assert len(data.paths(site)) == 12


def with_the_real_pauses():
    from crawler.policies import politeness, retries

    retries.FIRST_RETRY, politeness.MAX_LOOPBACK_BACK_OFF = 0.5, 0.25


@pytest.mark.parametrize("refusal", [Reply(status=429), Reply(status=503)], ids=["429", "503"])
def test_a_host_that_limits_the_rate_is_asked_more_slowly(serve, data, refusal):
    pages, lock, last = tree(40, branches=40), threading.Lock(), [0.0]

    def limited(asked):
        with lock:
            if asked.path.startswith("/p") and asked.time < last[0] + 0.02:
                return refusal
            last[0] = asked.time
        return pages.get(asked.path)

    report = data.crawl(serve({"*": limited}).url, prepare=with_the_real_pauses)
    assert (report.stored, report.failed) == (40, {})


def test_a_short_outage_loses_no_page(serve, data):
    pages, began = tree(120, branches=120), []

    def restarting(asked):
        if asked.path.startswith("/p"):
            began.append(asked.time)
            if asked.time < began[0] + 2:
                return Reply(status=502)
        return pages.get(asked.path)

    report = data.crawl(serve({"*": restarting}).url, prepare=with_the_real_pauses)
    assert (report.stored, report.failed) == (120, {})


def test_a_chosen_user_agent_obeys_the_directives_for_its_name(serve, data):
    site = serve(tree(4))
    site.pages["/p1.html"] = page("One", head='<meta name="acmebot" content="noindex">')
    site.pages["/p2.html"] = Reply(page("Two"), headers={"X-Robots-Tag": "AcmeBot: noindex"})
    assert data.crawl(site.url).stored == 4
    data.crawl(site.url, user_agent="AcmeBot/1.0")
    assert data.paths(site) == {"/", "/p3.html"}


@pytest.mark.parametrize(
    ("directive", "left"), [("noindex", {"/", "/b"}), ("nofollow", {"/", "/a"})]
)
def test_a_header_that_comes_and_goes_counts_though_the_page_is_not_modified(
    serve, data, directive, left
):
    site = serve({"/": page("Start", "/a"), "/a": Reply(page("A", "/b")), "/b": page("B")})
    data.crawl(site.url)
    site.pages["/a"].headers["X-Robots-Tag"] = directive
    data.crawl(site.url)
    assert data.paths(site) == left
    site.pages["/a"].headers.clear()
    data.crawl(site.url)
    assert data.paths(site) == {"/", "/a", "/b"}
