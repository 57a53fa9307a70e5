"""The spider. It turns each lease into requests, and their answers into an outcome."""

import asyncio
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, cast

from scrapy import Spider
from scrapy.crawler import AsyncCrawlerProcess
from scrapy.http import Response
from twisted.python.failure import Failure

from crawler.fetch.client import Client
from crawler.fetch.request import VisitRequest, VisitResponse
from crawler.fetch.scheduler import LeasingScheduler
from crawler.fetch.scrapy_settings import scrapy_settings
from crawler.frontier.frontier import Frontier
from crawler.frontier.records import Lease, Outcome
from crawler.policies import soft_404
from crawler.policies.login import Login
from crawler.policies.scope import is_within, start_url
from crawler.report import Progress, Report
from crawler.responses import sitemaps
from crawler.responses.handler import ResponseHandler, missing_page_of
from crawler.responses.response import Attempt, FetchError, HttpResponse
from crawler.settings import CrawlSettings
from crawler.store.schema import Role
from crawler.store.store import open_store
from crawler.urls import normalise_url

MAX_REDIRECTS_TO_ITSELF = 3
BYTES_READ_AT_ONCE = 64 * 1024
"""A longer body is read on a thread, so that other requests go on meanwhile."""


def run_spider(
    urls: list[str],
    store_location: str,
    settings: CrawlSettings,
    progress: Progress,
) -> Report:
    # All that can be wrong with the request is found before the store is touched.
    urls = list(map(start_url, urls))
    login, client = Login(urls, settings), Client(settings)
    judge = ResponseHandler(settings, login.is_given)
    process = AsyncCrawlerProcess(scrapy_settings(settings))
    with open_store(store_location, create=True) as store:
        frontier = Frontier(store.database, urls, settings, login.is_given)
        crawler = process.create_crawler(SiteSpider)
        crawling = process.crawl(crawler, settings, frontier, login, client, judge, progress)
        process.start(install_signal_handlers=False)
        crawling.result()
        return cast(SiteSpider, crawler.spider).ending.result()


@dataclass(eq=False)
class SiteSpider(Spider):
    name = "linkvane"

    options: CrawlSettings
    frontier: Frontier
    login: Login
    client: Client
    judge: ResponseHandler
    progress: Progress

    def __post_init__(self) -> None:
        super().__init__()
        self._reading_thread = ThreadPoolExecutor(1)

    @property
    def scheduler(self) -> LeasingScheduler:
        return cast(LeasingScheduler, self.crawler.engine.scheduler)

    async def start(self) -> AsyncIterator[Any]:
        """There are no start requests: the start URLs wait in the store like any other."""
        self.ending = asyncio.create_task(self.scheduler.run(self))
        self.ending.add_done_callback(self._close)
        return
        yield

    def _close(self, _: object) -> None:
        self._closing = asyncio.create_task(
            self.crawler.engine.close_spider_async(reason="finished")
        )

    async def closed(self, reason: str) -> None:
        await self.client.close()

    def request_for(self, lease: Lease) -> VisitRequest:
        visit = Attempt(lease, lease.site.public)
        request = self._request(lease.url, visit, callback=self._answered, errback=self._failed)
        request.extra_headers |= self.judge.conditions(lease)
        return request

    async def download(self, request: VisitRequest) -> HttpResponse:
        return cast(VisitResponse, await self.crawler.engine.download_async(request)).answer

    def _request(self, url: str, visit: Attempt, **options: Any) -> VisitRequest:
        is_page = visit.lease.role <= Role.PAGE
        max_bytes = self.options.max_bytes if is_page else sitemaps.MAX_BYTES
        return VisitRequest(url, visit, max_bytes, is_page=is_page, **options)

    async def _answered(self, response: Response) -> None:
        visit = cast(VisitRequest, response.request).visit
        try:
            self.scheduler.settle(await self._outcome(visit, cast(VisitResponse, response).answer))
        except Exception as error:
            self._give_up(visit, error)

    def _failed(self, failure: Failure) -> None:
        self._give_up(failure.request.visit, failure.value)  # type: ignore[attr-defined,arg-type]

    def _give_up(self, visit: Attempt, error: Exception) -> None:
        try:
            if not isinstance(error, FetchError):
                raise error
            self.scheduler.settle(self.judge.handle_error(visit, error))
        except Exception as fault:
            self.scheduler.abort(fault)

    async def _outcome(self, visit: Attempt, answer: HttpResponse) -> Outcome:
        # The frontier cannot hold a URL twice, so a detour to set a cookie is taken here.
        for _ in range(MAX_REDIRECTS_TO_ITSELF):
            if not answer.location or normalise_url(answer.location) != visit.lease.url:
                break
            answer = await self.download(self._request(answer.location, visit))
        if len(answer.body) <= BYTES_READ_AT_ONCE and not answer.body.startswith(b"%PDF"):
            outcome = self.judge.handle(visit, answer)
        else:
            reading = self._reading_thread.submit(self.judge.handle, visit, answer)
            outcome = await asyncio.wrap_future(reading)
        if (start_result := outcome.start_result) and start_result.start_works:
            with suppress(FetchError):
                missing_page = await self._missing_page(visit, start_result.scope)
                outcome.start_result = start_result._replace(missing_page=missing_page)
        return outcome

    async def _missing_page(self, visit: Attempt, scope: str) -> list[str] | None:
        """Ask for an address that cannot exist, to learn what the site shows then."""
        answer = await self.download(self._request(scope + soft_404.PROBE, visit))
        target = answer.location
        if target and is_within(target, scope) and target not in (scope, visit.lease.url):
            answer = await self.download(self._request(target, visit))
        return missing_page_of(answer, redirected=bool(target))
