"""When `recrawl_every` starts its next job."""

import time

from web.server.jobs import Jobs
from web.site import Site


class Schedule:
    """Counts from the end of the last full crawl, or at first from the index's build.

    So a server that is restarted more often than its interval still crawls.
    """

    def __init__(self, site: Site) -> None:
        self._interval = site.settings.recrawl_seconds
        searcher = site.index.searcher()
        self._last = min(searcher.index.built, time.time()) if searcher else time.time()
        self._under_way = False

    def submit_if_due(self, jobs: Jobs) -> None:
        """Call this only while no job is running."""
        if self._under_way:
            self._last, self._under_way = time.time(), False
        if self._interval and time.time() >= self._last + self._interval:
            self._under_way = jobs.submit()
