"""One page in the browser. The tab answers each of its requests, and tells when it is complete."""

import asyncio
import time
from contextlib import suppress

from playwright.async_api import Error, Page, Request, Route

from crawler.fetch.rendering.resources import Resources
from crawler.formats.encoding import decode_html
from crawler.responses.page import MAX_WORDS_OF_A_SHELL
from crawler.responses.response import Attempt, FetchError, HttpResponse
from crawler.urls import join

SECONDS_OF_QUIET = 0.5
SECONDS_OF_QUIET_WHILE_EMPTY = 2.0
SECONDS_TO_SETTLE = 10.0
MAX_REQUESTS = 1000

UTF8_HTML = "text/html; charset=utf-8"
_NEEDED = ("script", "xhr", "fetch")
_OF_ONE_CONNECTION = ("content-encoding", "content-length", "transfer-encoding", "accept-encoding")
_MEASURE = """[
    document.documentElement?.outerHTML.length,
    (document.body?.innerText ?? "").split(/\\s+/).length,
    performance.getEntriesByType("navigation")[0]?.loadEventStart > 0,
]"""


class LeftEarlyError(Exception):
    """The page set out for another address while it was loading, and so will never load."""


class Tab:
    def __init__(self, visit: Attempt, document: HttpResponse, resources: Resources) -> None:
        self.leaves_for: str | None = None
        self._visit = visit
        self._document = document
        self._resources = resources
        self._page: Page | None = None
        self._requests = 0
        self._waiting = 0

    async def open(self, page: Page, _request: object) -> None:
        self._page = page
        await page.route("**", self._route)

    async def settle(self, page: Page) -> None:
        """Wait until nothing is being fetched and the page has stopped changing."""
        began = changed = time.monotonic()
        measured = None
        while (now := time.monotonic()) < began + SECONDS_TO_SETTLE:
            size, words, is_loaded = await page.evaluate(_MEASURE)
            if self.leaves_for and not is_loaded:
                raise LeftEarlyError
            if self._waiting or measured != (size, self._requests):
                changed, measured = time.monotonic(), (size, self._requests)
            is_empty = words <= MAX_WORDS_OF_A_SHELL and not self.leaves_for
            if now - changed >= (SECONDS_OF_QUIET_WHILE_EMPTY if is_empty else SECONDS_OF_QUIET):
                return
            await asyncio.sleep(0.1)

    async def close(self) -> None:
        if self._page:
            with suppress(Error):
                await self._page.close()

    async def _route(self, route: Route, request: Request) -> None:
        self._requests += 1
        self._waiting += 1
        with suppress(Error):  # the page has closed meanwhile
            try:
                await self._answer(route, request)
            except FetchError:
                await route.abort()
            finally:
                self._waiting -= 1

    async def _answer(self, route: Route, request: Request) -> None:
        url = join(request.url, "")
        if self._requests == 1:
            content_type = self._document.headers.get("Content-Type", "")
            html = decode_html(self._document.body, content_type)
            await route.fulfill(body=html, content_type=UTF8_HTML)
        elif request.is_navigation_request():
            if request.frame.parent_frame is None and request.method == "GET":
                self.leaves_for = self.leaves_for or url
            await route.fulfill(status=204)  # the browser stays where it is
        elif url and request.resource_type in _NEEDED and self._requests <= MAX_REQUESTS:
            answer = await self._fetch(url, request)
            headers = _end_to_end(dict(answer.headers))
            await route.fulfill(status=answer.status, headers=headers, body=answer.body)
        else:
            await route.fulfill(body="")  # some scripts give up if a style sheet fails to load

    async def _fetch(self, url: str, request: Request) -> HttpResponse:
        headers = _end_to_end(request.headers)
        if request.resource_type == "script":
            return await self._resources.script(self._visit, url, headers)
        body = request.post_data_buffer
        return await self._resources.fetch(self._visit, url, headers, request.method, body)


def _end_to_end(headers: dict[str, str]) -> dict[str, str]:
    return {
        name.title(): value
        for name, value in headers.items()
        if name.lower() not in _OF_ONE_CONNECTION and value.isprintable()
    }
