"""What Scrapy's own part does in each place where the crawler has one of its own."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import tomlkit
from multidict import CIMultiDict, CIMultiDictProxy
from scrapy import Request
from scrapy.utils.request import fingerprint

from benchmarks.process_cost import LINKVANE, cost_of
from benchmarks.sites import docsite, nginx
from crawler import CrawlSettings, LinkvaneError, crawl
from crawler.responses.page import Page
from crawler.responses.response import HttpResponse
from tests.support.sites import Raw, Reply, Site, page

HANDLERS = {
    "linkvane": None,
    "Scrapy, Twisted": "scrapy.core.downloader.handlers.http11.HTTP11DownloadHandler",
    "Scrapy, aiohttp": "scrapy.core.downloader.handlers._aiohttp.AiohttpDownloadHandler",
}
_HEAD = b"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n"
# Browsers show all of these.
ODD_RESPONSES = {
    "doubled length": Raw(_HEAD + b"Content-Length: 4\r\n" * 2 + b"\r\n<p>a"),
    "line with no colon": Raw(_HEAD + b"no colon\r\nContent-Length: 4\r\n\r\n<p>a"),
    "header of 20 kB": Reply("<p>a", headers={"Content-Security-Policy": "x" * 20_000}),
    "header in Latin-1": Reply("<p>a", headers={"Content-Language": "\xe9"}),
}


def settings_for(handler: str | None) -> dict[str, object]:
    if handler is None:
        return {}
    return {"DOWNLOAD_HANDLERS": {"http": handler}, "TWISTED_REACTOR_ENABLED": "http11" in handler}


def is_stored(reply: Raw | Reply, scrapy: dict[str, object]) -> bool:
    with Site({"/": reply}) as site, tempfile.TemporaryDirectory() as data:
        try:
            return crawl([site.url], data, CrawlSettings(scrapy=scrapy)).stored == 1
        except LinkvaneError:
            return False


def compare_handlers(url: str) -> None:
    for name, handler in HANDLERS.items():
        scrapy = settings_for(handler)
        with tempfile.TemporaryDirectory() as data:
            Path(data, "linkvane.toml").write_text(tomlkit.dumps({"crawl": {"scrapy": scrapy}}))
            cost = cost_of(LINKVANE, "crawl", "--data", data, url)
        lost = [kind for kind, reply in ODD_RESPONSES.items() if not is_stored(reply, scrapy)]
        print(f"Handler of {name}: {cost.cpu_seconds:.1f} CPU s, loses {lost}", flush=True)


def compare_retries() -> None:
    retry = {"DOWNLOADER_MIDDLEWARES": {"scrapy.downloadermiddlewares.retry.RetryMiddleware": 550}}
    for name, scrapy in {"linkvane": {}, "RetryMiddleware": retry}.items():
        pages = {"/": page("Start", "/busy"), "/busy": Reply(status=500)}
        with Site(pages) as site, tempfile.TemporaryDirectory() as data:
            crawl([site.url], data, CrawlSettings(scrapy=scrapy))
        times = [asked.time for asked in site.requests if asked.path == "/busy"]
        print(f"Retries of {name}: three attempts in {times[2] - times[0]:.2f} s", flush=True)


def cost_of_requests(folder: Path) -> None:
    """OffsiteMiddleware and the duplicate filter need a Request for every link."""
    links = []
    for path in folder.rglob("*.html"):
        url, headers = f"http://site.test/{path.name}", CIMultiDictProxy(CIMultiDict[str]())
        links += Page(HttpResponse(url, 200, headers, path.read_bytes()), "text/html").links
    began = time.process_time()
    for link in links:
        fingerprint(Request(link.url))
    print(f"A Request for each of {len(links):,} links: {time.process_time() - began:.1f} CPU s")


def cost_of_cookies() -> None:
    program = (
        "import scrapy.crawler, time; began = time.process_time();"
        "import scrapy.downloadermiddlewares.cookies; print(time.process_time() - began)"
    )
    seconds = float(cost_of(sys.executable, "-c", program).output)
    print(f"Importing CookiesMiddleware: {seconds:.2f} CPU s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", nargs="?", default="postgresql")
    folder = docsite(parser.parse_args().site)
    cost_of_cookies()
    cost_of_requests(folder)
    compare_retries()
    with nginx(folder) as url:
        compare_handlers(url)


if __name__ == "__main__":
    main()
