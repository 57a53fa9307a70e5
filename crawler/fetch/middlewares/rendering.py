"""Replaces a fetched page with what its scripts make of it."""

import asyncio
import re

from multidict import CIMultiDictProxy
from playwright.async_api import Error
from scrapy import Request, signals
from scrapy.http import TextResponse
from scrapy_playwright.handler import ScrapyPlaywrightDownloadHandler
from scrapy_playwright.page import PageMethod

from crawler.errors import LinkvaneError
from crawler.fetch.middlewares.base import Middleware
from crawler.fetch.rendering.browser import TABS
from crawler.fetch.rendering.resources import Resources
from crawler.fetch.rendering.tab import SECONDS_TO_SETTLE, UTF8_HTML, LeftEarlyError, Tab
from crawler.fetch.request import VisitRequest, VisitResponse
from crawler.fetch.spider import SiteSpider
from crawler.formats.encoding import decode_html
from crawler.formats.media import HTML
from crawler.reasons import Reason
from crawler.responses.response import FetchError, HttpResponse

_SCRIPT = re.compile(rb"<script|\sonload\s*=", re.IGNORECASE)


class RenderingMiddleware(Middleware):
    def __init__(self, spider: SiteSpider) -> None:
        super().__init__(spider)
        self._browser = ScrapyPlaywrightDownloadHandler.from_crawler(spider.crawler)
        self._resources = Resources(spider)
        self._free_tabs = asyncio.Semaphore(TABS)
        spider.crawler.signals.connect(self._browser.close, signals.spider_closed)

    async def process_response(
        self, request: VisitRequest, response: VisitResponse
    ) -> VisitResponse:
        answer = response.answer
        is_html = request.is_page and answer.status == 200 and answer.media_type == HTML
        if not (is_html and _SCRIPT.search(answer.body)):
            return response
        tab = Tab(request.visit, answer, self._resources)
        async with self._free_tabs:
            body = await self._render(tab, answer)
        if len(body) > request.max_bytes:
            raise FetchError(Reason.TOO_LARGE, "once its scripts have run")
        headers = answer.headers.copy()
        headers["Content-Type"] = UTF8_HTML
        if tab.leaves_for:
            headers["Refresh"] = f"1; url={tab.leaves_for}"
        return VisitResponse(answer._replace(headers=CIMultiDictProxy(headers), body=body))

    async def _render(self, tab: Tab, answer: HttpResponse) -> bytes:
        context = {"user_agent": self.spider.client.user_agent, "service_workers": "block"}
        meta = {
            "playwright": True,
            "playwright_context_kwargs": context | {"accept_downloads": False},
            "playwright_page_init_callback": tab.open,
            "playwright_page_goto_kwargs": {"wait_until": "commit"},
            "playwright_page_methods": [PageMethod(tab.settle)],
            "verbatim_url": True,
        }
        seconds = self.spider.options.timeout + SECONDS_TO_SETTLE
        try:
            async with asyncio.timeout(seconds):
                rendered = await self._browser.download_request(Request(answer.url, meta=meta))
        except LeftEarlyError:
            return decode_html(answer.body, answer.headers.get("Content-Type", "")).encode()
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
        return rendered.text.encode("utf-8", "replace")
