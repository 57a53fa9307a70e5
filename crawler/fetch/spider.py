"""The spider. It turns each lease into a request, and the response into an outcome."""

import asyncio
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self, cast

from scrapy import Request, Spider, exceptions, signals
from scrapy.crawler import Crawler
from scrapy.http import Response
from twisted.python.failure import Failure

from crawler.fetch.messages import Context, Purpose, context_of, new_request, plain
from crawler.fetch.scheduler import LeasingScheduler
from crawler.frontier.frontier import Frontier
from crawler.frontier.records import Lease, Outcome
from crawler.policies import soft_404
from crawler.policies.login import Login
from crawler.policies.politeness import worker_concurrency
from crawler.policies.scope import is_within
from crawler.reasons import Reason
from crawler.report import Progress, Report
from crawler.responses import sitemaps
from crawler.responses.handler import ResponseHandler, missing_page_of
from crawler.responses.response import Attempt, FetchError, HttpResponse
from crawler.settings import CrawlSettings
from crawler.store.schema import Role

MAX_BYTES_PARSED_IN_LINE = 64 * 1024
"""A longer body is parsed on a thread, so that other requests go on meanwhile."""

# What a user's middleware or download handler may raise in place of a FetchError.
_SCRAPY_ERRORS = {
    exceptions.IgnoreRequest: Reason.DROPPED,
    exceptions.DownloadTimeoutError: Reason.TIMEOUT,
    exceptions.CannotResolveHostError: Reason.UNKNOWN_HOST,
    exceptions.DownloadConnectionRefusedError: Reason.CONNECTION,
    exceptions.DownloadCancelledError: Reason.TOO_LARGE,
    exceptions.DownloadFailedError: Reason.BROKEN_RESPONSE,
    exceptions.ResponseDataLossError: Reason.BROKEN_RESPONSE,
}


@dataclass(eq=False)
class SiteSpider(Spider):
    name = "linkvane"

    options: CrawlSettings
    frontier: Frontier
    login: Login
    handler: ResponseHandler
    progress: Progress

    def __post_init__(self) -> None:
        super().__init__()
        self._parsing_thread = ThreadPoolExecutor(1)

    @property
    def scheduler(self) -> LeasingScheduler:
        return cast(LeasingScheduler, self.crawler.engine.scheduler)

    async def start(self) -> AsyncIterator[Any]:
        """There are no start requests: the start URLs wait in the store like any other."""
        self.crawler.signals.connect(self._abort, signals.spider_error)
        concurrency = worker_concurrency(self.options)
        self.result = asyncio.create_task(
            self.scheduler.run(self.frontier, concurrency, self._request_for, self.progress)
        )
        self.result.add_done_callback(self._close)
        return
        yield

    def closed(self, reason: str) -> None:
        self.result.cancel()  # it still runs if a user's component has closed the spider

    async def parse(self, response: Response) -> list[Request]:
        """A request for each new link, which `CommitMiddleware` takes to the frontier."""
        attempt = _attempt_of(response.request)
        outcome = attempt.outcome = await self._outcome(attempt, plain(response))
        return [
            Request(outlink.url, meta={"verbatim_url": True})
            for outlink in outcome.outlinks
            if outlink.is_page_to_fetch
        ]

    async def download(self, request: Request) -> HttpResponse:
        """Send a request that is part of an attempt through the downloader middlewares."""
        try:
            return plain(await self.crawler.engine.download_async(request))
        except tuple(_SCRAPY_ERRORS) as error:
            raise _translated(error) from error

    def _request_for(self, lease: Lease) -> Request:
        return new_request(
            lease.url,
            Attempt(lease, lease.site.public),
            Purpose.LEASED_URL,
            headers=self.handler.conditions(lease),
            meta={"download_maxsize": sitemaps.MAX_BYTES} if lease.role >= Role.SITEMAP else {},
            callback=self.parse,
            errback=self._failed,
        )

    def _failed(self, failure: Failure) -> None:
        attempt = _attempt_of(failure.request)  # type: ignore[attr-defined]
        try:
            error = _translated(failure.value or Exception())
            if not isinstance(error, FetchError):
                raise error
            self.scheduler.commit(self.handler.handle_error(attempt, error))
        except Exception as fault:
            self.scheduler.abort(fault)

    def _abort(self, failure: Failure) -> None:
        self.scheduler.abort(failure.value or Exception())

    def _close(self, result: asyncio.Task[Report]) -> None:
        if not result.cancelled():
            closing = self.crawler.engine.close_spider_async(reason="finished")
            self._closing = asyncio.create_task(closing)

    async def _outcome(self, attempt: Attempt, response: HttpResponse) -> Outcome:
        if len(response.body) <= MAX_BYTES_PARSED_IN_LINE and not response.body.startswith(b"%PDF"):
            outcome = self.handler.handle(attempt, response)
        else:
            parsing = self._parsing_thread.submit(self.handler.handle, attempt, response)
            outcome = await asyncio.wrap_future(parsing)
        if (start := outcome.start_result) and start.start_works:
            with suppress(FetchError):
                missing_page = await self._missing_page(attempt, start.scope)
                outcome.start_result = start._replace(missing_page=missing_page)
        return outcome

    async def _missing_page(self, attempt: Attempt, scope: str) -> list[str] | None:
        """Ask for an address that cannot exist, to learn what the site shows then."""
        probe = Purpose.SOFT_404_PROBE
        response = await self.download(new_request(scope + soft_404.PROBE, attempt, probe))
        target = response.location
        if target and is_within(target, scope) and target not in (scope, attempt.lease.url):
            response = await self.download(new_request(target, attempt, probe))
        return missing_page_of(response, redirected=bool(target))


class Component:
    """The base of those Scrapy components that need the spider."""

    def __init__(self, crawler: Crawler) -> None:
        self.spider = cast(SiteSpider, crawler.spider)

    @classmethod
    def from_crawler(cls, crawler: Crawler) -> Self:
        return cls(crawler)


class CommitMiddleware(Component):
    """The last spider middleware. It commits a page together with the links that came through."""

    async def process_spider_output(
        self, response: Response, result: AsyncIterator[Any]
    ) -> AsyncIterator[Any]:
        urls = []
        async for output in result:
            if isinstance(output, Request):
                urls.append(output.url)
            else:
                yield output
        if outcome := _attempt_of(response.request).outcome:
            self.spider.handler.keep_links(outcome, urls)
            self.spider.scheduler.commit(outcome)


def _attempt_of(request: Request | None) -> Attempt:
    """The scheduler admits no request without one."""
    return cast(Context, request and context_of(request)).attempt


def _translated(error: BaseException) -> BaseException:
    reasons = (reason for kind, reason in _SCRAPY_ERRORS.items() if isinstance(error, kind))
    return next(map(FetchError, reasons), error)
