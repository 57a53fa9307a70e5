"""The site's own tables in the store, and one connection pool for each process."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sql
from sqlalchemy.dialects import postgresql, sqlite

from crawler import Store, open_store

_TABLES = sql.MetaData()
_CREATION_LOCK = 0x6C76_7765  # any number that no other user of the database locks


def _query_and_page() -> list[sql.Column[str]]:
    """Queries and ids can be longer than an index entry may be, so `key` is a digest of both."""
    return [
        sql.Column("key", sql.Text, primary_key=True),
        sql.Column("query", sql.Text, nullable=False),
        sql.Column("page_id", sql.Text, nullable=False),
    ]


JUDGEMENTS = sql.Table(
    "judgements", _TABLES, *_query_and_page(), sql.Column("grade", sql.Integer, nullable=False)
)
MARKS = sql.Table(
    "marks",
    _TABLES,
    sql.Column("visitor", sql.Text, primary_key=True),
    *_query_and_page(),
    sql.Column("vote", sql.Integer, nullable=False),
    sql.Column("made", sql.Double, nullable=False),
)
QUERY_LOG = sql.Table(
    "query_log",
    _TABLES,
    sql.Column("query", sql.Text, primary_key=True),
    sql.Column("searches", sql.BigInteger, nullable=False),
    sql.Column("total", sql.BigInteger, nullable=False),
    sql.Column("last_asked", sql.Double, nullable=False),
)


class Database:
    """Opens the store when it is first needed, which is after the server has forked."""

    def __init__(self, location: str | Path) -> None:
        self.location = location
        self._store: Store | None = None
        self._opening = threading.Lock()

    @property
    def store(self) -> Store:
        with self._opening:
            if self._store is None:
                store = open_store(self.location, create=True)
                _create_tables(store.engine)
                self._store = store
            return self._store

    @contextmanager
    def transaction(self) -> Iterator[sql.Connection]:
        with self.store.engine.begin() as connection:
            yield connection

    def rows(self, query: sql.Executable) -> list[sql.Row]:
        with self.store.engine.connect() as connection:
            return list(connection.execute(query))

    def upsert(self, table: sql.Table) -> sqlite.Insert | postgresql.Insert:
        dialect = sqlite if self.store.engine.dialect.name == "sqlite" else postgresql
        return dialect.insert(table)

    def close(self) -> None:
        with self._opening:
            if self._store is not None:
                self._store.close()
                self._store = None


def _create_tables(engine: sql.Engine) -> None:
    with engine.begin() as connection:
        if connection.dialect.name == "postgresql":
            connection.execute(sql.select(sql.func.pg_advisory_xact_lock(_CREATION_LOCK)))
        for table in _TABLES.sorted_tables:
            connection.execute(sql.schema.CreateTable(table, if_not_exists=True))


def tidy_query(text: str) -> str:
    """Queries that differ only in spacing or case are one query. Operators keep their case."""
    words = text.replace("\0", " ").split()
    return " ".join(word if word in ("AND", "OR", "NOT", "TO") else word.lower() for word in words)


def digest(*texts: str) -> str:
    return hashlib.blake2b("\0".join(texts).encode(), digest_size=16).hexdigest()
