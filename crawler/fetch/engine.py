"""Every part of Scrapy that a crawl uses, in its order, and the function that runs them.

What is not named here is off. The priorities are those of Scrapy's own middlewares, so a
user's middleware takes the place that it has in any other project.
"""

import os
import shutil
from importlib.metadata import version
from typing import Any, cast

from scrapy.crawler import AsyncCrawlerProcess
from scrapy.utils.misc import load_object

from crawler.errors import LinkvaneError, UsageError, import_extra
from crawler.fetch.addresses import AddressMiddleware, ProxyMiddleware
from crawler.fetch.compression import CompressionMiddleware
from crawler.fetch.download import DownloadHandler, tls_context
from crawler.fetch.login import LoginMiddleware
from crawler.fetch.politeness import AutoThrottle, PolitenessMiddleware
from crawler.fetch.redirects import RedirectMiddleware
from crawler.fetch.robots import Parser, RobotsTxtMiddleware
from crawler.fetch.scheduler import LeasingScheduler
from crawler.fetch.spider import CommitMiddleware, SiteSpider
from crawler.frontier.frontier import Frontier
from crawler.policies import politeness
from crawler.policies.login import Login
from crawler.policies.robots import PRODUCT
from crawler.policies.scope import start_url
from crawler.report import Progress, Report
from crawler.responses.handler import ResponseHandler
from crawler.settings import MAX_CONCURRENCY, CrawlSettings
from crawler.store.store import open_store

DOWNLOAD_HANDLERS = {"http": DownloadHandler, "https": DownloadHandler}
DOWNLOADER_MIDDLEWARES = {
    RobotsTxtMiddleware: 100,
    "scrapy.downloadermiddlewares.downloadtimeout.DownloadTimeoutMiddleware": 350,
    "scrapy.downloadermiddlewares.defaultheaders.DefaultHeadersMiddleware": 400,
    "scrapy.downloadermiddlewares.useragent.UserAgentMiddleware": 500,
    CompressionMiddleware: 590,
    RedirectMiddleware: 600,
    ProxyMiddleware: 750,
    AddressMiddleware: 970,
    PolitenessMiddleware: 980,
    LoginMiddleware: 990,
}
RENDERING_MIDDLEWARE = {"crawler.fetch.rendering.RenderingMiddleware": 585}
SPIDER_MIDDLEWARES = {CommitMiddleware: -1}
EXTENSIONS = {AutoThrottle: 0}

_ACCEPT = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"
_COMPONENT_TABLES = ("DOWNLOADER_MIDDLEWARES", "SPIDER_MIDDLEWARES", "EXTENSIONS", "ITEM_PIPELINES")

PROGRAM_VARIABLE = "LINKVANE_CHROMIUM"
TABS = 4

_PROGRAMS = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)
# What a tab does not hand to the downloader, such as a WebSocket, goes nowhere.
_NO_NETWORK = (
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-proxy-server",
    "--force-webrtc-ip-handling-policy=disable_non_proxied_udp",
)


def run_spider(
    urls: list[str], store_location: str, settings: CrawlSettings, progress: Progress
) -> Report:
    # All that can be wrong with the request is found before the store is touched.
    urls = list(map(start_url, urls))
    login = Login(urls, settings)
    handler = ResponseHandler(settings, login.is_given)
    if settings.ca_file:
        tls_context(settings.ca_file, settings.insecure)
    _check_components(settings)
    process = AsyncCrawlerProcess(scrapy_settings(settings))
    with open_store(store_location, create=True) as store:
        frontier = Frontier(store.database, urls, settings, login.is_given)
        crawler = process.create_crawler(SiteSpider)
        crawling = process.crawl(crawler, settings, frontier, login, handler, progress)
        process.start(install_signal_handlers=False)
        crawling.result()
        result = cast(SiteSpider, crawler.spider).result
        if not result.done() or result.cancelled():
            raise LinkvaneError(
                "A Scrapy component closed the spider. Run the same command again to continue."
            )
        return result.result()


def scrapy_settings(settings: CrawlSettings) -> dict[str, Any]:
    rendering = RENDERING_MIDDLEWARE if settings.render else {}
    return {
        "SCHEDULER": LeasingScheduler,
        "DOWNLOAD_HANDLERS_BASE": {},
        "DOWNLOADER_MIDDLEWARES_BASE": DOWNLOADER_MIDDLEWARES | rendering,
        "SPIDER_MIDDLEWARES_BASE": SPIDER_MIDDLEWARES,
        "EXTENSIONS_BASE": EXTENSIONS,
        "TELNETCONSOLE_ENABLED": False,
        "REMOTE_CONTROL_ENABLED": False,
        "TWISTED_REACTOR_ENABLED": settings.render,  # scrapy-playwright needs it
        "ROBOTSTXT_OBEY": True,
        "ROBOTSTXT_PARSER": Parser,
        "USER_AGENT": settings.user_agent or f"{PRODUCT}/{version(PRODUCT)} (site search)",
        "DEFAULT_REQUEST_HEADERS": {"Accept": _ACCEPT},
        "DOWNLOAD_TIMEOUT": settings.timeout,
        "DOWNLOAD_MAXSIZE": settings.max_bytes,
        "DOWNLOAD_VERIFY_CERTIFICATES": not settings.insecure,  # for a user's download handler
        "AUTOTHROTTLE_ENABLED": True,
        "AUTOTHROTTLE_START_DELAY": 0,
        "AUTOTHROTTLE_MAX_DELAY": politeness.MAX_THROTTLE,
        "AUTOTHROTTLE_TARGET_CONCURRENCY": politeness.throttle_target(settings),
        "DOWNLOAD_DELAY_JITTER": 0,
        # The leases limit concurrency, for all workers together.
        "CONCURRENT_REQUESTS": 0,
        "CONCURRENT_REQUESTS_PER_DOMAIN": MAX_CONCURRENCY,
        "CONCURRENT_ITEMS": 1,  # Scrapy starts this many tasks for every response
        "LOG_LEVEL": "ERROR",
        "LOG_VERSIONS": [],
        "WARN_ON_GENERATOR_RETURN_VALUE": False,
        **(_browser_settings() if settings.render else {}),
        **settings.scrapy,
        "DOWNLOAD_HANDLERS": DOWNLOAD_HANDLERS | settings.scrapy.get("DOWNLOAD_HANDLERS", {}),
    }


def _check_components(settings: CrawlSettings) -> None:
    for name in ("DOWNLOAD_HANDLERS", *_COMPONENT_TABLES):
        table, by_priority = settings.scrapy.get(name, {}), name in _COMPONENT_TABLES
        kind = int if by_priority else str
        if not isinstance(table, dict) or not all(
            value is None or isinstance(value, kind) for value in table.values()
        ):
            example = '"mymodule.MyClass" = 543' if by_priority else 'https = "mymodule.MyClass"'
            raise UsageError(f"{name} takes a table such as {{ {example} }}.")
        for path in filter(None, table if by_priority else table.values()):
            try:
                load_object(path)
            except (ImportError, NameError, ValueError) as error:
                raise UsageError(
                    f"{path} in {name} cannot be loaded: {error}. "
                    "Install its package, or put its folder in PYTHONPATH."
                ) from error


def _browser_settings() -> dict[str, Any]:
    import_extra("scrapy_playwright", "render")
    chosen = os.environ.get(PROGRAM_VARIABLE)
    program = next(filter(None, map(shutil.which, [chosen] if chosen else _PROGRAMS)), None)
    if program is None:
        raise LinkvaneError(
            "--render needs Chromium or Chrome. Install one, as with `apt install chromium`, "
            f"or give its path in {PROGRAM_VARIABLE}."
        )
    options = {"executable_path": program, "args": [*_NO_NETWORK, "--disable-gpu"]}
    return {"PLAYWRIGHT_LAUNCH_OPTIONS": options, "PLAYWRIGHT_MAX_PAGES_PER_CONTEXT": TABS}
