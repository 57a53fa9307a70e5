"""A Scrapy scheduler with no queue of its own: it leases URLs from the store."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import ParamSpec, Self, TypeVar

from scrapy import Request
from scrapy.core.scheduler import BaseScheduler
from scrapy.crawler import Crawler

from crawler.errors import LinkvaneError
from crawler.fetch.messages import context_of
from crawler.frontier.frontier import SECONDS_BETWEEN_RENEWALS, Frontier
from crawler.frontier.records import Lease, Outcome
from crawler.report import Progress, Report
from crawler.store.database import StoreAwayError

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
        if not (context_of(request) and request.callback and request.errback):
            self.abort(
                LinkvaneError(
                    f"A Scrapy component scheduled {request.url}, which belongs to no leased URL. "
                    "Make it with request.replace() and keep its meta, callback and errback."
                )
            )
            return False
        self._requests.append(request)
        return True

    def next_request(self) -> Request | None:
        return self._requests.popleft() if self._requests else None

    def commit(self, outcome: Outcome) -> None:
        self._outcomes.append(outcome)
        self._has_news.set()

    def abort(self, fault: BaseException) -> None:
        self._fault = fault
        self._has_news.set()

    async def run(
        self,
        frontier: Frontier,
        concurrency: int,
        request_for: Callable[[Lease], Request],
        progress: Progress,
    ) -> Report:
        """Trade outcomes for leases until no worker has anything left to do."""
        while self._fault is None:
            outcomes, self._outcomes = self._outcomes, []
            self._has_news.clear()
            self._in_flight -= {outcome.lease.number for outcome in outcomes}
            wanted = concurrency - len(self._in_flight)
            batch = await self.in_store(frontier.exchange, outcomes, [*self._in_flight], wanted)
            for lease in batch.leases:
                if lease.number not in self._in_flight:  # else its lease expired and was reissued
                    self._in_flight.add(lease.number)
                    self._crawler.engine.crawl(request_for(lease))
            await self._count(frontier, progress, at_once=batch.is_over)
            if batch.is_over and (report := await self.in_store(frontier.finish)):
                return report
            is_full = len(self._in_flight) >= concurrency
            with suppress(TimeoutError):
                async with asyncio.timeout(
                    SECONDS_BETWEEN_RENEWALS if is_full else batch.ask_again_in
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

    async def _count(self, frontier: Frontier, progress: Progress, *, at_once: bool) -> None:
        began = time.monotonic()
        if at_once or began >= self._next_count:
            progress(*await self.in_store(frontier.progress))
            # Counting grows with the crawl, so it gets a fixed share of the time.
            self._next_count = began + max(SECONDS_BETWEEN_COUNTS, 50 * (time.monotonic() - began))
