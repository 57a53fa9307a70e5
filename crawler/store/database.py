"""Connects to SQLite or PostgreSQL, and holds all that differs between the two."""

import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

import sqlalchemy as sql
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError

from crawler.errors import LinkvaneError, NotFoundError, UsageError, import_extra
from crawler.store.schema import FORMAT, FORMAT_VERSION, PAGES, TABLES

if TYPE_CHECKING:
    import psycopg
    from sqlalchemy.dialects import postgresql, sqlite

FILE_NAME = "store.sqlite"
SECONDS_TO_WAIT_FOR_A_WRITER = 120
_LOCK = 0x6C76_7374  # any number that no other user of the database locks
_CLOCK = "SELECT extract(epoch FROM clock_timestamp())"
_PASSWORDS = re.compile(r"://[^:/]*:(.*)@|password=([^&]*)", re.DOTALL)
_DAMAGE = re.compile("malformed|not a database|no such (table|col)|(relation|column) .* not exist")


class StoreError(LinkvaneError):
    """The database refused the work."""


class StoreAwayError(StoreError):
    """PostgreSQL cannot be reached or gave the work up, so that it is worth trying again."""


class Database:
    def __init__(self, location: str | Path, *, create: bool) -> None:
        self.is_postgres = "://" in str(location)
        if self.is_postgres:
            self.location = str(location)
            self.label = _PASSWORDS.sub(_starred, self.location)
            self.engine = _postgres_engine(self.location, self.label)
        else:
            self.location = self.label = str(Path(location).absolute())
            self.engine = _sqlite_engine(Path(self.location), create)
        try:
            self._prepare(create)
        except BaseException:
            self.engine.dispose()
            raise

    @property
    def remedy_for_damage(self) -> str:
        if self.is_postgres:
            return "Restore a backup into an empty database, or crawl into one."
        return f"Restore {FILE_NAME} from a backup, or delete it and crawl again."

    @contextmanager
    def reading(self) -> Iterator[sql.Connection]:
        with self._explained(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[sql.Connection]:
        """A connection whose queries all see the store as it was at one moment."""
        with self.reading() as connection:
            if self.is_postgres:
                connection.execution_options(isolation_level="REPEATABLE READ")
            else:
                connection.exec_driver_sql("BEGIN")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sql.Connection]:
        """A transaction. The first one upgrades a store of an earlier format."""
        if self._is_outdated:
            self._upgrade()
        with self._transaction() as connection:
            yield connection

    @contextmanager
    def _transaction(self) -> Iterator[sql.Connection]:
        with self._explained(), self.engine.begin() as connection:
            if not self.is_postgres:
                # A transaction that begins by reading could not wait its turn to write.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def take_turns(self, connection: sql.Connection) -> None:
        """Wait for other transactions that called this. SQLite's writers take turns anyway."""
        if self.is_postgres:
            connection.execute(sql.select(sql.func.pg_advisory_xact_lock(_LOCK)))

    def now(self, connection: sql.Connection) -> float:
        """The time on the one clock that all workers share."""
        if not self.is_postgres:
            return time.time()
        return float(connection.exec_driver_sql(_CLOCK).scalar_one())

    def now_with_idle_limit(self, connection: sql.Connection, seconds: float) -> float:
        """As `now`. If this transaction later stands idle so long, the server ends it."""
        if not self.is_postgres:
            return time.time()
        limit = f"set_config('idle_in_transaction_session_timeout', '{seconds * 1000:.0f}', true)"
        return float(connection.exec_driver_sql(f"{_CLOCK}, {limit}").scalar_one())

    def upsert(self, table: sql.Table) -> "postgresql.Insert | sqlite.Insert":
        """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
        if self.is_postgres:
            from sqlalchemy.dialects import postgresql

            return postgresql.insert(table)
        from sqlalchemy.dialects import sqlite

        return sqlite.insert(table)

    def _prepare(self, create: bool) -> None:
        with self.snapshot() as connection:
            version = _format_version(connection)
            is_hollow = version is None and _has_our_tables(connection)
        if is_hollow:
            raise StoreError(
                f"The store in {self.label} has lost its format number. {self.remedy_for_damage}"
            )
        if version is None and not create:
            raise _no_store(self.label)
        if version is None:
            version = self._create_tables()
        self._is_outdated = version < FORMAT_VERSION
        if version > FORMAT_VERSION:
            raise StoreError(
                f"The store in {self.label} has format {version}, and this linkvane reads format "
                f"{FORMAT_VERSION}. Upgrade linkvane, or use another data folder."
            )

    def _upgrade(self) -> None:
        """Add the tables and indexes of later formats. Reading needs none, and adds none."""
        with self._transaction() as connection:
            self.take_turns(connection)
            if (_format_version(connection) or 0) < FORMAT_VERSION:
                TABLES.create_all(connection)
                for index in PAGES.indexes:
                    connection.execute(sql.schema.CreateIndex(index, if_not_exists=True))
                connection.execute(FORMAT.update().values(version=FORMAT_VERSION))
        self._is_outdated = False

    def _create_tables(self) -> int:
        if not self.is_postgres:
            with self.reading() as connection:
                _switch_to_wal(connection)
        with self._transaction() as connection:
            self.take_turns(connection)
            if version := _format_version(connection):
                return version
            if taken := set(sql.inspect(connection).get_table_names()) & set(TABLES.tables):
                raise StoreError(
                    f"{self.label} has a table '{min(taken)}' that is not linkvane's. "
                    "Give linkvane a database of its own."
                )
            TABLES.create_all(connection, checkfirst=False)
            connection.execute(FORMAT.insert().values(version=FORMAT_VERSION))
        return FORMAT_VERSION

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except DBAPIError as error:
            # The original is left out of the chain, as it can quote the password.
            raise self._explanation(error) from None

    def _explanation(self, error: DBAPIError) -> StoreError:
        cause = str(error.orig).strip().partition("\n")[0]
        for found in _PASSWORDS.finditer(self.location if self.is_postgres else ""):
            for piece in filter(None, re.split("[@/]", found[1] or found[2] or "")):
                cause = cause.replace(piece, "***").replace(unquote(piece), "***")
        message = f"The store in {self.label} cannot be used: {cause}."
        if re.search("disk is full|disk I/O|No space", cause):
            return StoreError(f"{message} Free some disk space and run the same command again.")
        if _DAMAGE.search(cause):
            return StoreError(f"{message} {self.remedy_for_damage}")
        if "is locked" in cause:
            return StoreError(f"{message} Wait for the command that is writing to it.")
        is_away = error.connection_invalidated or isinstance(
            error, OperationalError | InterfaceError
        )
        if self.is_postgres and is_away:
            return StoreAwayError(f"{message} Check the address, the login and the server.")
        return StoreError(f"{message} Check that you may read and write it.")


def _format_version(connection: sql.Connection) -> int | None:
    if not sql.inspect(connection).has_table(FORMAT.name):
        return None
    version: int | None = connection.scalar(sql.select(FORMAT.c.version))
    return version


def _has_our_tables(connection: sql.Connection) -> bool:
    return {"sources", "pages", "urls", "robots"} <= set(sql.inspect(connection).get_table_names())


def _no_store(label: str) -> NotFoundError:
    return NotFoundError(
        f"There are no stored pages in {label}. "
        "Run `linkvane crawl URL` or `linkvane import PATH` first."
    )


def _starred(found: re.Match[str]) -> str:
    secret = 1 if found[1] is not None else 2
    return found.string[found.start() : found.start(secret)] + "***" + ("@" if secret == 1 else "")


def _sqlite_engine(folder: Path, create: bool) -> sql.Engine:
    path = folder / FILE_NAME
    if not (create or path.exists()):
        raise _no_store(str(folder))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreError(
            f"The data folder {folder} cannot be made: {error.strerror}. Choose another."
        ) from error

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(
            path, timeout=SECONDS_TO_WAIT_FOR_A_WRITER, check_same_thread=False
        )
        # With a write-ahead log this is safe against crashes, and spares a sync for each commit.
        connection.execute("PRAGMA synchronous = NORMAL")
        return connection

    return sql.create_engine("sqlite://", creator=connect, poolclass=sql.QueuePool)


def _switch_to_wal(connection: sql.Connection) -> None:
    # SQLite does not wait for the lock that this needs, so processes that start together retry.
    for _ in range(100):
        with suppress(OperationalError):
            connection.exec_driver_sql("PRAGMA journal_mode = WAL").all()
            return
        time.sleep(0.02)


def _postgres_engine(location: str, label: str) -> sql.Engine:
    scheme, _, rest = location.partition("://")
    if scheme.lower().partition("+")[0] not in ("postgresql", "postgres"):
        raise UsageError(f"{label} is not a store. Give a folder or postgresql://USER@HOST/NAME.")
    psycopg = import_extra("psycopg", "postgres")
    try:
        options = psycopg.conninfo.conninfo_to_dict(f"postgresql://{rest}")
    except psycopg.Error:
        raise UsageError(
            f"{label} is not a valid address. Write postgresql://USER:PASSWORD@HOST:PORT/NAME, "
            "with %XX for any punctuation in the password."
        ) from None
    defaults = {"connect_timeout": 10, "application_name": "linkvane", "client_encoding": "utf8"}
    # A server that vanishes without closing its connections is noticed within a minute.
    defaults |= {"keepalives_idle": 20, "keepalives_interval": 10, "keepalives_count": 3}
    engine = sql.create_engine(
        "postgresql+psycopg://", connect_args=defaults | options, pool_pre_ping=True
    )
    sql.event.listen(engine, "connect", _prepare_only_without_a_pooler, insert=True)
    return engine


def _prepare_only_without_a_pooler(connection: "psycopg.Connection[Any]", _record: object) -> None:
    """A prepared statement lives in a server process, of which a pooler lends one per transaction.

    A pooler such as PgBouncer is known by the process id that it makes up for each client.
    """
    server_process = connection.execute("SELECT pg_backend_pid()").fetchall()[0][0]
    connection.rollback()
    if server_process != connection.info.backend_pid:
        connection.prepare_threshold = None
