"""What was asked, what it found and what was clicked. Nothing about who asked is kept."""

import logging
import threading
import time
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sql

from crawler import LinkvaneError
from web.records.database import CLICKS, QUERY_LOG, Database, digest, normalise_query

MAX_QUERY_LENGTH = 200
MAX_QUERIES = 50_000
LIFETIME_DAYS = 90
FLUSH_SECONDS = 1.0

log = logging.getLogger(__name__)

Row = dict[str, Any]


@dataclass(frozen=True)
class ClickedPage:
    id: str
    clicks: int
    ranks: int  # the sum over its clicks


@dataclass
class LoggedQuery:
    query: str
    searches: int
    total: int
    last_asked: float
    clicked: list[ClickedPage] = field(default_factory=list)  # the most clicked first

    @property
    def clicks(self) -> int:
        return sum(page.clicks for page in self.clicked)

    @property
    def mean_rank(self) -> float | None:
        return sum(page.ranks for page in self.clicked) / self.clicks if self.clicked else None


class _Tally:
    """The rows that await a table. Its `counters` add up, and its other columns are replaced."""

    def __init__(self, table: sql.Table, counters: tuple[str, ...], time_column: str) -> None:
        self.pending: dict[str, Row] = {}
        self._table, self._counters, self._time = table, counters, table.c[time_column]
        (self._key,) = table.primary_key

    def add(self, row: Row) -> None:
        key = row[self._key.name]
        earlier = self.pending.get(key, {})
        sums = {name: row[name] + earlier.get(name, 0) for name in self._counters}
        self.pending[key] = row | sums | {self._time.name: time.time()}

    def write(self, database: Database, connection: sql.Connection, rows: dict[str, Row]) -> None:
        table, oldest = self._table, time.time() - LIFETIME_DAYS * 24 * 3600
        connection.execute(sql.delete(table).where(self._time < oldest))
        if not rows:
            return
        insert = database.upsert(table)
        values = {column.name: column for column in insert.excluded}
        values |= {name: table.c[name] + values[name] for name in self._counters}
        upsert = insert.on_conflict_do_update(index_elements=[self._key], set_=values)
        # In one order, or two processes could lock each other's rows.
        connection.execute(upsert, [rows[key] for key in sorted(rows)])
        count = connection.scalar(sql.select(sql.func.count()).select_from(table)) or 0
        if count > MAX_QUERIES:
            stalest = sql.select(self._key).order_by(self._time).limit(count - MAX_QUERIES)
            connection.execute(sql.delete(table).where(self._key.in_(stalest)))


class QueryLog:
    """Counts in memory and writes once a second, so that no search waits for the store."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._searches = _Tally(QUERY_LOG, ("searches",), "last_asked")
        self._clicks = _Tally(CLICKS, ("clicks", "ranks"), "last_clicked")
        self._counting = threading.Lock()
        self._writing = threading.Lock()

    def add(self, text: str, total: int) -> None:
        self._count(self._searches, {"query": _as_logged(text), "searches": 1, "total": total})

    def add_click(self, text: str, page_id: str, rank: int) -> None:
        query = _as_logged(text)
        row = {"key": digest(query, page_id), "query": query, "page_id": page_id}
        self._count(self._clicks, row | {"clicks": 1, "ranks": rank})

    def flush(self) -> None:
        """Write what has been counted. Each write also erases what is too old."""
        with self._writing:
            with self._counting:
                taken = {tally: tally.pending for tally in (self._searches, self._clicks)}
                self._searches.pending, self._clicks.pending = {}, {}
            try:
                if any(taken.values()):
                    with self._database.transaction() as connection:
                        for tally, rows in taken.items():
                            tally.write(self._database, connection, rows)
            except LinkvaneError as error:
                log.warning("Queries were not logged: %s", error)

    def frequent(self, limit: int | None = None) -> list[LoggedQuery]:
        """The queries with their clicks, the most frequent first."""
        self.flush()
        oldest = time.time() - LIFETIME_DAYS * 24 * 3600
        clicked = defaultdict(list)
        clicks = sql.select(CLICKS).where(CLICKS.c.last_clicked >= oldest)
        for row in self._database.rows(clicks.order_by(CLICKS.c.clicks.desc(), CLICKS.c.page_id)):
            clicked[row.query].append(ClickedPage(row.page_id, row.clicks, row.ranks))
        queries = sql.select(QUERY_LOG).where(QUERY_LOG.c.last_asked >= oldest)
        queries = queries.order_by(QUERY_LOG.c.searches.desc(), QUERY_LOG.c.query).limit(limit)
        return [
            LoggedQuery(row.query, row.searches, row.total, row.last_asked, clicked[row.query])
            for row in self._database.rows(queries)
        ]

    def _count(self, tally: _Tally, row: Row) -> None:
        with self._counting:
            if not (self._searches.pending or self._clicks.pending):
                timer = threading.Timer(FLUSH_SECONDS, self.flush)
                timer.daemon = True
                timer.start()
            tally.add(row)


def _as_logged(text: str) -> str:
    return normalise_query(text)[:MAX_QUERY_LENGTH]
