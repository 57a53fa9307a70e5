"""Sources, and the removal guard that keeps one bad crawl or import from emptying one.

A source is one crawled site or one imported path. Each owns its pages.
"""

from dataclasses import asdict, dataclass
from typing import Any

import sqlalchemy as sql

from crawler.report import Report
from crawler.settings import CrawlSettings
from crawler.store.schema import PAGES, ROBOTS, SOURCES, URLS, WORKERS

MAX_UNGUARDED_PAGES = 5
MAX_SHARE = 0.1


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
