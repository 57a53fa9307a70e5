"""How often each query was asked, and what it found. Nothing about who asked is kept."""

import logging
import threading
import time
from dataclasses import asdict, dataclass

import sqlalchemy as sql

from crawler import LinkvaneError
from web.records.database import QUERY_LOG, Database, normalise_query

MAX_QUERY_LENGTH = 200
MAX_QUERIES = 50_000
FLUSH_SECONDS = 1.0

log = logging.getLogger(__name__)


@dataclass
class LoggedQuery:
    query: str
    searches: int
    total: int
    last_asked: float


class QueryLog:
    """Counts in memory and writes once a second, so that no search waits for the store."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._pending: dict[str, LoggedQuery] = {}
        self._counting = threading.Lock()
        self._writing = threading.Lock()

    def add(self, text: str, total: int) -> None:
        query = normalise_query(text)[:MAX_QUERY_LENGTH]
        with self._counting:
            if not self._pending:
                timer = threading.Timer(FLUSH_SECONDS, self.flush)
                timer.daemon = True
                timer.start()
            earlier = self._pending.get(query)
            searches = earlier.searches + 1 if earlier else 1
            self._pending[query] = LoggedQuery(query, searches, total, time.time())

    def flush(self) -> None:
        with self._writing:
            with self._counting:
                pending, self._pending = self._pending, {}
            try:
                if pending:
                    # In one order, or two processes could lock each other's rows.
                    self._write([pending[query] for query in sorted(pending)])
            except LinkvaneError as error:
                log.warning("Queries were not logged: %s", error)

    def frequent(self, limit: int, *, only_unanswered: bool = False) -> list[LoggedQuery]:
        self.flush()
        query = sql.select(QUERY_LOG).order_by(QUERY_LOG.c.searches.desc(), QUERY_LOG.c.query)
        if only_unanswered:
            query = query.where(QUERY_LOG.c.total == 0)
        return [LoggedQuery(*row) for row in self._database.rows(query.limit(limit))]

    def _write(self, entries: list[LoggedQuery]) -> None:
        insert = self._database.upsert(QUERY_LOG)
        upsert = insert.on_conflict_do_update(
            index_elements=["query"],
            set_={
                "searches": QUERY_LOG.c.searches + insert.excluded.searches,
                "total": insert.excluded.total,
                "last_asked": insert.excluded.last_asked,
            },
        )
        with self._database.transaction() as connection:
            connection.execute(upsert, [asdict(entry) for entry in entries])
            count = connection.scalar(sql.select(sql.func.count()).select_from(QUERY_LOG)) or 0
            if count > MAX_QUERIES:
                stalest = sql.select(QUERY_LOG.c.query).order_by(QUERY_LOG.c.last_asked)
                surplus = QUERY_LOG.c.query.in_(stalest.limit(count - MAX_QUERIES))
                connection.execute(sql.delete(QUERY_LOG).where(surplus))
