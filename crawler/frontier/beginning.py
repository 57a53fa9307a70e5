"""Begins a source's crawl, or joins the one that is under way or was cut off."""

from dataclasses import asdict
from typing import Any

import sqlalchemy as sql

from crawler.errors import LinkvaneError
from crawler.frontier.queue import Queue, rows_of
from crawler.frontier.work import Find
from crawler.settings import CrawlSettings
from crawler.store.database import Database
from crawler.store.schema import HOSTS, PAGES, ROBOTS, SOURCES, URLS, WORKERS, Role
from crawler.urls import origin_of

# A queue that was filled under other values of these cannot be continued.
_DECIDE_THE_QUEUE = (
    *("max_depth", "include", "exclude", "sitemaps", "render", "max_megabytes"),
    *("ignore_robots", "ignore_noindex", "ignore_nofollow"),
)
_NOT_STORED = ("force",)


def begin(
    database: Database,
    connection: sql.Connection,
    asked: str,
    urls: list[str],
    settings: CrawlSettings,
    used_login: bool,
) -> int:
    """The number of the source whose scope, as far as the URLs tell, is `asked`."""
    source = _source(connection, asked, database.now(connection))
    chosen = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in asdict(settings).items()
        if name not in _NOT_STORED
    }
    changes: dict[str, Any] = {"settings": chosen, "used_login": used_login or source.used_login}
    if not _can_continue(connection, source, urls, chosen):
        _clear_last_crawl(connection, source.number)
        Queue(database).add(connection, rows_of([Find(urls[0], 0, Role.START)], source.number))
        changes |= {"given_urls": urls, "started": database.now(connection), "finished": None}
        # A host that was public stays so, or its DNS could lead a later crawl inside.
        public = True if source.public and not settings.force else None
        changes |= {"pages_found": 0, "public": public, "failure": None}
    connection.execute(SOURCES.update().where(SOURCES.c.number == source.number), changes)
    origins = {origin_of(urls[0]), origin_of(source.name)}
    afresh = {"slots": 1, "delay": 0, "failures": 0}
    connection.execute(HOSTS.update().where(HOSTS.c.origin.in_(origins)), afresh)
    return int(source.number)


def _source(connection: sql.Connection, asked: str, now: float) -> sql.Row[Any]:
    known = SOURCES.select().where((SOURCES.c.asked == asked) | (SOURCES.c.name == asked))
    rows = connection.execute(known.order_by(SOURCES.c.number).with_for_update()).all()
    if rows:
        return min(rows, key=lambda row: row.asked != asked)
    added = SOURCES.insert().values(asked=asked, name=asked, imported=False, started=now)
    return connection.execute(added.returning(SOURCES)).one()


def _can_continue(
    connection: sql.Connection, source: sql.Row[Any], urls: list[str], chosen: dict[str, Any]
) -> bool:
    if source.finished is not None or not source.given_urls:
        return False
    same = all(source.settings.get(name) == chosen[name] for name in _DECIDE_THE_QUEUE)
    if same and set(urls) <= set(source.given_urls):
        return True
    if connection.scalar(sql.select(sql.exists().where(WORKERS.c.source == source.number))):
        raise LinkvaneError(
            f"A crawl of {source.name} is under way with other start URLs or settings. "
            "Give the same ones to join it, or wait until it ends."
        )
    return False


def _clear_last_crawl(connection: sql.Connection, source: int) -> None:
    connection.execute(URLS.delete().where(URLS.c.source == source))
    connection.execute(ROBOTS.delete().where(ROBOTS.c.source == source))
    connection.execute(PAGES.delete().where(PAGES.c.source == source, PAGES.c.waiting))
