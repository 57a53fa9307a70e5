"""A Scrapy scheduler with no queue of its own: it leases URLs from the store."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING, ParamSpec, Self, TypeVar

from scrapy import Request
from scrapy.core.scheduler import BaseScheduler
from scrapy.crawler import Crawler

from crawler.frontier.frontier import SECONDS_BETWEEN_RENEWALS
from crawler.frontier.records import Outcome
from crawler.policies.politeness import worker_concurrency
from crawler.report import Report
from crawler.store.database import StoreAwayError

if TYPE_CHECKING:
    from crawler.fetch.spider import SiteSpider

SECONDS_TO_WAIT_FOR_THE_DATABASE = 300.0
SECONDS_BETWEEN_COUNTS = 0.25

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class LeasingScheduler(BaseScheduler):
    def __init__(self, crawler: Crawler) -> None:
        self._crawler = crawler
        self._requests: deque[Request] = deque()
        self._outcomes: list[Outcome] = []
        self._in_flight: set[int] = set()
        self._has_news = asyncio.Event()
        self._store_thread = ThreadPoolExecutor(1)
        self._next_count = 0.0
        self._fault: BaseException | None = None

    @classmethod
    def from_crawler(cls, crawler: Crawler) -> Self:
        return cls(crawler)

    def has_pending_requests(self) -> bool:
        return True  # only the store knows, and `run` ends when it says no

    def enqueue_request(self, request: Request) -> bool:
        self._requests.append(request)
        return True

    def next_request(self) -> Request | None:
        return self._requests.popleft() if self._requests else None

    def settle(self, outcome: Outcome) -> None:
        self._outcomes.append(outcome)
        self._has_news.set()

    def abort(self, fault: BaseException) -> None:
        self._fault = fault
        self._has_news.set()

    async def run(self, spider: "SiteSpider") -> Report:
        """Trade outcomes for leases until no worker has anything left to do."""
        frontier, concurrency = spider.frontier, worker_concurrency(spider.options)
        while self._fault is None:
            outcomes, self._outcomes = self._outcomes, []
            self._has_news.clear()
            self._in_flight -= {outcome.lease.number for outcome in outcomes}
            wanted = concurrency - len(self._in_flight)
            turn = await self.in_store(frontier.exchange, outcomes, [*self._in_flight], wanted)
            for lease in turn.leases:
                if lease.number not in self._in_flight:  # else it ran out and came back
                    self._in_flight.add(lease.number)
                    self._crawler.engine.crawl(spider.request_for(lease))
            await self._count(spider, at_once=turn.is_over)
            if turn.is_over and (report := await self.in_store(frontier.finish)):
                return report
            is_full = len(self._in_flight) >= concurrency
            with suppress(TimeoutError):
                async with asyncio.timeout(
                    SECONDS_BETWEEN_RENEWALS if is_full else turn.ask_again_in
                ):
                    await self._has_news.wait()
        raise self._fault

    async def in_store(
        self,
        work: Callable[Arguments, Result],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Result:
        """Do the frontier's work off the reactor's thread, riding out a restart of the database."""
        deadline = time.monotonic() + SECONDS_TO_WAIT_FOR_THE_DATABASE
        while True:
            try:
                job = self._store_thread.submit(work, *arguments, **options)
                return await asyncio.wrap_future(job)
            except StoreAwayError:
                if time.monotonic() > deadline:
                    raise
                await asyncio.sleep(0.25)

    async def _count(self, spider: "SiteSpider", *, at_once: bool) -> None:
        began = time.monotonic()
        if at_once or began >= self._next_count:
            spider.progress(*await self.in_store(spider.frontier.progress))
            # Counting grows with the crawl, so it gets a fixed share of the time.
            self._next_count = began + max(SECONDS_BETWEEN_COUNTS, 50 * (time.monotonic() - began))
