"""Fetches each origin's robots.txt, once for all workers, and refuses what it forbids."""

import asyncio
import time
from collections import defaultdict

from crawler.fetch.middlewares.base import Middleware
from crawler.fetch.request import VisitRequest
from crawler.fetch.spider import SiteSpider
from crawler.policies import robots
from crawler.policies.robots import Robots
from crawler.reasons import Reason, http_reason
from crawler.responses.response import Attempt, FetchError
from crawler.urls import origin_of

# These say more about the host than that its robots.txt is unavailable.
_OF_THE_HOST = (Reason.UNKNOWN_HOST, Reason.CONNECTION, Reason.TLS, Reason.PRIVATE_ADDRESS)


class RobotsMiddleware(Middleware):
    def __init__(self, spider: SiteSpider) -> None:
        super().__init__(spider)
        self._known: dict[tuple[int, str], tuple[Robots, float]] = {}
        self._locks: dict[tuple[int, str], asyncio.Lock] = defaultdict(asyncio.Lock)

    async def process_request(self, request: VisitRequest) -> None:
        if request.is_robots:
            return
        visit = request.visit
        visit.robots = visit.robots or await self._rules(visit)
        if not (self.spider.options.ignore_robots or visit.robots.allows(request.url)):
            raise FetchError(Reason.ROBOTS, visit.robots.rule_against(request.url))

    async def _rules(self, visit: Attempt) -> Robots:
        key = (visit.lease.site.number, origin_of(visit.lease.url))
        async with self._locks[key]:
            if key not in self._known or self._known[key][1] < time.monotonic():
                stored = await self.spider.scheduler.in_store(self.spider.frontier.robots, *key)
                if stored is None or stored[1] >= robots.SECONDS_VALID:
                    visit.fetched_robots = await self._fetch(visit, key[1])
                    stored = visit.fetched_robots, 0.0
                body, age = stored
                agent = robots.product_of(self.spider.client.user_agent)
                self._known[key] = (
                    Robots(body, agent),
                    time.monotonic() + robots.SECONDS_VALID - age,
                )
            return self._known[key][0]

    async def _fetch(self, visit: Attempt, origin: str) -> bytes:
        try:
            return await self._follow(visit, f"{origin}/robots.txt")
        except FetchError as error:
            if error.reason in _OF_THE_HOST:
                raise
            if self.spider.options.ignore_robots:
                return b""
            if error.reason == Reason.ROBOTS_UNAVAILABLE:
                raise
            raise FetchError(Reason.ROBOTS_UNAVAILABLE, error.reason) from error

    async def _follow(self, visit: Attempt, url: str) -> bytes:
        for _ in range(1 + robots.MAX_REDIRECTS):
            request = VisitRequest(url, visit, robots.MAX_BYTES, is_robots=True)
            answer = await self.spider.download(request)
            if robots.is_unavailable(answer.status):
                raise FetchError(Reason.ROBOTS_UNAVAILABLE, http_reason(answer.status))
            if not answer.location:
                return answer.body[: robots.MAX_BYTES] if answer.status < 300 else b""
            url = answer.location
        return b""
