"""Follows the steering in a store. Every search reads it, so this imports no SQLAlchemy."""

import json
import logging
import os
import sqlite3
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

from crawler import LinkvaneError, import_extra
from ranker import NO_STEERING, Steering

TABLE = "steering"
POLL_SECONDS = 1.0
RETRY_SECONDS = 10.0
PATIENCE_SECONDS = 0.25
"""How long a search waits for PostgreSQL before it goes on with the steering that it knows."""

_READ = f"SELECT document FROM {TABLE}"

log = logging.getLogger(__name__)


class LiveSteering:
    """The store holds the steering. A copy in the index folder stands in where it is out of reach.

    It holds no lock and no connection, so threads may share it and its process may fork.
    """

    def __init__(self, data_folder: Path, store_location: str) -> None:
        self._copy = data_folder / "index" / "steering.json"
        self._location = store_location
        self._document: str | None = None
        self._steering = NO_STEERING
        self._next_poll = 0.0

    def current(self) -> Steering:
        """The same object for as long as the steering is the same."""
        if self._document is None:
            self.refresh()
        elif time.monotonic() >= self._next_poll:
            self._next_poll = time.monotonic() + RETRY_SECONDS
            if "://" in self._location:
                reading = threading.Thread(target=self.refresh, daemon=True)
                reading.start()
                reading.join(PATIENCE_SECONDS)
            else:
                self.refresh()
        return self._steering

    def refresh(self) -> Steering:
        try:
            stored = self._stored()
            self._take(self._copied() if stored is None else stored)
            self._next_poll = time.monotonic() + POLL_SECONDS
        except (LinkvaneError, OSError, ValueError) as error:
            log.info("The steering cannot be read, so the last known one holds: %s", error)
            if self._document is None:
                self._document = ""
                with suppress(OSError, ValueError):
                    self._take(self._copied())
            self._next_poll = time.monotonic() + RETRY_SECONDS
        return self._steering

    def publish(self) -> None:
        """Read the store now, and renew the copy if its folder can be written to."""
        self.refresh()
        draft = self._copy.with_name(f".steering.{os.getpid()}.{threading.get_ident()}")
        with suppress(OSError):
            if self._document:
                draft.write_text(self._document, encoding="utf-8")
                draft.replace(self._copy)
            else:
                self._copy.unlink()

    def _take(self, document: str) -> None:
        if document != self._document:
            self._steering = Steering.from_json(json.loads(document)) if document else NO_STEERING
            self._document = document

    def _copied(self) -> str:
        return self._copy.read_text(encoding="utf-8") if self._copy.exists() else ""

    def _stored(self) -> str | None:
        """Empty if the store has no steering, and None if there is no store."""
        if "://" in self._location:
            return _from_postgres(self._location)
        path = Path(self._location, "store.sqlite").absolute()
        return _from_sqlite(path) if path.exists() else None


def _from_sqlite(path: Path) -> str:
    # Reading a write-ahead log takes files beside the store, which a read-only folder cannot get.
    is_frozen = not (os.access(path.parent, os.W_OK) or Path(f"{path}-wal").exists())
    address = path.as_uri() + ("?immutable=1" if is_frozen else "?mode=rw")
    try:
        with closing(sqlite3.connect(address, timeout=PATIENCE_SECONDS, uri=True)) as connection:
            if not connection.execute(f"PRAGMA table_info({TABLE})").fetchall():
                return ""
            return "".join(document for (document,) in connection.execute(_READ))
    except sqlite3.Error as error:
        raise LinkvaneError(str(error)) from error


def _from_postgres(location: str) -> str:
    psycopg = import_extra("psycopg", "postgres")
    address = "postgresql://" + location.partition("://")[2]
    try:
        with psycopg.connect(address, connect_timeout=2, client_encoding="utf8") as connection:
            if not connection.execute("SELECT to_regclass(%s)", [TABLE]).fetchone()[0]:
                return ""
            return "".join(document for (document,) in connection.execute(_READ))
    except psycopg.Error as error:
        # Its own words can quote the password.
        raise LinkvaneError(f"PostgreSQL gave {type(error).__name__}.") from None
