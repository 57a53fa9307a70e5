"""A user's own Scrapy settings and middlewares, written as for any Scrapy project."""

from pathlib import Path

import pytest
from scrapy import Request
from scrapy.exceptions import IgnoreRequest

import crawler
from crawler import CrawlSettings, LinkvaneError, UsageError
from tests.support.sites import Reply, page, redirect, tree


class Downloader:
    def process_request(self, request):
        if request.url.endswith("/p2.html"):
            raise IgnoreRequest
        request.headers["X-Token"] = "s3cr3t"

    def process_response(self, request, response):
        if response.status == 402:
            return request.replace(url=f"{request.url}?paid")
        if response.status == 200 and response.css("h1::text").get() == "Page 1":
            return response.replace(body=response.text.replace("All about", "Little about"))
        return response


class Links:
    def process_spider_input(self, response):
        if response.url.endswith("/p3.html"):
            raise IgnoreRequest

    async def process_spider_output(self, response, result):
        async for request in result:
            if not request.url.endswith("/p2.html"):
                yield request
        for link in response.css("[data-link]::attr(data-link)").getall():
            yield response.follow(link)


class LosesTheLease:
    def process_request(self, request):
        return Request(f"{request.url}?new") if request.url.endswith("/p1.html") else None


class Faulty:
    async def process_spider_output(self, response, result):
        raise KeyError("the user's own")
        yield


def using(table, component):
    return {table: {f"{__name__}.{component.__name__}": 543}}


def test_a_downloader_middleware_changes_drops_and_repeats_requests(serve, data):
    site = serve(tree(4) | {"/p3.html": Reply(status=402), "/p3.html?paid": page("Paid")})
    scrapy = using("DOWNLOADER_MIDDLEWARES", Downloader) | {"USER_AGENT": "mine", "KEY": "s3cr3t"}
    report = crawler.crawl([site.url], data.location, CrawlSettings(scrapy=scrapy))

    assert (report.stored, report.skipped) == (3, {"dropped by a middleware": 1})
    assert {(r.headers["X-Token"], r.headers["User-Agent"]) for r in site.requests} == {
        ("s3cr3t", "mine")
    }
    assert "Little about" in data.body(f"{site.url}p1.html")
    assert "Paid" in data.body(f"{site.url}p3.html")
    assert not any(b"s3cr3t" in path.read_bytes() for path in Path(data.location).iterdir())


def test_a_spider_middleware_drops_and_adds_links_within_the_scope(serve, data):
    other = serve(tree(1))
    site = serve(tree(4) | {"/hidden": page("Hidden")})
    site.pages["/"] += f'<b data-link="/hidden"></b><b data-link="{other.url}"></b>'
    report = data.crawl(site.url, scrapy=using("SPIDER_MIDDLEWARES", Links))

    assert data.paths(site) == {"/", "/p1.html", "/hidden"}
    assert report.skipped == {"dropped by a middleware": 2, "out of scope": 1}
    assert "/p2.html" not in site.paths
    assert other.requests == []


def test_a_faulty_middleware_stops_the_crawl_which_can_then_continue(serve, data):
    site = serve(tree(3))
    with pytest.raises(KeyError, match="the user's own"):
        data.crawl(site.url, scrapy=using("SPIDER_MIDDLEWARES", Faulty))
    with pytest.raises(LinkvaneError, match=r"request\.replace"):
        data.crawl(site.url, scrapy=using("DOWNLOADER_MIDDLEWARES", LosesTheLease))
    assert data.crawl(site.url).stored == 3


def test_one_of_scrapys_extensions_may_close_the_spider(serve, data):
    site = serve(tree(60))
    scrapy = {
        "EXTENSIONS": {"scrapy.extensions.closespider.CloseSpider": 0},
        "CLOSESPIDER_PAGECOUNT": 5,
    }
    with pytest.raises(LinkvaneError, match="closed the spider"):
        data.crawl(site.url, concurrency=1, scrapy=scrapy)
    assert data.crawl(site.url).stored == 60


def test_endless_redirects_of_robots_txt_allow_everything(serve, data):
    site = serve(tree(2) | {"/robots.txt": redirect("/robots.txt")})
    assert data.crawl(site.url).stored == 2
    assert site.paths.count("/robots.txt") == 6


@pytest.mark.parametrize(
    ("scrapy", "message"),
    [
        ("LOG_LEVEL", "takes a table"),
        ({"log_level": "INFO"}, "in capitals"),
        ({"SCHEDULER": "mine.Scheduler"}, "cannot be changed"),
        ({"EXTENSIONS": {Faulty: 1}}, "by its path"),
        ({"EXTENSIONS": ["mine.Extension"]}, "takes a table such as"),
        ({"DOWNLOAD_HANDLERS": {"http": "nowhere.Handler"}}, "PYTHONPATH"),
        ({"SPIDER_MIDDLEWARES": {"nowhere.Middleware": 1}}, "PYTHONPATH"),
    ],
)
def test_bad_scrapy_settings_are_explained_before_the_store_is_made(serve, data, scrapy, message):
    with pytest.raises(UsageError, match=message):
        data.crawl(serve().url, scrapy=scrapy)
    assert not Path(data.location).exists()
