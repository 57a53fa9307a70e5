"""A source's queue of URLs: how a crawl begins or joins it, and how URLs are added."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import sqlalchemy as sql

from crawler.errors import LinkvaneError
from crawler.frontier.records import Outlink
from crawler.reasons import Reason
from crawler.settings import CrawlSettings
from crawler.store.database import Database
from crawler.store.pages import key_of, sitemap_key_of
from crawler.store.schema import HOSTS, PAGES, ROBOTS, SAMPLES, SOURCES, URLS, WORKERS, Role, State
from crawler.urls import origin_of

# These reasons lie in one link and not in its target, so another link may still lead there.
_OF_THE_LINK = (Reason.NOFOLLOW, Reason.MAX_DEPTH, Reason.ENDLESS)
_REOPENED = ("state", "role", "depth", "hops", "referrer", "referrer_content", "reason", "detail")

# Where several sitemaps and feeds list a page, the latest of their dates counts.
_DATE = sql.bindparam("date", type_=sql.BigInteger)
_LIST = (
    URLS.update()
    .where(URLS.c.source == sql.bindparam("of"), URLS.c.key == sql.bindparam("at"))
    .values(
        listed=True,
        modified=sql.case(
            (URLS.c.modified < _DATE, _DATE), else_=sql.func.coalesce(URLS.c.modified, _DATE)
        ),
    )
)

Row = dict[str, Any]
# A queue that was filled under other values of these cannot be continued.
_DECIDE_THE_QUEUE = (
    *("max_depth", "include", "exclude", "sitemaps", "render", "max_megabytes"),
    *("ignore_robots", "ignore_noindex", "ignore_nofollow", "always_fetch"),
)
# `scrapy` names code to run and may hold secrets, so it never comes from or goes to a store.
_NOT_STORED = ("force", "scrapy")


def rows_of(
    outlinks: Iterable[Outlink],
    source: int,
    referrer: str | None = None,
    content: str | None = None,
) -> list[Row]:
    return [
        {
            "source": source,
            "key": sitemap_key_of(outlink.url)
            if outlink.role >= Role.SITEMAP
            else key_of(outlink.url),
            "url": outlink.url,
            "origin": origin_of(outlink.url),
            "role": int(outlink.role),
            "state": int(State.SKIPPED if outlink.reason else State.QUEUED),
            "depth": outlink.depth,
            "hops": outlink.hops,
            "referrer": referrer,
            "referrer_content": content,
            "modified": outlink.modified,
            "listed": outlink.listed,
            "reason": outlink.reason and str(outlink.reason),
            "detail": outlink.detail,
        }
        for outlink in outlinks
    ]


class Queue:
    def __init__(self, database: Database) -> None:
        insert = database.upsert(URLS)
        new = insert.excluded
        passed_over = sql.or_(*(URLS.c.reason == reason.value for reason in _OF_THE_LINK))
        was_skipped = (URLS.c.state == int(State.SKIPPED)) & passed_over
        is_nearer = (URLS.c.state == int(State.QUEUED)) & (new.depth < URLS.c.depth)
        self._insert = insert.on_conflict_do_update(
            index_elements=["source", "key"],
            set_={name: new[name] for name in _REOPENED},
            where=(new.state == int(State.QUEUED)) & (was_skipped | is_nearer),
        )
        self._add_host = database.upsert(HOSTS).on_conflict_do_nothing()

    def add(self, connection: sql.Connection, rows: list[Row]) -> None:
        """Queue or record each URL, unless this crawl knows it already."""
        if not rows:
            return
        connection.execute(self._insert, rows)
        listed = [
            {"of": row["source"], "at": row["key"], "date": row["modified"]}
            for row in rows
            if row["listed"]
        ]
        if listed:
            connection.execute(_LIST, listed)
        origins = {row["origin"] for row in rows if not row["reason"]}
        if origins:
            connection.execute(self._add_host, [{"origin": origin} for origin in sorted(origins)])

    def add_again(self, connection: sql.Connection, source: int, url: str) -> None:
        """Give a URL that redirected one more attempt."""
        key = key_of(url)
        redirected = URLS.update().where(
            URLS.c.source == source,
            URLS.c.key == key,
            URLS.c.reason == Reason.REDIRECT.value,
            URLS.c.attempts == 0,
        )
        again = {"state": int(State.QUEUED), "attempts": 1, "reason": None, "detail": None}
        if connection.execute(redirected.values(again)).rowcount:
            its_redirect = (PAGES.c.key == key) & PAGES.c.redirect.is_not(None)
            connection.execute(PAGES.delete().where(PAGES.c.source == source, its_redirect))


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
        Queue(database).add(connection, rows_of([Outlink(urls[0], 0, Role.START)], source.number))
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
    before, now = CrawlSettings.of_json(source.settings), CrawlSettings.of_json(chosen)
    same = all(getattr(before, name) == getattr(now, name) for name in _DECIDE_THE_QUEUE)
    if same and set(urls) <= set(source.given_urls):
        return True
    if connection.scalar(sql.select(sql.exists().where(WORKERS.c.source == source.number))):
        raise LinkvaneError(
            f"A crawl of {source.name} is under way with other start URLs or settings. "
            "Give the same ones to join it, or wait until it ends."
        )
    return False


def _clear_last_crawl(connection: sql.Connection, source: int) -> None:
    for table in (URLS, ROBOTS, SAMPLES):
        connection.execute(table.delete().where(table.c.source == source))
    connection.execute(PAGES.delete().where(PAGES.c.source == source, PAGES.c.waiting))
