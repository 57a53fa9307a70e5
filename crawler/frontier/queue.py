"""Adds URLs to a source's queue."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import sqlalchemy as sql

from crawler.frontier.work import Find
from crawler.reasons import Reason
from crawler.store.database import Database
from crawler.store.pages import key_of, sitemap_key_of
from crawler.store.schema import HOSTS, PAGES, URLS, Role, State
from crawler.urls import origin_of

# These reasons lie in one link and not in its target, so another link may still lead there.
_OF_THE_LINK = (Reason.NOFOLLOW, Reason.MAX_DEPTH, Reason.ENDLESS)
_REOPENED = ("state", "role", "depth", "hops", "referrer", "referrer_content", "reason", "detail")

Row = dict[str, Any]


def rows_of(
    finds: Iterable[Find], source: int, referrer: str | None = None, content: str | None = None
) -> list[Row]:
    return [
        {
            "source": source,
            "key": sitemap_key_of(find.url) if find.role >= Role.SITEMAP else key_of(find.url),
            "url": find.url,
            "origin": origin_of(find.url),
            "role": int(find.role),
            "state": int(State.SKIPPED if find.reason else State.QUEUED),
            "depth": find.depth,
            "hops": find.hops,
            "referrer": referrer,
            "referrer_content": content,
            "modified": find.modified,
            "listed": find.listed,
            "reason": find.reason and str(find.reason),
            "detail": find.detail,
        }
        for find in finds
    ]


class Queue:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, connection: sql.Connection, rows: list[Row]) -> None:
        """Queue or record each URL, unless this crawl knows it already."""
        if not rows:
            return
        connection.execute(self._insert, rows)
        listed = [
            {"of": row["source"], "at": row["key"], "modified": row["modified"], "listed": True}
            for row in rows
            if row["listed"]
        ]
        if listed:
            same = (URLS.c.source == sql.bindparam("of"), URLS.c.key == sql.bindparam("at"))
            connection.execute(URLS.update().where(*same), listed)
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

    @cached_property
    def _insert(self) -> sql.Executable:
        insert = self._database.upsert(URLS)
        new = insert.excluded
        passed_over = sql.or_(*(URLS.c.reason == reason.value for reason in _OF_THE_LINK))
        was_skipped = (URLS.c.state == int(State.SKIPPED)) & passed_over
        is_nearer = (URLS.c.state == int(State.QUEUED)) & (new.depth < URLS.c.depth)
        return insert.on_conflict_do_update(
            index_elements=["source", "key"],
            set_={name: new[name] for name in _REOPENED},
            where=(new.state == int(State.QUEUED)) & (was_skipped | is_nearer),
        )

    @cached_property
    def _add_host(self) -> sql.Executable:
        return self._database.upsert(HOSTS).on_conflict_do_nothing()
