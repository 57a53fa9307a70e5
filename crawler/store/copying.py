"""Copies a whole store, from either database to either."""

from pathlib import Path

import sqlalchemy as sql

from crawler.errors import LinkvaneError, UsageError
from crawler.progress import Progress, no_progress
from crawler.store.schema import FORMAT, PAGES, SOURCES, TABLES, URLS
from crawler.store.store import open_store

_BATCH = 200


def copy_store(origin: str | Path, target: str | Path, progress: Progress = no_progress) -> int:
    """Copy every table into an empty store, all or nothing, and count the pages."""
    with open_store(origin) as old, open_store(target, create=True) as new:
        if old.location == new.location:
            raise UsageError(f"{old.label} cannot be copied onto itself. Name another store.")
        with old.database.snapshot() as reader, new.database.writing() as writer:
            for table in _tables(reader):
                table.create(writer, checkfirst=True)
                if writer.execute(sql.select(1).select_from(table).limit(1)).first():
                    raise LinkvaneError(
                        f"{new.label} already holds data. Copy into a new folder or database."
                    )
                _copy_rows(table, reader, writer, progress)
            if new.database.is_postgres:
                _advance_sequences(writer)
        return sum(1 for _ in new.entries())


def _tables(connection: sql.Connection) -> list[sql.Table]:
    """The store's own tables, and those that other packages have added."""
    added = sql.MetaData()

    @sql.event.listens_for(added, "column_reflect")
    def use_portable_type(_inspector: object, _table: object, column: dict) -> None:
        column.update(type=column["type"].as_generic(), default=None, autoincrement=False)

    added.reflect(connection, only=lambda name, _: name not in TABLES.tables)
    own = [table for table in TABLES.sorted_tables if table is not FORMAT]
    return [*own, *added.sorted_tables]


def _copy_rows(
    table: sql.Table, reader: sql.Connection, writer: sql.Connection, progress: Progress
) -> None:
    total = reader.scalar(sql.select(sql.func.count()).select_from(table))
    rows = reader.execute(table.select().execution_options(yield_per=_BATCH)).mappings()
    done = 0
    for batch in rows.partitions():
        writer.execute(table.insert(), [dict(row) for row in batch])
        done += len(batch)
        if table is PAGES:
            progress("Copying pages", done, total)


def _advance_sequences(connection: sql.Connection) -> None:
    for table in (SOURCES, URLS):
        sequence = sql.func.pg_get_serial_sequence(table.name, "number")
        connection.execute(sql.select(sql.func.setval(sequence, sql.func.max(table.c.number))))
