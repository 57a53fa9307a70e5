"""How fast a host is asked, and when a failed request is sent again."""

import time
from email.utils import mktime_tz, parsedate_tz

from crawler.frontier.work import Pace
from crawler.policies.addresses import is_loopback
from crawler.reasons import Reason, http_reason
from crawler.settings import CrawlSettings
from crawler.urls import host_of

WORKER_CONCURRENCY = 32
HOST_CONCURRENCY = 4
LOOPBACK_CONCURRENCY = 16
THROTTLE_TARGET = 2
LONGEST_THROTTLE = 10.0
LONGEST_CRAWL_DELAY = 60.0
LONGEST_RETRY_AFTER = 300.0
LONGEST_BACK_OFF = 10.0
LONGEST_LOOPBACK_BACK_OFF = 0.25
FIRST_ADAPTED_DELAY = 0.05
LONGEST_ADAPTED_DELAY = 2.0
ATTEMPTS = 3
FIRST_RETRY = 0.5
FAILURES_BEFORE_LOOKING_ELSEWHERE = 10
FAILURES_BEFORE_GIVING_UP = 60


def worker_concurrency(settings: CrawlSettings) -> int:
    return settings.concurrency or max(WORKER_CONCURRENCY, settings.host_concurrency or 0)


def pace_of(url: str, settings: CrawlSettings, crawl_delay: float) -> Pace:
    loopback = is_loopback(host_of(url))
    asked = 0.0 if settings.ignore_crawl_delay else min(crawl_delay, LONGEST_CRAWL_DELAY)
    delay = max(settings.delay or 0.0, asked)
    usual = LOOPBACK_CONCURRENCY if loopback else HOST_CONCURRENCY
    # A delay runs from one answer to the next request, so no lag can bring two requests closer.
    slots = 1 if delay else settings.host_concurrency or settings.concurrency or usual
    return Pace(slots, delay, LONGEST_LOOPBACK_BACK_OFF if loopback else LONGEST_BACK_OFF)


def is_throttled(url: str, settings: CrawlSettings) -> bool:
    """Whether Scrapy's AutoThrottle sets the pace, from how long the host takes to answer."""
    return settings.delay is None and not is_loopback(host_of(url))


def throttle_target(settings: CrawlSettings) -> int:
    """How many requests AutoThrottle lets a host work on at a time, on average."""
    return settings.host_concurrency or settings.concurrency or THROTTLE_TARGET


def back_off(failures: int, pace: Pace) -> float:
    """The pause of a whole host after so many failures in a row."""
    return min(0.05 * 2 ** min(failures, 20), pace.longest_back_off) if failures else 0.0


def adapted_delay(delay: float, answered: int, refusals: list[str | None], usual: Pace) -> float:
    """Doubles when a host says that it is asked too fast, and shrinks with every good answer."""
    doubled = max(2 * delay, FIRST_ADAPTED_DELAY)
    if http_reason(429) in refusals:
        delay = min(doubled, LONGEST_ADAPTED_DELAY)
    elif http_reason(503) in refusals:
        delay = min(doubled, LONGEST_ADAPTED_DELAY, usual.longest_back_off)
    else:
        delay *= 0.95**answered
    return max(delay if delay > FIRST_ADAPTED_DELAY / 2 else 0.0, usual.delay)


def failures_worth(reason: str | None, retry_after: float) -> int:
    """A host that three times in a row asks for a longer pause than we wait is left alone."""
    if retry_after > LONGEST_RETRY_AFTER:
        return FAILURES_BEFORE_GIVING_UP // 3
    return 2 if reason == Reason.TIMEOUT else 1


def attempts_for(reason: str, retry_after: float) -> int:
    """A time-out is costly to repeat, and a host that asks for patience will answer in the end."""
    if reason == Reason.TIMEOUT:
        return ATTEMPTS - 1
    if retry_after or reason == http_reason(429):
        return ATTEMPTS + 2
    return ATTEMPTS + (reason == http_reason(503))


def retry_in(attempts: int) -> float:
    """The pause of one URL after its attempts so far, and the one just made, have failed."""
    return FIRST_RETRY * 2**attempts


def is_temporary(status: int) -> bool:
    return status >= 500 or status in (408, 425, 429)


def retry_after(header: str) -> float:
    """The seconds that a Retry-After header asks for, whether as a number or as a date."""
    try:
        date = parsedate_tz(header)
        return max(0.0, mktime_tz(date) - time.time() if date else float(header))
    except (ValueError, OverflowError):
        return 0.0
