"""How many requests a host gets at a time, and how long it rests between them."""

from typing import NamedTuple

from crawler.policies.addresses import is_loopback
from crawler.policies.retries import MAX_RETRY_AFTER
from crawler.reasons import Reason, http_reason
from crawler.settings import CrawlSettings
from crawler.urls import host_of

WORKER_CONCURRENCY = 32
HOST_CONCURRENCY = 4
LOOPBACK_CONCURRENCY = 16
THROTTLE_TARGET = 2
MAX_THROTTLE = 10.0
MAX_CRAWL_DELAY = 60.0
MAX_BACK_OFF = 10.0
MAX_LOOPBACK_BACK_OFF = 0.25
FIRST_ADAPTED_DELAY = 0.05
MAX_ADAPTED_DELAY = 2.0
FAILURES_BEFORE_LOOKING_ELSEWHERE = 10
FAILURES_BEFORE_GIVING_UP = 60


class HostLimits(NamedTuple):
    """The requests at a time, the delay and the longest pause after failures for one host."""

    slots: int
    delay: float
    longest_back_off: float


def worker_concurrency(settings: CrawlSettings) -> int:
    return settings.concurrency or max(WORKER_CONCURRENCY, settings.host_concurrency or 0)


def limits_of(url: str, settings: CrawlSettings, crawl_delay: float) -> HostLimits:
    loopback = is_loopback(host_of(url))
    asked = 0.0 if settings.ignore_crawl_delay else min(crawl_delay, MAX_CRAWL_DELAY)
    delay = max(settings.delay or 0.0, asked)
    usual = LOOPBACK_CONCURRENCY if loopback else HOST_CONCURRENCY
    # A delay runs from one response to the next request, so no lag can bring two requests closer.
    slots = 1 if delay else settings.host_concurrency or settings.concurrency or usual
    return HostLimits(slots, delay, MAX_LOOPBACK_BACK_OFF if loopback else MAX_BACK_OFF)


def is_throttled(url: str, settings: CrawlSettings) -> bool:
    """Whether Scrapy's AutoThrottle sets the delay, from how long the host takes to respond."""
    return settings.delay is None and not is_loopback(host_of(url))


def throttle_target(settings: CrawlSettings) -> int:
    """How many requests AutoThrottle lets a host work on at a time, on average."""
    return settings.host_concurrency or settings.concurrency or THROTTLE_TARGET


def back_off(failures: int, limits: HostLimits) -> float:
    """The pause of a whole host after so many failures in a row."""
    return min(0.05 * 2 ** min(failures, 20), limits.longest_back_off) if failures else 0.0


def adapted_delay(
    delay: float, responded: int, refusals: list[str | None], usual: HostLimits
) -> float:
    """Doubles when a host says that it is asked too fast, and shrinks with every good response."""
    doubled = max(2 * delay, FIRST_ADAPTED_DELAY)
    if http_reason(429) in refusals:
        delay = min(doubled, MAX_ADAPTED_DELAY)
    elif http_reason(503) in refusals:
        delay = min(doubled, MAX_ADAPTED_DELAY, usual.longest_back_off)
    else:
        delay *= 0.95**responded
    return max(delay if delay > FIRST_ADAPTED_DELAY / 2 else 0.0, usual.delay)


def failure_weight(reason: str | None, retry_after: float) -> int:
    """What a failure counts towards giving up on its host. Three over-long Retry-Afters suffice."""
    if retry_after > MAX_RETRY_AFTER:
        return FAILURES_BEFORE_GIVING_UP // 3
    return 2 if reason == Reason.TIMEOUT else 1
