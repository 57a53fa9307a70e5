"""The site's own tables in the store, and one connection pool for each process."""

import hashlib
import threading
from contextlib import AbstractContextManager
from typing import Any

import sqlalchemy as sql

from crawler import Store, open_store
from web.records import live_steering

_TABLES = sql.MetaData()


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
VOTES = sql.Table(
    "marks",  # the name in store format 1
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

CLICKS = sql.Table(
    "clicks",
    _TABLES,
    *_query_and_page(),
    sql.Column("clicks", sql.BigInteger, nullable=False),
    sql.Column("ranks", sql.BigInteger, nullable=False),  # their sum
    sql.Column("last_clicked", sql.Double, nullable=False),
)
STEERING = sql.Table(  # at most one row, since every search needs all of it
    live_steering.TABLE,
    _TABLES,
    sql.Column("number", sql.Integer, primary_key=True, autoincrement=False),
    sql.Column("document", sql.Text, nullable=False),
)


class Database:
    """Opens the store when it is first needed, which is after the server has forked."""

    def __init__(self, location: str) -> None:
        self._location = location
        self._store: Store | None = None
        self._opening = threading.Lock()

    @property
    def store(self) -> Store:
        with self._opening:
            if self._store is None:
                store = open_store(self._location, create=True)
                _create_tables(store)
                self._store = store
            return self._store

    def transaction(self) -> AbstractContextManager[sql.Connection]:
        return self.store.database.writing()

    def rows(self, query: sql.Executable) -> list[sql.Row[*tuple[Any, ...]]]:
        with self.store.database.reading() as connection:
            return list(connection.execute(query))

    def upsert(self, table: sql.Table) -> Any:
        return self.store.database.upsert(table)

    def close(self) -> None:
        with self._opening:
            if self._store is not None:
                self._store.close()
                self._store = None


def _create_tables(store: Store) -> None:
    """Looks first, because writing would have to wait for an import that is under way."""
    with store.database.reading() as connection:
        if _TABLES.tables.keys() <= set(sql.inspect(connection).get_table_names()):
            return
    with store.database.writing() as connection:
        store.database.take_turns(connection)
        _TABLES.create_all(connection)


def normalise_query(text: str) -> str:
    """Queries that differ only in spacing or case are one query. Operators keep their case."""
    words = text.replace("\0", " ").split()
    return " ".join(word if word in ("AND", "OR", "NOT", "TO") else word.lower() for word in words)


def digest(*texts: str) -> str:
    return hashlib.blake2b("\0".join(texts).encode(), digest_size=16).hexdigest()
