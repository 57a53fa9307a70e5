"""Everything that one running site is made of."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from flask import current_app, g
from werkzeug.exceptions import NotFound, ServiceUnavailable

from crawler import UsageError
from ranker import Searcher
from web.jobs import Jobs, OwnerActions
from web.live_index import LiveIndex
from web.metrics import Metrics
from web.proxies import unproxied
from web.rate_limit import RateLimit
from web.records.database import Database
from web.records.live_steering import LiveSteering
from web.records.profiles import Profiles
from web.records.query_log import QueryLog
from web.settings import Secrets, WebSettings
from web.theme import Theme

WRONG_GUESSES_PER_MINUTE = 20
_NAMELESS_HOST = re.compile(r"(localhost|[0-9.]*|\[.*\])(:[0-9]+)?")


@dataclass(frozen=True)
class Backend:
    """What the site serves. With no store it has no owner pages; with no actions, no crawls."""

    data_folder: Path
    open_searcher: Callable[[], Searcher]
    default_model: str
    store_location: str | None
    actions: OwnerActions | None
    steering: LiveSteering | None = None


class Limits:
    def __init__(self, settings: WebSettings) -> None:
        self.writes = RateLimit("changes", settings.writes_per_minute)
        self.searches = RateLimit("searches", settings.searches_per_minute)
        self.wrong_guesses = RateLimit("wrong passwords or tokens", WRONG_GUESSES_PER_MINUTE)


class Site:
    """Made once, before the server forks. `scratch` is a folder that its processes share."""

    def __init__(
        self, backend: Backend, settings: WebSettings, secrets: Secrets, scratch: Path
    ) -> None:
        self.settings = settings
        self.secrets = secrets
        self.theme = Theme(settings)
        self.default_model = backend.default_model
        self.steering = backend.steering or LiveSteering(
            backend.data_folder, backend.store_location or str(backend.data_folder)
        )
        self.index = LiveIndex(backend.data_folder, backend.open_searcher)
        self._steered: tuple[Searcher, Searcher] | None = None  # as opened, and as last steered
        self.jobs = Jobs(scratch, backend.actions) if backend.actions else None
        self.limits = Limits(settings)
        self.metrics = Metrics(self.index, self.jobs)
        self.store_location = backend.store_location
        self._database = Database(backend.store_location) if backend.store_location else None
        if self._database is None and (settings.profiles or settings.log_queries):
            raise UsageError(
                "Profiles and the query log are kept in the store, and this server has none "
                "to write to. Give it --store postgresql://..., or switch them off."
            )
        self.profiles = Profiles(self.database) if settings.profiles else None
        self.query_log = QueryLog(self.database) if settings.log_queries else None

    @property
    def database(self) -> Database:
        if self._database is None:
            raise NotFound("This needs the store, and this server has only the index.")
        return self._database

    @property
    def title(self) -> str:
        if self.settings.title:
            return self.settings.title
        searcher = self.index.searcher()
        if searcher is None or len(searcher.index.pages.sites) != 1:
            return "linkvane"
        pages = searcher.index.pages
        (host,) = pages.sites
        if not _NAMELESS_HOST.fullmatch(host):
            return host
        start = pages.resolve(pages.sources[0])
        return (start is not None and pages.title(start)) or "linkvane"

    def searcher(self) -> Searcher:
        """The same one for the whole of a request, whatever is published meanwhile."""
        if "searcher" not in (kept := unproxied(g)):
            kept.searcher = self._steered_searcher()
        searcher: Searcher | None = kept.searcher
        if searcher is None:
            raise ServiceUnavailable(
                "There is no index to search yet. The site's owner has to add a site, "
                "or run `linkvane index`."
            )
        return searcher

    def _steered_searcher(self) -> Searcher | None:
        opened, last = self.index.searcher(), self._steered
        if opened is None:
            return None
        searcher = (last[1] if last and last[0] is opened else opened).steered(
            self.steering.current()
        )
        self._steered = opened, searcher
        return searcher

    def close(self) -> None:
        if self.query_log:
            self.query_log.flush()
        if self._database:
            self._database.close()


def current_site() -> Site:
    site: Site = unproxied(current_app).extensions["site"]
    return site
