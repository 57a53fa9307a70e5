"""Crawls for tests. Each is forked from a process that has Scrapy loaded, which saves a second."""

import gc
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

from crawler import CrawlSettings, no_progress, open_store

_PROCESSES = multiprocessing.get_context("forkserver")
_PROCESSES.set_forkserver_preload(
    [
        *("crawler.fetch.engine", "sqlalchemy.dialects.sqlite", "sqlalchemy.dialects.postgresql"),
        *("psycopg", "pytest", __name__),
    ]
)


def _crawl(urls, location, settings, environment, prepare):
    from crawler.fetch.engine import run_spider
    from crawler.policies import politeness, retries

    gc.freeze()
    os.environ.clear()
    os.environ.update(environment)
    retries.FIRST_RETRY, politeness.MAX_LOOPBACK_BACK_OFF = 0.02, 0.03
    if prepare:
        prepare()
    return run_spider(urls, location, settings, no_progress)


class Crawling:
    """A store, and the crawls that fill it."""

    def __init__(self, location):
        self.location = str(location)

    def crawl(self, *urls, prepare=None, **options):
        """`prepare` is called first, in the crawl's process."""
        job = (list(urls), self.location, CrawlSettings(**options), dict(os.environ), prepare)
        with ProcessPoolExecutor(1, _PROCESSES) as process:
            return process.submit(_crawl, *job).result()

    def start(self, *urls, prepare=None, **options):
        """A crawl that goes on by itself, as a process that can be killed."""
        job = (list(urls), self.location, CrawlSettings(**options), dict(os.environ), prepare)
        process = _PROCESSES.Process(target=_crawl, args=job, daemon=True)
        process.start()
        return process

    def ask(self, question, *arguments):
        with open_store(self.location) as store:
            return getattr(store, question)(*arguments)

    def paths(self, site):
        """The ids of the site's stored pages, without the origin."""
        ids = (entry.id for entry in self.ask("entries"))
        return {url.removeprefix(site.origin) for url in ids if url.startswith(site.url)}

    def body(self, url):
        with open_store(self.location) as store:
            return next(store.pages([url])).body.decode()

    def why(self, url):
        return self.ask("why", url)
