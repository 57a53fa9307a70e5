"""Keeps the pauses that the frontier cannot: within one attempt, and for URLs already leased.

It also tells AutoThrottle which requests to slow down.
"""

import asyncio
import time
from collections import defaultdict
from dataclasses import dataclass, field

from scrapy import Request
from scrapy.core.downloader import Slot
from scrapy.crawler import Crawler
from scrapy.extensions import throttle
from scrapy.http import Response

from crawler.fetch.messages import Purpose, context_of, text_headers
from crawler.fetch.spider import Component
from crawler.policies import politeness, retries
from crawler.responses.response import Attempt, FetchError
from crawler.urls import origin_of

SECONDS_BETWEEN_LOOKS = 0.1


class AutoThrottle(throttle.AutoThrottle):
    """Scrapy's lowers the delay only after a 200, so a crawl of unchanged pages would stay slow."""

    def _adjust_delay(self, slot: Slot, latency: float, response: Response) -> None:
        is_good = response.status == 304
        super()._adjust_delay(slot, latency, Response(response.url) if is_good else response)


@dataclass
class _Host:
    turn: asyncio.Lock = field(default_factory=asyncio.Lock)
    paused_until: float = 0.0
    last_sent: float = 0.0
    failures: int = 0

    def pause(self, seconds: float) -> None:
        self.paused_until = max(self.paused_until, time.monotonic() + seconds)


class PolitenessMiddleware(Component):
    def __init__(self, crawler: Crawler) -> None:
        super().__init__(crawler)
        self._hosts: dict[str, _Host] = defaultdict(_Host)

    async def process_request(self, request: Request) -> None:
        attempt, settings = _delayed_attempt(request), self.spider.options
        origin = origin_of(request.url)
        is_throttled = attempt and politeness.is_throttled(request.url, settings)
        request.meta["autothrottle_dont_adjust_delay"] = not is_throttled
        request.meta["download_slot"] = origin if attempt else f"{origin} unthrottled"
        if not attempt:
            return
        crawl_delay = attempt.robots.crawl_delay if attempt.robots else 0.0
        attempt.limits = politeness.limits_of(attempt.lease.url, settings, crawl_delay)
        last = attempt.last_response_time
        ready = last + attempt.limits.delay if last else 0.0
        host = self._hosts[origin]
        # A request that waited in Scrapy's slot would be sent even if a pause began meanwhile.
        async with host.turn:
            while (
                pause := max(ready, host.paused_until, self._slot_ready(origin)) - time.monotonic()
            ) > 0:
                await asyncio.sleep(min(pause, SECONDS_BETWEEN_LOOKS))
            host.last_sent = time.monotonic()

    def process_response(self, request: Request, response: Response) -> Response:
        if not (attempt := _delayed_attempt(request)):
            return response
        is_failure = retries.is_temporary(response.status)
        self._note(attempt, request, is_failure=is_failure)
        header = is_failure and text_headers(response.headers).get("Retry-After")
        if header and not self.spider.options.ignore_retry_after:
            attempt.retry_after = retries.retry_after(header)
            if attempt.retry_after <= retries.MAX_RETRY_AFTER:
                self._hosts[origin_of(request.url)].pause(attempt.retry_after)
        return response

    def process_exception(self, request: Request, exception: Exception) -> None:
        if (attempt := _delayed_attempt(request)) and attempt.limits:
            is_failure = (
                isinstance(exception, FetchError) and exception.reason in retries.HOST_FAILURES
            )
            self._note(attempt, request, is_failure=is_failure)

    def _note(self, attempt: Attempt, request: Request, *, is_failure: bool) -> None:
        attempt.last_response_time = time.monotonic()
        host = self._hosts[origin_of(request.url)]
        host.failures = host.failures + 1 if is_failure else 0
        if is_failure and attempt.limits:
            host.pause(politeness.back_off(host.failures, attempt.limits))

    def _slot_ready(self, origin: str) -> float:
        """When AutoThrottle's delay lets the host's next request go."""
        slot = self.spider.crawler.engine.downloader.slots.get(origin)
        return max(slot.lastseen, self._hosts[origin].last_sent) + slot.delay if slot else 0.0


def _delayed_attempt(request: Request) -> Attempt | None:
    """A page's scripts load with the page, as in a browser, and wait for no delay."""
    context = context_of(request)
    return context.attempt if context and context.purpose is not Purpose.RESOURCE else None
