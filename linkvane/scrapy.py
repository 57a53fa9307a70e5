"""A Scrapy extension that fills a store from any spider.

EXTENSIONS = {"linkvane.scrapy.StoreResponses": 0}
LINKVANE_DATA = "linkvane-data"
"""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Self

from scrapy import Request, Spider, signals
from scrapy.crawler import Crawler
from scrapy.http import Response
from scrapy.utils.defer import deferred_from_coro

from crawler import CrawlSettings, LinkvaneError, SpiderRecorder
from linkvane.data_folder import DataFolder

logger = logging.getLogger(__name__)


class StoreResponses:
    """Stores the pages that a spider receives, as the source `scrapy:NAME`."""

    def __init__(self, crawler: Crawler) -> None:
        self._crawler = crawler
        folder = DataFolder(crawler.settings.get("LINKVANE_DATA"))
        force = crawler.settings.getbool("LINKVANE_FORCE")
        self._settings = replace(CrawlSettings(**folder.settings.crawl), force=force)
        self._store = folder.open_store(create=True)
        self._recorder: SpiderRecorder | None = None

    @classmethod
    def from_crawler(cls, crawler: Crawler) -> Self:
        extension = cls(crawler)
        for name in ("spider_opened", "request_scheduled", "response_received", "spider_closed"):
            crawler.signals.connect(getattr(extension, name), getattr(signals, name))
        return extension

    def spider_opened(self, spider: Spider) -> None:
        with self._stopping_on_failure():
            self._recorder = SpiderRecorder(self._store, f"scrapy:{spider.name}", self._settings)

    def request_scheduled(self, request: Request) -> None:
        if self._recorder:
            with self._stopping_on_failure():
                self._recorder.request_scheduled(request)

    def response_received(self, response: Response, request: Request) -> None:
        if self._recorder:
            with self._stopping_on_failure():
                self._recorder.response_received(response, request)

    def spider_closed(self) -> None:
        with self._store:
            if self._recorder:
                report = self._recorder.finish().to_json()
                for notice in report.pop("notices"):
                    logger.warning(notice.replace("--force", "-s LINKVANE_FORCE=1"))
                logger.info("In %s: %s", self._store.label, json.dumps(report))

    @contextmanager
    def _stopping_on_failure(self) -> Iterator[None]:
        """Scrapy would only log the error, and go on to fetch a whole site for nothing."""
        try:
            yield
        except LinkvaneError as error:
            logger.error("%s", error)
            self._recorder = None
            if engine := self._crawler.engine:
                deferred_from_coro(engine.close_spider_async(reason="linkvane_store_failed"))
