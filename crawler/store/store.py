"""The store as the other packages see it."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Self

import sqlalchemy as sql

from crawler.errors import UsageError
from crawler.report import Report
from crawler.store import inspection
from crawler.store.database import Database
from crawler.store.folding import fold
from crawler.store.imports import Import
from crawler.store.inspection import BrokenLink, StoreStatus, Verdict
from crawler.store.pages import PageEntry, StoredPage, batched, decompress, key_of
from crawler.store.schema import PAGES, SOURCES
from crawler.store.sources import HAS_PAGES, Source, delete_source, list_sources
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
            return iter(fold(connection).entries.values())

    def entries_and_aliases(self) -> tuple[list[PageEntry], dict[str, str]]:
        """Both as they were at one moment, for the cost of one."""
        with self.database.reading() as connection:
            folding = fold(connection)
        return list(folding.entries.values()), folding.aliases

    def aliases(self) -> dict[str, str]:
        """For every other address of a page, that page's id."""
        with self.database.reading() as connection:
            return fold(connection).aliases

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
            before = fold(connection)
            prefixes = spellings_of(prefix)
            ids = {
                entry.id
                for entry in before.entries.values()
                if entry.id.startswith(prefixes)
                or entry.url.startswith(prefixes)
                or entry.source in prefixes
            }
            ids |= {before.aliases[url] for url in prefixes if url in before.aliases}
            # A twin that stayed would take the removed page's place.
            twins = [
                url
                for url, page_id in before.aliases.items()
                if page_id in ids or url.startswith(prefixes)
            ]
            for keys in batched(map(key_of, [*ids, *twins]), _BATCH):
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


def _forget_emptied(connection: sql.Connection, names: set[str]) -> None:
    """A site with no page left is forgotten, so that no scheduled crawl brings it back."""
    empty = sql.select(*SOURCES.c["number", "name"]).where(~HAS_PAGES)
    for number, name in connection.execute(empty).all():
        if name in names:
            delete_source(connection, number)
