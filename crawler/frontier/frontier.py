"""One worker's view of a crawl. Resuming and sharing a crawl are the same thing here."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import sqlalchemy as sql

from crawler.errors import LinkvaneError
from crawler.frontier.commit import Committer
from crawler.frontier.finish import finish
from crawler.frontier.leases import LeaseManager, Worker, reclaim
from crawler.frontier.queue import begin
from crawler.frontier.records import Lease, Outcome
from crawler.frontier.recrawl import compare_with_copies
from crawler.frontier.rules import LearntRules
from crawler.policies.scope import group_by_scope
from crawler.report import Report
from crawler.settings import CrawlSettings
from crawler.store.database import Database
from crawler.store.schema import ROBOTS, SOURCES, URLS, Role, State

SECONDS_BETWEEN_RENEWALS = 2.0
SECONDS_BETWEEN_LOOKS = 0.1
MAX_IDLE_TRANSACTION = 20.0
MAX_UNEXPLAINED_PAUSE = 2.0


@dataclass
class LeaseBatch:
    leases: list[Lease]
    ask_again_in: float = SECONDS_BETWEEN_LOOKS
    is_over: bool = False


class Frontier:
    def __init__(
        self, database: Database, urls: list[str], settings: CrawlSettings, used_login: bool
    ) -> None:
        self._database = database
        self._settings = settings
        self._next_renewal = 0.0
        with database.writing() as connection:
            reclaim(connection, database.now(connection))
        with database.writing() as connection:
            database.take_turns(connection)
            self._sources = sorted(
                {
                    begin(database, connection, scope, starts, settings, used_login)
                    for scope, starts in group_by_scope(urls).items()
                }
            )
        self._worker = Worker()
        self._leases = LeaseManager(database, self._sources, settings, self._worker.name)
        self._committer = Committer(database, settings, self._worker.name)
        self._rules = LearntRules(database, self._sources, settings)

    def exchange(self, outcomes: list[Outcome], in_flight: list[int], wanted: int) -> LeaseBatch:
        """Record finished attempts and lease further URLs. After a failure it can be repeated."""
        if time.monotonic() >= self._next_renewal:
            with self._transaction() as (connection, now):
                self._leases.renew(connection, in_flight + [o.lease.number for o in outcomes], now)
                reclaim(connection, now)
            self._next_renewal = time.monotonic() + SECONDS_BETWEEN_RENEWALS
        if outcomes:
            compare_with_copies(self._database, outcomes)
            with self._transaction() as (connection, now):
                self._rules.learn(connection, self._committer.commit(connection, outcomes, now))
                # In PostgreSQL the locks of a commit would keep other workers waiting meanwhile.
                if not self._database.is_postgres:
                    return self._next_batch(connection, in_flight, wanted, now)
        with self._transaction() as (connection, now):
            return self._next_batch(connection, in_flight, wanted, now)

    def _next_batch(
        self, connection: sql.Connection, in_flight: list[int], wanted: int, now: float
    ) -> LeaseBatch:
        leases = self._leases.acquire(connection, wanted, now)
        batch = LeaseBatch(self._rules.skip(connection, leases))
        if len(batch.leases) < len(leases):
            batch.ask_again_in = 0
        elif not leases and wanted:
            batch.is_over = not in_flight and self._leases.is_over(connection)
            pause = self._leases.seconds_until_ready(connection, now)
            batch.ask_again_in = min(pause or SECONDS_BETWEEN_LOOKS, SECONDS_BETWEEN_RENEWALS)
        return batch

    @contextmanager
    def _transaction(self) -> Iterator[tuple[sql.Connection, float]]:
        """A connection and the time. The database ends the transaction if this worker freezes."""
        with self._database.writing() as connection:
            now = self._database.now_with_idle_limit(connection, MAX_IDLE_TRANSACTION)
            yield connection, now

    def robots(self, source: int, origin: str) -> tuple[bytes, float] | None:
        """The robots.txt that any worker of this crawl has fetched, and its age in seconds."""
        known = sql.select(*ROBOTS.c["body", "fetched"]).where(
            ROBOTS.c.source == source, ROBOTS.c.origin == origin
        )
        with self._database.reading() as connection:
            row = connection.execute(known).first()
            return (row.body, self._database.now(connection) - row.fetched) if row else None

    def progress(self) -> tuple[str, int, int]:
        """The stage, and how many URLs all workers have fetched and know of."""
        wanted = sql.select(URLS.c.state <= State.LEASED, sql.func.count()).where(
            URLS.c.source.in_(self._sources),
            URLS.c.role <= Role.PAGE,
            URLS.c.state + 0 != State.SKIPPED,
        )
        with self._database.reading() as connection:
            rows = connection.execute(wanted.group_by(sql.text("1")))
            counts = {bool(is_open): count for is_open, count in rows}
            stage = self._stage(connection)
        done, known = counts.get(False, 0), sum(counts.values())
        return stage, done, max(done, min(known, self._settings.max_pages or known))

    def _stage(self, connection: sql.Connection) -> str:
        """The label of the progress bar, which says so when the hosts ask for slowness."""
        delay, ready = self._leases.least_delay(connection)
        if ready - self._database.now(connection) > delay + MAX_UNEXPLAINED_PAUSE:
            return "Waiting for a busy or failing host"
        if delay > max(MAX_UNEXPLAINED_PAUSE, self._settings.delay or 0):
            return f"Crawling at the Crawl-delay of {delay:g} s"
        return "Crawling"

    def finish(self) -> Report | None:
        """The report of the whole crawl, or None if there is work again."""
        mine = SOURCES.select().where(SOURCES.c.number.in_(self._sources))
        with self._database.writing() as connection:
            sources = connection.execute(mine.order_by(SOURCES.c.number).with_for_update()).all()
            if not self._leases.is_over(connection) or self._rules.reopen(connection):
                return None
            self._leases.sign_off(connection)
            for source in sources:
                if source.finished is None:
                    finish(connection, source, self._settings.force, self._database.now(connection))
            sources = connection.execute(mine.order_by(SOURCES.c.number)).all()
        self._worker.retire()
        failures = [source.failure for source in sources if source.failure]
        if len(failures) == len(sources):
            raise LinkvaneError("\n".join(failures) or "The site was removed during the crawl.")
        return sum((Report(**source.report) for source in sources), Report(notices=failures))
