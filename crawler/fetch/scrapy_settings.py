"""Every part of Scrapy that runs, in its order. What is not named here is off."""

from typing import Any

from crawler.fetch.rendering.browser import browser_settings
from crawler.policies import politeness
from crawler.settings import MAX_CONCURRENCY, CrawlSettings

_HANDLER = "crawler.fetch.client.DownloadHandler"
_MIDDLEWARES = "crawler.fetch.middlewares"


def scrapy_settings(settings: CrawlSettings) -> dict[str, Any]:
    middlewares = [
        "addresses.AddressMiddleware",
        "robots.RobotsMiddleware",
        "login.LoginMiddleware",
        "pace.PaceMiddleware",
    ]
    browser = {}
    if settings.render:
        middlewares.insert(0, "rendering.RenderingMiddleware")
        browser = browser_settings()
    return browser | {
        "SCHEDULER": "crawler.fetch.scheduler.LeasingScheduler",
        "DOWNLOAD_HANDLERS_BASE": {},
        "DOWNLOAD_HANDLERS": {"http": _HANDLER, "https": _HANDLER},
        "DOWNLOADER_MIDDLEWARES_BASE": {
            f"{_MIDDLEWARES}.{name}": place for place, name in enumerate(middlewares)
        },
        "SPIDER_MIDDLEWARES_BASE": {},
        "EXTENSIONS_BASE": {"scrapy.extensions.throttle.AutoThrottle": 0},
        "TELNETCONSOLE_ENABLED": False,
        "REMOTE_CONTROL_ENABLED": False,
        "TWISTED_REACTOR_ENABLED": settings.render,  # scrapy-playwright needs it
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
    }
