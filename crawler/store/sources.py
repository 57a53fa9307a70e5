"""Sources: listing, deleting and importing them, and the guard against emptying one by mistake.

A source is one crawled site or one imported path. Each owns its pages.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import sqlalchemy as sql

from crawler.report import Report
from crawler.settings import CrawlSettings
from crawler.store.database import Database
from crawler.store.pages import PageRow, StoredPage, batched, key_of, storable
from crawler.store.schema import PAGES, ROBOTS, SOURCES, URLS, WORKERS

MAX_UNGUARDED_PAGES = 5
MAX_SHARE = 0.1
_BATCH = 200


@dataclass(frozen=True)
class Source:
    name: str
    imported: bool
    start_urls: tuple[str, ...]
    settings: CrawlSettings  # those of the latest crawl
    used_login: bool
    finished: float | None  # None while a crawl is under way or was cut off
    report: Report | None
    failure: str | None  # why the latest crawl got no page

    @classmethod
    def of_row(cls, row: sql.Row[Any]) -> "Source":
        return cls(
            row.name,
            row.imported,
            tuple(row.start_urls or row.given_urls),
            CrawlSettings.of_json(row.settings),
            row.used_login,
            row.finished,
            Report(**row.report) if row.report else None,
            row.failure,
        )

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "settings"}


HAS_PAGES = sql.exists().where(PAGES.c.source == SOURCES.c.number, PAGES.c.content.is_not(None))


def list_sources(connection: sql.Connection) -> list[Source]:
    """All but those whose only crawl came to nothing, which are kept just to explain it."""
    listed = SOURCES.select().where(HAS_PAGES | SOURCES.c.finished.is_(None))
    return [Source.of_row(row) for row in connection.execute(listed.order_by(SOURCES.c.name))]


def delete_source(connection: sql.Connection, number: int) -> None:
    for table in (PAGES, URLS, ROBOTS, WORKERS):
        connection.execute(table.delete().where(table.c.source == number))
    connection.execute(SOURCES.delete().where(SOURCES.c.number == number))


def is_too_many(lost: int, held: int) -> bool:
    return lost > MAX_UNGUARDED_PAGES and lost > held * MAX_SHARE


def guard_notice(source: str, lost: int, held: int) -> str:
    return (
        f"{lost:,} of the {held:,} pages of {source} would be removed or replaced, so all were "
        "kept. If they really are gone, run the command again with --force."
    )


def _file_name(page_id: str) -> str:
    return page_id.removesuffix("index.html").rstrip("/").rpartition("/")[2]


class Import:
    """Replaces the pages of an imported source, in one transaction."""

    def __init__(self, database: Database, connection: sql.Connection, source: str) -> None:
        self._connection = connection
        self._name = storable(source)
        self._now = database.now(connection)
        self._report = Report()
        added = {"asked": self._name, "name": self._name, "imported": True, "started": self._now}
        self._number = connection.execute(
            database.upsert(SOURCES)
            .values(added)
            .on_conflict_do_update(index_elements=["asked"], set_=added)
            .returning(SOURCES.c.number)
        ).scalar_one()
        self._mine = PAGES.c.source == self._number

    def run(self, pages: Iterable[StoredPage], aliases: Mapping[str, str], force: bool) -> Report:
        held = sql.select(*PAGES.c["key", "digest", "modified"])
        rows = self._connection.execute(held.where(self._mine, PAGES.c.content.is_not(None)))
        earlier = {key: (digest, modified) for key, digest, modified in rows}
        self._connection.execute(PAGES.delete().where(self._mine, PAGES.c.content.is_(None)))
        seen: set[bytes] = set()
        for batch in batched(self._changed(pages, earlier, seen), _BATCH):
            self._delete([key for row in batch if (key := key_of(row.id)) in earlier])
            self._insert(batch)
        if not seen and not (force and earlier):
            self._connection.rollback()
            return self._report

        gone = earlier.keys() - seen
        lost = gone - self._moved(gone, earlier.keys()) if gone else gone
        if is_too_many(len(lost), len(earlier)) and not force:
            self._report.notices.append(guard_notice(self._name, len(lost), len(earlier)))
            seen |= lost
            gone -= lost
        self._delete(gone)
        self._report.removed = len(gone)
        redirects = (PageRow.of_redirect(url, target) for url, target in aliases.items())
        for batch in batched((row for row in redirects if key_of(row.id) not in seen), _BATCH):
            self._insert(batch)
        self._note_shared_ids()
        done = {"finished": self._now, "report": self._report.to_json()}
        self._connection.execute(SOURCES.update().where(SOURCES.c.number == self._number), done)
        return self._report

    def _moved(self, gone: set[bytes], earlier: Collection[bytes]) -> set[bytes]:
        """The pages that are gone whose content is still here, or whose file name is new here."""
        held = sql.select(*PAGES.c["key", "id", "content"]).where(self._mine)
        rows = self._connection.execute(held).all()
        contents = {row.content for row in rows if row.key not in gone}
        new_names = Counter(_file_name(row.id) for row in rows if row.key not in earlier)
        moved = set()
        for key, page_id, content in sorted(rows, key=lambda row: row.content not in contents):
            if key in gone and (content in contents or new_names[_file_name(page_id)] > 0):
                new_names[_file_name(page_id)] -= 1
                moved.add(key)
        return moved

    def _changed(
        self,
        pages: Iterable[StoredPage],
        earlier: Mapping[bytes, tuple[str, int | None]],
        seen: set[bytes],
    ) -> Iterator[PageRow]:
        report = self._report
        for row in map(PageRow.of_page, pages):
            key = key_of(row.id)
            if key in seen:
                if "repeated id" not in report.skipped:
                    report.notices.append(
                        f"{self._name} has the id {row.id!r} more than once. Only the first page "
                        "with each id was imported, so give every record its own."
                    )
                report.skipped["repeated id"] = report.skipped.get("repeated id", 0) + 1
            elif earlier.get(key) == (row.digest, row.modified):
                report.unchanged += 1
            else:
                report.stored += 1
                yield row
            seen.add(key)

    def _insert(self, rows: list[PageRow]) -> None:
        columns = [row.columns(self._number, self._now) for row in rows]
        self._connection.execute(PAGES.insert(), columns)

    def _delete(self, keys: Iterable[bytes]) -> None:
        for batch in batched(keys, _BATCH):
            self._connection.execute(PAGES.delete().where(self._mine, PAGES.c.key.in_(batch)))

    def _note_shared_ids(self) -> None:
        other = PAGES.alias()
        elsewhere = sql.exists().where(
            other.c.key == PAGES.c.key, other.c.source != self._number, other.c.content.is_not(None)
        )
        count = sql.select(sql.func.count(PAGES.c.content)).where(self._mine, elsewhere)
        if shared := self._connection.scalar(count):
            self._report.notices.append(
                f"Another source also holds {shared:,} of the ids in {self._name}. "
                "Of each, the copy that was stored last is indexed."
            )
