"""Keeps the pauses that the frontier cannot: within one attempt, and right after Retry-After.

It also tells AutoThrottle which requests to slow down.
"""

import asyncio
import time

from scrapy import Request
from scrapy.crawler import Crawler
from scrapy.http import Response

from crawler.fetch.messages import Purpose, context_of, text_headers
from crawler.fetch.spider import Component
from crawler.policies import politeness, retries
from crawler.responses.response import Attempt
from crawler.urls import origin_of


class PolitenessMiddleware(Component):
    def __init__(self, crawler: Crawler) -> None:
        super().__init__(crawler)
        self._paused_until: dict[str, float] = {}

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
        while (pause := max(ready, self._paused_until.get(origin, 0.0)) - time.monotonic()) > 0:
            await asyncio.sleep(pause)

    def process_response(self, request: Request, response: Response) -> Response:
        if not (attempt := _delayed_attempt(request)):
            return response
        attempt.last_response_time = now = time.monotonic()
        if self.spider.options.ignore_retry_after or not retries.is_temporary(response.status):
            return response
        if header := text_headers(response.headers).get("Retry-After"):
            attempt.retry_after = retries.retry_after(header)
            if attempt.retry_after <= retries.MAX_RETRY_AFTER:
                origin, until = origin_of(request.url), now + attempt.retry_after
                self._paused_until[origin] = max(until, self._paused_until.get(origin, 0.0))
        return response

    def process_exception(self, request: Request, exception: Exception) -> None:
        if (attempt := _delayed_attempt(request)) and attempt.limits:
            attempt.last_response_time = time.monotonic()


def _delayed_attempt(request: Request) -> Attempt | None:
    """A page's scripts load with the page, as in a browser, and wait for no delay."""
    context = context_of(request)
    return context.attempt if context and context.purpose is not Purpose.RESOURCE else None
