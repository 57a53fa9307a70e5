"""What the middlewares have in common."""

from typing import Self, cast

from scrapy.crawler import Crawler

from crawler.fetch.spider import SiteSpider


class Middleware:
    def __init__(self, spider: SiteSpider) -> None:
        self.spider = spider

    @classmethod
    def from_crawler(cls, crawler: Crawler) -> Self:
        return cls(cast(SiteSpider, crawler.spider))
