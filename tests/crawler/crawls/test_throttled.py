"""The politeness table of docs/crawling.md, on a host that counts as remote and so is throttled.

A busy machine only widens the gaps between requests, so these tests assert lower bounds on them,
and read how far the delay has shrunk from the requests' own headers.
"""

import threading
import time
from itertools import pairwise

import pytest

from tests.support.sites import Reply, page, text, tree


def as_if_remote():
    from crawler.policies import politeness

    politeness.is_loopback = lambda host: False


class TellDelay:
    def __init__(self, crawler):
        self.crawler = crawler

    @classmethod
    def from_crawler(cls, crawler):
        return cls(crawler)

    def process_request(self, request):
        slot = self.crawler.engine.downloader.slots.get(request.meta["download_slot"])
        request.headers["X-Delay"] = str(slot.delay if slot else 0)


def crawl(data, site, **options):
    site.requests.clear()
    scrapy = {"DOWNLOADER_MIDDLEWARES": {f"{__name__}.TellDelay": 995}}
    return data.crawl(site.url, sitemaps=False, prepare=as_if_remote, scrapy=scrapy, **options)


def host(serve, count, react, robots=""):
    """A start page and its leaves. `react(n)` may stall, or answer for, the nth request for one."""
    pages, lock, seen = tree(count, branches=count), threading.Lock(), []

    def answer(asked):
        if not asked.path.startswith("/p"):
            return pages.get(asked.path)
        with lock:
            seen.append(asked)
            number = len(seen)
        return react(number) or pages[asked.path]

    return serve({"/robots.txt": text(robots), "*": answer}), seen


def slow_once(number):
    time.sleep(0.5 if number == 1 else 0)


@pytest.mark.parametrize("is_recrawl", [False, True], ids=["200", "304"])
def test_the_delay_grows_when_the_host_slows_down_and_shrinks_when_it_recovers(
    serve, data, is_recrawl
):
    site, seen = host(serve, 12, slow_once)
    if is_recrawl:
        data.crawl(site.url)
        seen.clear()
    crawl(data, site, concurrency=1)
    delays = [float(asked.headers["X-Delay"]) for asked in seen]
    assert delays[1] >= 0.5
    assert min(delays[2:]) < delays[1] / 4


def test_four_requests_at_most_are_open_at_a_time(serve, data):
    active, most = [], []

    def stall(number):
        active.append(number)
        most.append(len(active))
        time.sleep(0.6 if 4 < number <= 9 else 0)
        active.remove(number)

    site, _ = host(serve, 11, stall)
    assert crawl(data, site).stored == 11
    assert max(most) == 4


@pytest.mark.parametrize(
    ("refusal", "pause"),
    [(Reply(status=429, headers={"Retry-After": "1"}), 1), (Reply(status=500), 0.1)],
    ids=["Retry-After", "error"],
)
def test_a_pause_also_holds_the_requests_that_wait_for_the_throttle(serve, data, refusal, pause):
    refused = []

    def react(number):
        if number == 4:
            refused.append(time.monotonic())
            return refusal
        return time.sleep(0.16 if number < 4 else 0)

    site, seen = host(serve, 9, react)
    assert crawl(data, site).stored == 9
    # A request that was on its way as the host refused is no fault.
    later = [asked.time - refused[0] for asked in seen[4:] if asked.time > refused[0] + 0.07]
    assert min(later) >= pause


def test_crawl_delay_holds_however_fast_the_host_becomes(serve, data):
    site, _ = host(serve, 5, slow_once, "User-agent: *\nCrawl-delay: 0.1")
    assert crawl(data, site).stored == 5
    assert min(b.time - a.time for a, b in pairwise(site.requests)) >= 0.1


def test_the_pause_doubles_with_each_failure_in_a_row(serve, data):
    site, seen = host(serve, 5, lambda number: number <= 3 and Reply(status=503))
    assert crawl(data, site, concurrency=1).stored == 5
    gaps = [b.time - a.time for a, b in pairwise(seen)]
    assert all(gap >= least for gap, least in zip(gaps, (0.1, 0.2, 0.4), strict=False))


def test_a_rate_limit_leaves_a_delay_that_outlasts_the_pause(serve, data):
    site, seen = host(serve, 8, lambda number: number in (2, 4) and Reply(status=429))
    assert crawl(data, site, concurrency=1).stored == 8
    assert seen[5].time - seen[4].time >= 0.05 * 0.95 * 2 * 0.95


def test_rules_directives_and_the_name_hold_under_the_throttle(serve, data):
    site, _ = host(serve, 5, slow_once, "User-agent: linkvane\nDisallow: /p1")
    site.pages["/p2.html"] = Reply(page("Two", "/more"), headers={"X-Robots-Tag": "none"})
    assert crawl(data, site).skipped == {"robots.txt": 1, "noindex": 1, "nofollow": 1}
    assert all(asked.headers["User-Agent"].startswith("linkvane/") for asked in site.requests)
