"""Scrapy's robots.txt middleware, with RFC 9309's rules for a file that cannot be fetched.

The file is kept in the store, so one worker fetches it for all.
"""

import asyncio
import time
from collections import defaultdict
from typing import Self, cast

from scrapy import Request
from scrapy.crawler import Crawler
from scrapy.downloadermiddlewares import robotstxt
from scrapy.robotstxt import RobotParser

from crawler.fetch.messages import Purpose, context_of, new_request
from crawler.fetch.spider import SiteSpider
from crawler.policies import robots
from crawler.reasons import Reason, http_reason
from crawler.responses.response import Attempt, FetchError
from crawler.urls import origin_of

# These say more about the host than that its robots.txt is unavailable.
_HOST_FAILURES = (Reason.UNKNOWN_HOST, Reason.CONNECTION, Reason.TLS, Reason.PRIVATE_ADDRESS)


class Parser(RobotParser):
    def __init__(self, rules: robots.Robots) -> None:
        self.rules = rules

    @classmethod
    def from_crawler(cls, crawler: Crawler, robotstxt_body: bytes) -> Self:
        agent = robots.agent_of(cast(SiteSpider, crawler.spider).options)
        return cls(robots.Robots(robotstxt_body, agent))

    def allowed(self, url: str | bytes, user_agent: str | bytes) -> bool:
        return self.rules.allows(url if isinstance(url, str) else url.decode())


class RobotsTxtMiddleware(robotstxt.RobotsTxtMiddleware):
    def __init__(self, crawler: Crawler) -> None:
        super().__init__(crawler)
        self._spider = cast(SiteSpider, crawler.spider)
        self._known: dict[tuple[int, str], tuple[Parser, float]] = {}
        self._locks: dict[tuple[int, str], asyncio.Lock] = defaultdict(asyncio.Lock)

    async def robot_parser(self, request: Request) -> Parser | None:
        """Under `ignore_robots` the file is still read, for its sitemaps and its Crawl-delay."""
        context, origin = context_of(request), origin_of(request.url)
        if not context:
            return None
        attempt = context.attempt
        own_origin = origin_of(attempt.lease.url)
        if context.purpose is Purpose.RESOURCE and origin != own_origin:
            return None
        parser = await self._parser(attempt, own_origin)
        attempt.robots = parser.rules
        return None if self._spider.options.ignore_robots else parser

    def process_request_2(self, rp: RobotParser | None, request: Request) -> None:
        """Unlike Scrapy's, the refusal names the rule."""
        if isinstance(rp, Parser) and not rp.allowed(request.url, ""):
            raise FetchError(Reason.ROBOTS, rp.rules.rule_against(request.url))

    async def _parser(self, attempt: Attempt, origin: str) -> Parser:
        key = (attempt.lease.site.number, origin)
        async with self._locks[key]:
            if key not in self._known or self._known[key][1] < time.monotonic():
                stored = await self._spider.scheduler.in_store(self._spider.frontier.robots, *key)
                if stored is None or stored[1] >= robots.SECONDS_VALID:
                    attempt.fetched_robots = await self._fetch(attempt, origin)
                    stored = attempt.fetched_robots, 0.0
                body, age = stored
                expiry = time.monotonic() + robots.SECONDS_VALID - age
                self._known[key] = Parser.from_crawler(self.crawler, body), expiry
            return self._known[key][0]

    async def _fetch(self, attempt: Attempt, origin: str) -> bytes:
        meta = {"dont_obey_robotstxt": True, "download_maxsize": robots.MAX_UNZIPPED_BYTES}
        request = new_request(f"{origin}/robots.txt", attempt, Purpose.ROBOTS_TXT, meta=meta)
        try:
            response = await self._spider.download(request)
            if robots.is_unavailable(response.status):
                raise FetchError(http_reason(response.status))
        except FetchError as error:
            if error.reason in _HOST_FAILURES:
                raise
            if self._spider.options.ignore_robots:
                return b""
            raise FetchError(Reason.ROBOTS_UNAVAILABLE, error.reason) from error
        return response.body[: robots.MAX_BYTES] if response.status < 300 else b""
