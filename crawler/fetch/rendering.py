"""Replaces a fetched page with what its scripts make of it, through scrapy-playwright.

The browser has no network of its own. Each request of a page goes through the downloader
middlewares, and so is held to the crawl's rules.
"""

import asyncio
import re
import time
from contextlib import suppress

from playwright.async_api import Error, Page, Route
from playwright.async_api import Request as BrowserRequest
from scrapy import Request, signals
from scrapy.crawler import Crawler
from scrapy.http import HtmlResponse, Response, TextResponse
from scrapy_playwright.handler import ScrapyPlaywrightDownloadHandler
from scrapy_playwright.page import PageMethod

from crawler.errors import LinkvaneError
from crawler.fetch.messages import Purpose, context_of, new_request, plain
from crawler.fetch.spider import Component, SiteSpider
from crawler.formats.encoding import decode_html
from crawler.formats.media import HTML
from crawler.reasons import Reason
from crawler.responses.page import MAX_WORDS_OF_A_SHELL
from crawler.responses.response import Attempt, FetchError, HttpResponse
from crawler.urls import join, origin_of

MAX_CACHED_SCRIPT_BYTES = 64 * 2**20
SECONDS_OF_QUIET = 0.5
SECONDS_OF_QUIET_WHILE_EMPTY = 2.0
MAX_RENDERING_SECONDS = 10.0
MAX_REQUESTS = 1000

UTF8_HTML = "text/html; charset=utf-8"
_NEEDED = ("script", "xhr", "fetch")
_HOP_BY_HOP = ("content-encoding", "content-length", "transfer-encoding", "accept-encoding")
_MEASURE = """[
    document.documentElement?.outerHTML.length,
    (document.body?.innerText ?? "").split(/\\s+/).length,
    performance.getEntriesByType("navigation")[0]?.loadEventStart > 0,
]"""
# A closed shadow root cannot be reached from its host, so each is noted as it is made.
_NOTE_SHADOW_ROOTS = """{
    const attach = Element.prototype.attachShadow, roots = new WeakMap();
    Element.prototype.attachShadow = function (options) {
        const root = attach.call(this, options);
        roots.set(this, root);
        window.linkvaneShadowRoots = roots;
        return root;
    };
}"""
# The page as it is shown, with each shadow tree in its host and each slot filled.
_FLATTEN = """() => {
    const roots = window.linkvaneShadowRoots;
    if (!roots) return null;
    const inert = document.implementation.createHTMLDocument();
    const flat = node => {
        const copy = inert.importNode(node, false);
        const assigned = node.assignedNodes?.() ?? [];
        const own = (roots.get(node) ?? node.shadowRoot ?? node).childNodes;
        for (const child of assigned.length ? assigned : own) copy.appendChild(flat(child));
        return copy;
    };
    return "<!DOCTYPE html>" + flat(document.documentElement).outerHTML;
}"""
_SCRIPT = re.compile(rb"<script|\sonload\s*=", re.IGNORECASE)


class RenderingMiddleware(Component):
    def __init__(self, crawler: Crawler) -> None:
        super().__init__(crawler)
        self._browser = ScrapyPlaywrightDownloadHandler.from_crawler(crawler)
        self._resources = Resources(self.spider)
        self._free_tabs = asyncio.Semaphore(crawler.settings["PLAYWRIGHT_MAX_PAGES_PER_CONTEXT"])
        crawler.signals.connect(self._browser.close, signals.spider_closed)

    async def process_response(self, request: Request, response: Response) -> Response:
        context, document = context_of(request), plain(response)
        if not (context and context.is_page and document.status == 200):
            return response
        if document.media_type != HTML or not _SCRIPT.search(document.body):
            return response
        tab = Tab(context.attempt, document, self._resources)
        async with self._free_tabs:
            body = await self._render(tab, document)
        if len(body) > self.spider.options.max_bytes:
            raise FetchError(Reason.TOO_LARGE, "once its scripts have run")
        headers = response.headers.copy()
        headers["Content-Type"] = UTF8_HTML
        if tab.leaves_for:
            headers["Refresh"] = f"1; url={tab.leaves_for}"
        return HtmlResponse(response.url, headers=headers, body=body, encoding="utf-8")

    async def _render(self, tab: "Tab", document: HttpResponse) -> bytes:
        context = {"user_agent": self.spider.settings["USER_AGENT"], "service_workers": "block"}
        meta = {
            "playwright": True,
            "playwright_context_kwargs": context | {"accept_downloads": False},
            "playwright_page_init_callback": tab.open,
            "playwright_page_goto_kwargs": {"wait_until": "commit"},
            "playwright_page_methods": [PageMethod(tab.wait_until_still)],
            "verbatim_url": True,
        }
        seconds = self.spider.options.timeout + MAX_RENDERING_SECONDS
        try:
            async with asyncio.timeout(seconds):
                rendered = await self._browser.download_request(Request(tab.url, meta=meta))
        except LeftEarlyError:
            return decode_html(document.body, document.headers.get("Content-Type", "")).encode()
        except TimeoutError as error:
            raise FetchError(Reason.RENDERING, f"still busy after {seconds:g} s") from error
        except Error as error:
            cause = error.message.partition("\n")[0]
            if cause.startswith("BrowserType.launch"):
                raise LinkvaneError(
                    f"Chromium does not start ({cause}). Check that it runs."
                ) from error
            raise FetchError(Reason.RENDERING, cause) from error
        finally:
            await tab.close()
        assert isinstance(rendered, TextResponse)
        return (tab.flattened or rendered.text).encode("utf-8", "replace")


class Resources:
    """Fetches the scripts and data that pages ask for."""

    def __init__(self, spider: SiteSpider) -> None:
        self._spider = spider
        self._scripts: dict[tuple[str, str], HttpResponse] = {}

    async def fetch(self, attempt: Attempt, url: str, asked: BrowserRequest) -> HttpResponse:
        key, is_script = (origin_of(attempt.lease.url), url), asked.resource_type == "script"
        if is_script and key in self._scripts:  # a site's pages share their scripts
            return self._scripts[key]
        request = new_request(
            url,
            attempt,
            Purpose.RESOURCE,
            method=asked.method,
            headers=_end_to_end(asked.headers),
            body=asked.post_data_buffer,
        )
        response = await self._spider.download(request)
        if response.is_redirect:  # the browser would follow it unchecked
            raise FetchError(Reason.REDIRECT_LOOP)
        if is_script and response.status == 200:
            if sum(len(kept.body) for kept in self._scripts.values()) > MAX_CACHED_SCRIPT_BYTES:
                self._scripts.clear()
            self._scripts[key] = response
        return response


class LeftEarlyError(Exception):
    """The page set out for another address while it was loading, and so will never load."""


class Tab:
    """One page in the browser."""

    def __init__(self, attempt: Attempt, document: HttpResponse, resources: Resources) -> None:
        self.leaves_for: str | None = None
        self.flattened: str | None = None
        _, separator, route = attempt.lease.url.partition("#")
        self.url = document.url + separator + route
        self._attempt = attempt
        self._document = document
        self._resources = resources
        self._page: Page | None = None
        self._requests = 0
        self._waiting = 0

    async def open(self, page: Page, _request: object) -> None:
        self._page = page
        await page.add_init_script(_NOTE_SHADOW_ROOTS)
        await page.route("**", self._route)

    async def wait_until_still(self, page: Page) -> None:
        """Wait until nothing is being fetched and the page has stopped changing."""
        began = changed = time.monotonic()
        measured = None
        while (now := time.monotonic()) < began + MAX_RENDERING_SECONDS:
            size, words, is_loaded = await page.evaluate(_MEASURE)
            if self.leaves_for and not is_loaded:
                raise LeftEarlyError
            self.flattened = await page.evaluate(_FLATTEN)
            if self.flattened:
                size, words = len(self.flattened), len(self.flattened.split())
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

    async def _route(self, route: Route, request: BrowserRequest) -> None:
        self._requests += 1
        self._waiting += 1
        with suppress(Error):  # the page has closed meanwhile
            try:
                await self._fulfil(route, request)
            except FetchError:
                await route.abort()
            finally:
                self._waiting -= 1

    async def _fulfil(self, route: Route, request: BrowserRequest) -> None:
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
            response = await self._resources.fetch(self._attempt, url, request)
            headers = _end_to_end(dict(response.headers))
            await route.fulfill(status=response.status, headers=headers, body=response.body)
        else:
            await route.fulfill(body="")  # some scripts give up if a style sheet fails to load


def _end_to_end(headers: dict[str, str]) -> dict[str, str]:
    return {
        name.title(): value
        for name, value in headers.items()
        if name.lower() not in _HOP_BY_HOP and value.isprintable()
    }
