"""Leases URLs to workers, breadth first, and takes them back from workers that have died.

A lease is also the permission to send a request, so counting the leases of a host, and holding
them back until its delay has passed, makes all workers together as polite as one.
"""

import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sql
from filelock import FileLock, Timeout

from crawler.frontier.records import Lease, Site, StoredCopy
from crawler.policies.politeness import FAILURES_BEFORE_LOOKING_ELSEWHERE
from crawler.settings import CrawlSettings
from crawler.store.database import Database
from crawler.store.schema import HOSTS, PAGES, SOURCES, URLS, WORKERS, Role, State

LEASE_SECONDS = 30.0

_NOW = sql.bindparam("now", type_=sql.Double)
_IS_LEASED = URLS.c.state == int(State.LEASED)
_IS_QUEUED = URLS.c.state == int(State.QUEUED)
_OF_HOST = URLS.c.origin == HOSTS.c.origin
_BUSY = sql.select(sql.func.count()).where(_IS_LEASED, _OF_HOST).scalar_subquery()
_COPY = [PAGES.c[name] for name in StoredCopy._fields]
_TAKE = URLS.update().where(URLS.c.number.in_(sql.bindparam("numbers")))
_SITES = sql.select(
    SOURCES.c.number,
    SOURCES.c.asked,
    SOURCES.c.name,
    sql.cast(SOURCES.c.start_urls, sql.Text) != "[]",
    SOURCES.c.public,
    SOURCES.c.missing_page,
).where(SOURCES.c.number.in_(sql.bindparam("numbers")))


class LeaseManager:
    def __init__(
        self, database: Database, sources: list[int], settings: CrawlSettings, worker: str
    ) -> None:
        self._database = database
        self._settings = settings
        self._worker = worker
        self._sources = sources
        # Adding 0 keeps the planner to the index of the queue, where URLs lie in their order.
        self._mine = (URLS.c.source + 0).in_(sources)
        self._my_sources = SOURCES.c.number.in_(sources)
        is_due = _IS_QUEUED & (URLS.c.due <= _NOW) & self._mine
        self._ready_hosts = (
            sql.select(HOSTS.c.origin, HOSTS.c.slots, HOSTS.c.failures)
            .where(HOSTS.c.ready <= _NOW, HOSTS.c.slots > _BUSY)
            .where(sql.exists().where(is_due, _OF_HOST))
            .order_by(HOSTS.c.ready)
            .limit(sql.bindparam("most"))
            .with_for_update(skip_locked=True, of=HOSTS)
        )
        self._leases_by_host = (
            sql.select(URLS.c.origin, sql.func.count()).where(_IS_LEASED).group_by(URLS.c.origin)
        )
        has_copy = (PAGES.c.source == URLS.c.source) & (PAGES.c.key == URLS.c.key)
        self._next_urls = (
            sql.select(*URLS.c["number", "url", "role", "depth", "hops", "attempts"])
            .add_columns(*URLS.c["referrer", "referrer_content", "source", "listed"], *_COPY)
            .outerjoin(PAGES, has_copy & ~PAGES.c.waiting)
            .where(is_due, URLS.c.origin == sql.bindparam("origin"))
            .order_by(URLS.c.depth, URLS.c.number)
            .limit(sql.bindparam("most"))
            .with_for_update(skip_locked=True, of=URLS)
        )
        # One broken folder fills a long stretch of the queue, and must not pass for a dead host.
        self._scattered_urls = self._next_urls.order_by(None).order_by(URLS.c.attempts, URLS.c.key)

    def acquire(self, connection: sql.Connection, wanted: int, now: float) -> list[Lease]:
        if self._settings.max_pages is not None:
            self._database.take_turns(connection)
            wanted = min(wanted, self._room_for_pages(connection))
        if wanted <= 0:
            return []
        rows = self._choose(connection, wanted, now)
        if not rows:
            return []
        taken = {"state": int(State.LEASED), "worker": self._worker, "due": now + LEASE_SECONDS}
        connection.execute(_TAKE, {"numbers": [row.number for row in rows], **taken})
        found = connection.execute(_SITES, {"numbers": list({row.source for row in rows})})
        sites = {site.number: Site(*site) for site in found}
        return [_lease(row, sites[row.source]) for row in rows]

    def seconds_until_ready(self, connection: sql.Connection, now: float) -> float | None:
        """How long the next host that is only pausing will take, if there is one."""
        has_work = sql.exists().where(_IS_QUEUED, self._mine, _OF_HOST)
        soonest = sql.select(sql.func.min(HOSTS.c.ready)).where(HOSTS.c.ready > now, has_work)
        ready = connection.scalar(soonest)
        return None if ready is None else ready - now

    def least_delay(self, connection: sql.Connection) -> tuple[float, float]:
        """The shortest delay and the earliest turn among the hosts with URLs in the queue."""
        has_work = sql.exists().where(_IS_QUEUED, self._mine, _OF_HOST)
        least = sql.select(sql.func.min(HOSTS.c.delay), sql.func.min(HOSTS.c.ready))
        delay, ready = connection.execute(least.where(has_work)).one()
        return delay or 0.0, ready or 0.0

    def is_over(self, connection: sql.Connection) -> bool:
        if self._settings.max_pages is not None and self._room_for_pages(connection) <= 0:
            open_urls = sql.exists().where(_IS_LEASED, self._mine)
        else:
            open_urls = sql.exists().where(URLS.c.state <= int(State.LEASED), self._mine)
        return not connection.scalar(sql.select(open_urls))

    def renew(self, connection: sql.Connection, numbers: list[int], now: float) -> None:
        mine = _TAKE.where(_IS_LEASED, URLS.c.worker == self._worker)
        connection.execute(mine, {"numbers": numbers, "due": now + LEASE_SECONDS})
        self.sign_off(connection)
        alive = {"name": self._worker, "due": now + LEASE_SECONDS}
        connection.execute(WORKERS.insert(), [alive | {"source": each} for each in self._sources])

    def sign_off(self, connection: sql.Connection) -> None:
        connection.execute(WORKERS.delete().where(WORKERS.c.name == self._worker))

    def _choose(self, connection: sql.Connection, wanted: int, now: float) -> list[sql.Row[Any]]:
        hosts = connection.execute(self._ready_hosts, {"now": now, "most": wanted}).all()
        if not hosts:
            return []
        # Counted again now that the hosts are locked, so that no other worker's lease is missed.
        leased = {origin: busy for origin, busy in connection.execute(self._leases_by_host)}  # noqa: C416
        rows: list[sql.Row[Any]] = []
        for place, (origin, slots, failures) in enumerate(hosts):
            most = min(slots - leased.get(origin, 0), (wanted - len(rows)) // (len(hosts) - place))
            if most <= 0:
                continue
            asked = {"origin": origin, "now": now, "most": most}
            is_failing = failures >= FAILURES_BEFORE_LOOKING_ELSEWHERE
            urls = self._scattered_urls if is_failing else self._next_urls
            found = connection.execute(urls, asked).all()
            if found and self._settings.max_depth is not None:
                # One level at a time, or a quick long way round would give a page its depth.
                level = self._least_open_depth(connection, origin)
                found = [row for row in found if row.depth <= level]
            rows += found
        return rows

    def _least_open_depth(self, connection: sql.Connection, origin: str) -> int:
        depths = sql.select(URLS.c.depth).where(self._mine, URLS.c.origin == origin)
        least = depths.order_by(URLS.c.depth).limit(1)
        found = (connection.scalar(least.where(state)) for state in (_IS_QUEUED, _IS_LEASED))
        return min(int(depth) for depth in found if depth is not None)

    def _room_for_pages(self, connection: sql.Connection) -> int:
        found = sql.select(sql.func.sum(SOURCES.c.pages_found)).where(self._my_sources)
        leased = sql.select(sql.func.count()).where(_IS_LEASED, self._mine)
        used = connection.scalar(sql.select(found.scalar_subquery() + leased.scalar_subquery()))
        return (self._settings.max_pages or 0) - int(used or 0)


def _lease(row: sql.Row[Any], site: Site) -> Lease:
    number, url, role, depth, hops, attempts, referrer, its_content, _, listed, *copy = tuple(row)
    earlier = StoredCopy(*copy) if row.digest else None
    return Lease(
        number, url, Role(role), depth, hops, attempts, referrer, its_content, site, earlier, listed
    )


def reclaim(connection: sql.Connection, now: float) -> None:
    """Queue again what dead workers had leased."""
    names = connection.scalars(sql.select(WORKERS.c.name).distinct()).all()
    dead = [name for name in names if is_dead(name)]
    connection.execute(WORKERS.delete().where((WORKERS.c.due < now) | WORKERS.c.name.in_(dead)))
    lost = sql.select(*URLS.c["number", "origin"]).where(
        _IS_LEASED, (URLS.c.due < now) | URLS.c.worker.in_(dead)
    )
    rows = connection.execute(lost.with_for_update(skip_locked=True)).all()
    if rows:
        numbers = [row.number for row in rows]
        connection.execute(_TAKE, {"numbers": numbers, "state": int(State.QUEUED), "due": 0})
        # The dead worker's last request may have been sent only just now.
        hosts = HOSTS.c.origin.in_({row.origin for row in rows})
        pause = now + HOSTS.c.delay
        connection.execute(HOSTS.update().where(hosts, HOSTS.c.ready < pause).values(ready=pause))
    for name in dead:
        forget(name)


class Worker:
    """A name for this process's leases, and a file lock that shows others at once if it dies."""

    def __init__(self) -> None:
        self.name = secrets.token_hex(8)
        self._lock = FileLock(_lock_file(self.name), thread_local=False)
        with suppress(OSError):  # without it, the leases still end by time
            self._lock.acquire()

    def retire(self) -> None:
        self._lock.release()
        forget(self.name)


def is_dead(name: str) -> bool:
    """False also where nothing is known, as of a worker on another machine."""
    path = _lock_file(name)
    try:
        if not path.exists():
            return False
        with FileLock(path, timeout=0):
            return True
    except (Timeout, OSError):
        return False


def forget(name: str) -> None:
    with suppress(OSError):
        _lock_file(name).unlink()


def _lock_file(name: str) -> Path:
    return Path(tempfile.gettempdir(), f"linkvane-worker-{name}.lock")
