"""Commits outcomes. A page, its outlinks, its URL's state and its host's delay change together."""

from collections import defaultdict
from typing import Any

import sqlalchemy as sql

from crawler.frontier.queue import Queue, rows_of
from crawler.frontier.records import Outcome, Outlink, StartResult
from crawler.policies import politeness, retries
from crawler.policies.politeness import HostLimits
from crawler.reasons import Reason, http_reason
from crawler.settings import CrawlSettings
from crawler.store.database import Database
from crawler.store.pages import key_of, storable
from crawler.store.schema import HOSTS, PAGES, ROBOTS, SOURCES, URLS, Role, State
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
    # An expired lease stays valid until another worker takes the URL.
    URLS.c.worker == sql.bindparam("worker"),
    URLS.c.state + 0 <= int(State.LEASED),
)
_SET_STATE = URLS.update().where(URLS.c.number == sql.bindparam("at"))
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
_LOCK_HOSTS = (
    HOSTS.select()
    .where(HOSTS.c.origin.in_(sql.bindparam("origins")))
    .order_by(HOSTS.c.origin)
    .with_for_update()
)
_SET_HOST = HOSTS.update().where(HOSTS.c.origin == sql.bindparam("at"))


class Committer:
    def __init__(self, database: Database, settings: CrawlSettings, worker: str) -> None:
        self._database = database
        self._settings = settings
        self._worker = worker
        self._queue = Queue(database)

    def commit(
        self, connection: sql.Connection, outcomes: list[Outcome], now: float
    ) -> list[Outcome]:
        """Returns the outcomes that counted, as their leases were still this worker's."""
        if self._database.is_postgres:
            # Workers that add the same URLs in different orders would deadlock without this.
            sources = list({outcome.lease.site.number for outcome in outcomes})
            connection.execute(_LOCK_SOURCES, {"numbers": sources})
        found = [row for outcome in outcomes for row in self._learn(connection, outcome, now)]
        asked = {"numbers": [o.lease.number for o in outcomes], "worker": self._worker}
        has_copy = {number: copy for number, copy in connection.execute(_STILL_OPEN, asked)}  # noqa: C416
        # Outlinks count even where the lease is lost, as this worker will not report them again.
        self._queue.add(connection, found)
        if mine := [outcome for outcome in outcomes if outcome.lease.number in has_copy]:
            self._count(connection, mine)
            self._store_pages(connection, mine, has_copy, now)
            connection.execute(_SET_STATE, [_new_state(outcome, now) for outcome in mine])
        _update_hosts(connection, outcomes, now)
        return mine

    def _learn(
        self, connection: sql.Connection, outcome: Outcome, now: float
    ) -> list[dict[str, Any]]:
        """Record what an attempt found out about its site, and return the URLs to add."""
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
        if outcome.fetch_again:
            self._queue.add_again(connection, source, outcome.fetch_again)
        starts = _open(connection, source, outcome.start_result) if outcome.start_result else []
        if starts is None:
            return []
        return rows_of(starts, source) + rows_of(
            outcome.outlinks, source, lease.url, outcome.loop_fingerprint
        )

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
                fresh = {"validators": row.validators, "treatment": row.treatment}
                refreshed.append(at | fresh | {"links": row.links})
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


def _new_state(outcome: Outcome, now: float) -> dict[str, Any]:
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


def _open(
    connection: sql.Connection, number: int, start_result: StartResult
) -> list[Outlink] | None:
    """Fix the source's scope, and return its further start URLs, or None if it cannot go on."""
    source = connection.execute(SOURCES.select().where(SOURCES.c.number == number)).one()
    if not start_result.start_works and len(source.given_urls) == 1:
        return None
    remembered = [*source.start_urls, *_merge_same_scope(connection, number, start_result.scope)]
    _update_source(
        connection,
        number,
        name=start_result.scope,
        missing_page=start_result.missing_page,
        start_urls=list(dict.fromkeys(remembered)),
    )
    origin = origin_of(start_result.scope)
    urls = (origin + url.removeprefix(origin_of(url)) for url in source.given_urls + remembered)
    return [Outlink(url, 0) for url in urls if f"{url}/".startswith(start_result.scope)]


def _merge_same_scope(connection: sql.Connection, number: int, scope: str) -> list[str]:
    """Take over the pages and start URLs of the same site, crawled under another spelling."""
    same_scope = SOURCES.select().where(
        SOURCES.c.name == scope, SOURCES.c.number != number, SOURCES.c.finished.is_not(None)
    )
    start_urls = []
    for other in connection.execute(same_scope.with_for_update(skip_locked=True)).all():
        mine = PAGES.alias()
        held = sql.exists().where(mine.c.source == number, mine.c.key == PAGES.c.key)
        theirs = PAGES.update().where(PAGES.c.source == other.number, ~held)
        connection.execute(theirs.values(source=number))
        if other.used_login:
            _update_source(connection, number, used_login=True)
        delete_source(connection, other.number)
        start_urls += other.start_urls
    return start_urls


def _update_hosts(connection: sql.Connection, outcomes: list[Outcome], now: float) -> None:
    by_host = defaultdict(list)
    limits: dict[str, HostLimits] = {}
    for outcome in outcomes:
        if outcome.limits:
            by_host[origin_of(outcome.lease.url)].append(outcome)
            limits[origin_of(outcome.lease.url)] = outcome.limits
    changes = [
        _host_after(connection, host, by_host[host.origin], limits[host.origin], now)
        for host in connection.execute(_LOCK_HOSTS, {"origins": list(limits)}).all()
    ]
    if changes:
        connection.execute(_SET_HOST, changes)


def _host_after(
    connection: sql.Connection,
    host: sql.Row[Any],
    outcomes: list[Outcome],
    usual: HostLimits,
    now: float,
) -> dict[str, Any]:
    failed = list(filter(_is_failure, outcomes))
    responded = len(outcomes) - len(failed)
    weight = sum(politeness.failure_weight(o.reason, o.retry_after) for o in failed)
    failures = 0 if responded else host.failures + weight
    is_down = all(outcome.host_is_down for outcome in failed)
    if is_down and failures >= politeness.FAILURES_BEFORE_GIVING_UP:
        _give_up(connection, host.origin, failed[-1])
    # A refusal right after a good response means a rate limit, and not a broken host.
    refusals = [] if host.failures else [o.reason for o in failed if _may_be_rate_limit(o)]
    delay = politeness.adapted_delay(host.delay, responded, refusals, usual)
    one_at_a_time = delay or (is_down and failures >= politeness.FAILURES_BEFORE_LOOKING_ELSEWHERE)
    is_new = host.slots == 1 and not host.delay
    slots = usual.slots if is_new else min(usual.slots, host.slots + 1)
    asked_for = (o.retry_after for o in outcomes if o.retry_after <= retries.MAX_RETRY_AFTER)
    pause = max(delay, politeness.back_off(failures, usual), *asked_for)
    return {
        "at": host.origin,
        "slots": 1 if one_at_a_time else slots,
        "delay": delay,
        "ready": max(host.ready, now + pause),
        "failures": failures,
    }


def _is_failure(outcome: Outcome) -> bool:
    failed = outcome.state == State.UNAVAILABLE or bool(outcome.retry_in)
    return failed and outcome.lease.role != Role.GUESSED_SITEMAP


def _may_be_rate_limit(outcome: Outcome) -> bool:
    """A 503 on a retry suggests a broken page, and not a rate limit."""
    return outcome.reason == http_reason(429) or not outcome.lease.attempts


def _give_up(connection: sql.Connection, origin: str, last: Outcome) -> None:
    queued = URLS.update().where(
        URLS.c.state == State.QUEUED,
        URLS.c.origin == origin,
        URLS.c.source == last.lease.site.number,
    )
    detail = f"request after request failed, the last with {last.reason}"
    connection.execute(
        queued.values(state=State.UNAVAILABLE, reason=Reason.HOST_DOWN.value, detail=detail)
    )
