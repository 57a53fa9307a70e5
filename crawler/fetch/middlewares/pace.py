"""Keeps the pauses that the frontier cannot: those within a visit, and those just asked for."""

import asyncio
import time

from crawler.fetch.middlewares.base import Middleware
from crawler.fetch.request import VisitRequest, VisitResponse
from crawler.fetch.spider import SiteSpider
from crawler.policies import politeness, retries
from crawler.urls import origin_of


class PaceMiddleware(Middleware):
    def __init__(self, spider: SiteSpider) -> None:
        super().__init__(spider)
        self._closed_until: dict[str, float] = {}

    async def process_request(self, request: VisitRequest) -> None:
        visit, settings = request.visit, self.spider.options
        crawl_delay = visit.robots.crawl_delay if visit.robots else 0.0
        visit.limits = politeness.limits_of(visit.lease.url, settings, crawl_delay)
        request.meta["autothrottle_dont_adjust_delay"] = not politeness.is_throttled(
            request.url, settings
        )
        own_turn = (
            visit.last_response_time + visit.limits.delay if visit.last_response_time else 0.0
        )
        origin = origin_of(request.url)
        while (pause := max(own_turn, self._closed_until.get(origin, 0.0)) - time.monotonic()) > 0:
            await asyncio.sleep(pause)

    def process_response(self, request: VisitRequest, response: VisitResponse) -> VisitResponse:
        visit = request.visit
        visit.last_response_time = time.monotonic()
        header = response.answer.headers.get("Retry-After")
        if (
            header
            and retries.is_temporary(response.status)
            and not self.spider.options.ignore_retry_after
        ):
            visit.retry_after = retries.retry_after(header)
            if visit.retry_after <= retries.MAX_RETRY_AFTER:
                origin, until = origin_of(request.url), visit.last_response_time + visit.retry_after
                self._closed_until[origin] = max(until, self._closed_until.get(origin, 0.0))
        return response

    def process_exception(self, request: VisitRequest, exception: Exception) -> None:
        if request.visit.limits:
            request.visit.last_response_time = time.monotonic()
