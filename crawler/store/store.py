"""The store as the other packages see it: open it, read it, change it, copy it."""

from collections.abc import Generator, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Self

import sqlalchemy as sql
from sqlalchemy.engine.interfaces import ReflectedColumn

from crawler.errors import LinkvaneError, UsageError
from crawler.report import Progress, Report, no_progress
from crawler.store import inspection
from crawler.store.canonical import (
    canonical_pages,
    canonical_pages_around,
    entries_by_id,
    ids_starting_with,
)
from crawler.store.database import Database
from crawler.store.inspection import BrokenLink, StoreStatus, Verdict
from crawler.store.pages import PageEntry, StoredPage, batched, decompress, key_of, storable
from crawler.store.schema import FORMAT, PAGES, SOURCES, TABLES, URLS
from crawler.store.sources import HAS_PAGES, Import, Source, delete_source, list_sources
from crawler.urls import spellings_of

_BATCH = 100
_BODIES = (
    sql.select(
        *PAGES.c["id", "url", "media_type", "body", "headers", "modified", "fetched", "source"],
        PAGES.c.imported,
        SOURCES.c.name,
    )
    .join_from(PAGES, SOURCES, PAGES.c.source == SOURCES.c.number)
    .where(PAGES.c.key.in_(sql.bindparam("keys")), ~PAGES.c.waiting, PAGES.c.content.is_not(None))
)


def open_store(location: str | Path, *, create: bool = False) -> "Store":
    """Open the store in a data folder, or at a postgresql:// address."""
    return Store(Database(location, create=create))


class Store:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.engine = database.engine
        self.location = database.location
        """Opens the same store in another process. It can hold a password: show `label`."""
        self.label = database.label

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.dispose()

    def entries(self) -> Iterator[PageEntry]:
        """The pages to index, in no promised order."""
        with self.database.reading() as connection:
            return iter(canonical_pages(connection).entries.values())

    def entries_by_id(self) -> Generator[PageEntry, None, None]:
        """The pages to index in the order of their ids, read as they are asked for."""
        with self.database.snapshot() as connection:
            yield from entries_by_id(connection)

    def entries_and_aliases(self) -> tuple[list[PageEntry], dict[str, str]]:
        """Both as they were at one moment, for the cost of one."""
        with self.database.reading() as connection:
            canonical = canonical_pages(connection)
        return list(canonical.entries.values()), canonical.aliases

    def aliases(self) -> dict[str, str]:
        """For every other address of a page, that page's id."""
        with self.database.reading() as connection:
            return canonical_pages(connection).aliases

    def pages(self, ids: Iterable[str]) -> Iterator[StoredPage]:
        """The pages with these ids, in that order. An id that is not stored is passed over."""
        for batch in batched(ids, _BATCH):
            with self.database.reading() as connection:
                rows = connection.execute(_BODIES, {"keys": list(map(key_of, batch))}).all()
            latest = {row.id: row for row in sorted(rows, key=lambda r: (r.fetched, r.source))}
            for row in filter(None, map(latest.get, batch)):
                yield StoredPage(
                    row.id,
                    row.url,
                    row.name,
                    row.media_type,
                    decompress(row.body, row.id),
                    row.headers,
                    row.modified,
                    row.imported,
                )

    def replace_source(
        self,
        source: str,
        pages: Iterable[StoredPage],
        *,
        aliases: Mapping[str, str] | None = None,
        force: bool = False,
    ) -> Report:
        """Make these the pages of an import. With no pages, and no force, nothing changes.

        `aliases` is read after the last page, so the iterator may still be filling it.
        """
        with self.database.writing() as connection:
            known = {} if aliases is None else aliases
            return Import(self.database, connection, source).run(pages, known, force)

    def remove(self, prefix: str) -> int:
        """Delete the pages whose address starts so, or the source so named, and count them."""
        if not prefix.strip():
            raise UsageError("Give the address of a page, or the start of many addresses.")
        with self.database.writing() as connection:
            prefixes = spellings_of(storable(prefix))
            before = canonical_pages_around(connection, _named_by(connection, prefixes))
            ids = {
                entry.id
                for entry in before.entries.values()
                if entry.id.startswith(prefixes)
                or entry.url.startswith(prefixes)
                or entry.source in prefixes
            }
            ids |= {before.aliases[url] for url in prefixes if url in before.aliases}
            # A duplicate that stayed would take the removed page's place.
            duplicates = [
                url
                for url, page_id in before.aliases.items()
                if page_id in ids or url.startswith(prefixes)
            ]
            for keys in batched(map(key_of, [*ids, *duplicates]), _BATCH):
                connection.execute(PAGES.delete().where(PAGES.c.key.in_(keys)))
            _forget_emptied(connection, {before.entries[i].source for i in ids} | set(prefixes))
        return len(ids)

    def sources(self) -> list[Source]:
        with self.database.reading() as connection:
            return list_sources(connection)

    def last_report(self, source: str) -> Report | None:
        return next((known.report for known in self.sources() if known.name == source), None)

    def used_login(self) -> bool:
        return any(source.used_login for source in self.sources())

    def why(self, url: str) -> Verdict:
        """Whether a page is held for indexing and, if not, what kept it out."""
        with self.database.snapshot() as connection:
            return inspection.why(connection, url)

    def broken_links(self) -> list[BrokenLink]:
        with self.database.snapshot() as connection:
            return inspection.broken_links(connection)

    def status(self) -> StoreStatus:
        with self.database.snapshot() as connection:
            return inspection.status(connection, self.label)

    def check(self) -> list[str]:
        """Read the whole store. Each fault that is found comes with its remedy."""
        return inspection.check(self.database)


def _named_by(connection: sql.Connection, prefixes: tuple[str, ...]) -> Iterator[str]:
    named = sql.select(SOURCES.c.number).where(SOURCES.c.name.in_(prefixes))
    yield from connection.scalars(sql.select(PAGES.c.id).where(PAGES.c.source.in_(named)))
    for prefix in prefixes:
        yield from ids_starting_with(connection, prefix)


def _forget_emptied(connection: sql.Connection, names: set[str]) -> None:
    """A site with no page left is forgotten, so that no scheduled crawl brings it back."""
    empty = sql.select(*SOURCES.c["number", "name"]).where(~HAS_PAGES)
    for number, name in connection.execute(empty).all():
        if name in names:
            delete_source(connection, number)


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
        return new.status().pages


def _tables(connection: sql.Connection) -> list[sql.Table]:
    """The store's own tables, and those that other packages have added."""
    added = sql.MetaData()

    @sql.event.listens_for(added, "column_reflect")
    def use_portable_type(_inspector: object, _table: object, column: ReflectedColumn) -> None:
        column["type"] = column["type"].as_generic()
        column["default"], column["autoincrement"] = None, False

    present = set(sql.inspect(connection).get_table_names()) - {FORMAT.name}
    for name in present - TABLES.tables.keys():
        sql.Table(name, added, autoload_with=connection)
    own = [table for table in TABLES.sorted_tables if table.name in present]
    return [*own, *added.sorted_tables]


def _copy_rows(
    table: sql.Table, reader: sql.Connection, writer: sql.Connection, progress: Progress
) -> None:
    total = reader.scalar(sql.select(sql.func.count()).select_from(table))
    rows = reader.execute(table.select().execution_options(yield_per=_BATCH))
    done = 0
    for batch in rows.partitions():
        writer.execute(
            table.insert(), [dict(zip(table.c.keys(), row, strict=True)) for row in batch]
        )
        done += len(batch)
        if table is PAGES:
            progress("Copying pages", done, total)


def _advance_sequences(connection: sql.Connection) -> None:
    for table in (SOURCES, URLS):
        sequence = sql.func.pg_get_serial_sequence(table.name, "number")
        connection.execute(sql.select(sql.func.setval(sequence, sql.func.max(table.c.number))))
