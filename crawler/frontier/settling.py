"""Records visits. A page, the URLs found on it and its mark commit together or not at all."""

from collections import defaultdict
from typing import Any

import sqlalchemy as sql

from crawler.frontier.hosts import pace_hosts
from crawler.frontier.queue import Queue, rows_of
from crawler.frontier.work import Find, Opening, Outcome
from crawler.settings import CrawlSettings
from crawler.store.database import Database
from crawler.store.pages import key_of, storable
from crawler.store.schema import PAGES, ROBOTS, SOURCES, URLS, State
from crawler.store.sources import delete_source
from crawler.urls import origin_of

_LOCK_SOURCES = (
    sql.select(SOURCES.c.number)
    .where(SOURCES.c.number.in_(sql.bindparam("numbers")))
    .order_by(SOURCES.c.number)
    .with_for_update()
)
_HAS_COPY = sql.exists().where(PAGES.c.source == URLS.c.source, PAGES.c.key == URLS.c.key)
_STILL_OPEN = sql.select(URLS.c.number, _HAS_COPY).where(
    URLS.c.number.in_(sql.bindparam("numbers")),
    # A lease that ran out, as in a restart of the database, counts until another takes it.
    URLS.c.worker == sql.bindparam("worker"),
    URLS.c.state + 0 <= int(State.LEASED),
)
_MARK = URLS.update().where(URLS.c.number == sql.bindparam("at"))
_ADD_PAGE = PAGES.insert()
_REFRESH = PAGES.update().where(
    PAGES.c.source == sql.bindparam("of"), PAGES.c.key == sql.bindparam("at"), ~PAGES.c.waiting
)
_COUNT = (
    SOURCES.update()
    .where(SOURCES.c.number == sql.bindparam("of"))
    .values(pages_found=SOURCES.c.pages_found + sql.bindparam("more"))
)
_GOT = (State.STORED, State.UNCHANGED)


class Settler:
    def __init__(self, database: Database, settings: CrawlSettings, worker: str) -> None:
        self._database = database
        self._settings = settings
        self._worker = worker
        self._queue = Queue(database)

    def settle(self, connection: sql.Connection, outcomes: list[Outcome], now: float) -> None:
        if self._database.is_postgres:
            # Workers that add the same URLs in different orders would deadlock without this.
            sources = list({outcome.lease.site.number for outcome in outcomes})
            connection.execute(_LOCK_SOURCES, {"numbers": sources})
        found = [row for outcome in outcomes for row in self._learn(connection, outcome, now)]
        asked = {"numbers": [o.lease.number for o in outcomes], "worker": self._worker}
        has_copy = {number: copy for number, copy in connection.execute(_STILL_OPEN, asked)}  # noqa: C416
        # Finds count even where the lease is lost, as this worker will not report them again.
        self._queue.add(connection, found)
        if mine := [outcome for outcome in outcomes if outcome.lease.number in has_copy]:
            self._count(connection, mine)
            self._store_pages(connection, mine, has_copy, now)
            connection.execute(_MARK, [_mark(outcome, now) for outcome in mine])
        pace_hosts(connection, outcomes, now)

    def _learn(
        self, connection: sql.Connection, outcome: Outcome, now: float
    ) -> list[dict[str, Any]]:
        """Record what a visit found out about its site, and return the URLs to add."""
        lease, source = outcome.lease, outcome.lease.site.number
        if outcome.public is not None:
            _update_source(connection, source, public=outcome.public)
        if outcome.robots is not None:
            fetched = {"fetched": now, "body": outcome.robots}
            connection.execute(
                self._database.upsert(ROBOTS)
                .values(source=source, origin=origin_of(lease.url), **fetched)
                .on_conflict_do_update(index_elements=["source", "origin"], set_=fetched)
            )
        if outcome.second_chance:
            self._queue.add_again(connection, source, outcome.second_chance)
        starts = _open(connection, source, outcome.opening) if outcome.opening else []
        if starts is None:
            return []
        return rows_of(starts, source) + rows_of(outcome.finds, source, lease.url, outcome.likeness)

    def _store_pages(
        self,
        connection: sql.Connection,
        outcomes: list[Outcome],
        has_copy: dict[int, bool],
        now: float,
    ) -> None:
        added, refreshed = [], []
        for outcome in outcomes:
            row, lease = outcome.row, outcome.lease
            if row and lease.copy and lease.copy.digest == row.digest:
                at = {"of": lease.site.number, "at": key_of(row.id)}
                refreshed.append(at | {"validators": row.validators, "treatment": row.treatment})
            elif row:
                added.append(row.columns(lease.site.number, now, waiting=has_copy[lease.number]))
        if added:
            connection.execute(_ADD_PAGE, added)
        if refreshed:
            connection.execute(_REFRESH, refreshed)

    def _count(self, connection: sql.Connection, outcomes: list[Outcome]) -> None:
        """Count pages towards the page limit. A second address of a page is not another page."""
        if self._settings.max_pages is None:
            return
        contents = defaultdict(set)
        for outcome in outcomes:
            if outcome.state in _GOT:
                contents[outcome.lease.site.number].add(outcome.content)
        for source, found in contents.items():
            got = sql.exists().where(
                URLS.c.source == source,
                URLS.c.key == PAGES.c.key,
                (URLS.c.state + 0).in_(_GOT),
            )
            known = sql.select(PAGES.c.content).where(
                PAGES.c.source == source, PAGES.c.content.in_(found), got
            )
            more = len(found - set(connection.scalars(known)))
            connection.execute(_COUNT, {"of": source, "more": more})


def _mark(outcome: Outcome, now: float) -> dict[str, Any]:
    return {
        "at": outcome.lease.number,
        "state": int(outcome.state),
        "reason": outcome.reason and str(outcome.reason),
        "detail": outcome.detail and storable(outcome.detail),
        "attempts": outcome.lease.attempts + (outcome.retry_in is not None),
        "due": now + outcome.retry_in if outcome.retry_in else 0,
        "worker": None,
    }


def _update_source(connection: sql.Connection, source: int, **values: object) -> None:
    connection.execute(SOURCES.update().where(SOURCES.c.number == source), values)


def _open(connection: sql.Connection, number: int, opening: Opening) -> list[Find] | None:
    """Fix the source's scope, and return its further start URLs, or None if it cannot go on."""
    source = connection.execute(SOURCES.select().where(SOURCES.c.number == number)).one()
    if not opening.start_works and len(source.given_urls) == 1:
        return None
    remembered = [*source.start_urls, *_absorb_namesakes(connection, number, opening.scope)]
    _update_source(
        connection,
        number,
        name=opening.scope,
        missing_page=opening.missing_page,
        start_urls=list(dict.fromkeys(remembered)),
    )
    origin = origin_of(opening.scope)
    urls = (origin + url.removeprefix(origin_of(url)) for url in source.given_urls + remembered)
    return [Find(url, 0) for url in urls if f"{url}/".startswith(opening.scope)]


def _absorb_namesakes(connection: sql.Connection, number: int, scope: str) -> list[str]:
    """Take over the pages and start URLs of the same site, crawled under another spelling."""
    namesakes = SOURCES.select().where(
        SOURCES.c.name == scope, SOURCES.c.number != number, SOURCES.c.finished.is_not(None)
    )
    start_urls = []
    for other in connection.execute(namesakes.with_for_update(skip_locked=True)).all():
        mine = PAGES.alias()
        held = sql.exists().where(mine.c.source == number, mine.c.key == PAGES.c.key)
        theirs = PAGES.update().where(PAGES.c.source == other.number, ~held)
        connection.execute(theirs.values(source=number))
        if other.used_login:
            _update_source(connection, number, used_login=True)
        delete_source(connection, other.number)
        start_urls += other.start_urls
    return start_urls
