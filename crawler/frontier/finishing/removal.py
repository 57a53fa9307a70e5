"""Puts a crawl's new copies in place and removes what is gone, if the removal guard agrees."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import sqlalchemy as sql

from crawler.frontier.finishing.summary import lacks_a_sitemap, was_cut_short
from crawler.reasons import Reason
from crawler.report import Report
from crawler.store.guard import guard_notice, is_too_many
from crawler.store.pages import batched, key_of
from crawler.store.schema import PAGES, URLS, State
from crawler.urls import path_of

_NEW = PAGES.alias("new")
_BATCH = 500


class Changes:
    def __init__(self, connection: sql.Connection, source: sql.Row[Any]) -> None:
        self._connection = connection
        self._source = source
        self._mine = PAGES.c.source == source.number
        self._current = self._mine & ~PAGES.c.waiting

    def apply(self, force: bool) -> Report:
        gone, replaced = self._gone(), self._replaced()
        emptied = [row for row in replaced if row.content and not row.new_content]
        vanishing = {row.content for row in (*gone, *emptied) if row.content}
        moved = self._moved(emptied) | self._found_elsewhere(vanishing, [*gone, *emptied])
        alike = _look_alikes(replaced)
        lost = len(vanishing - moved | {row.content for row in alike})
        held = self._held_before()
        if is_too_many(lost, held) and not force:
            suspects = [*emptied, *filter(_is_rewritten, replaced)]
            self._hold_back([*alike, *(row for row in suspects if row.content not in moved)])
            self._promote()
            return Report(notices=[guard_notice(self._source.name, lost, held)])
        for keys in batched((row.key for row in gone), _BATCH):
            self._connection.execute(PAGES.delete().where(self._mine, PAGES.c.key.in_(keys)))
        self._promote()
        return Report(removed=self._count_missing(vanishing))

    def _gone(self) -> list[sql.Row[Any]]:
        number = self._source.number
        if was_cut_short(self._connection, number):
            return []
        met = sql.exists().where(URLS.c.source == number, URLS.c.key == PAGES.c.key)
        answered = (URLS.c.state + 0).in_([State.STORED, State.UNCHANGED, State.UNAVAILABLE])
        not_a_page = URLS.c.reason.in_([Reason.REDIRECT.value, Reason.NOINDEX.value])
        gone = sql.select(*PAGES.c["key", "content"]).where(
            self._current, ~met.where(answered | not_a_page)
        )
        if lacks_a_sitemap(self._connection, number):
            gone = gone.where(met | ~PAGES.c.listed)
        return list(self._connection.execute(gone))

    def _replaced(self) -> list[sql.Row[Any]]:
        compared = ("content", "title", "link_count")
        new = (_NEW.c[name].label(f"new_{name}") for name in (*compared, "wording", "redirect"))
        pairs = sql.select(PAGES.c.key, *PAGES.c[compared], *new).join_from(
            PAGES, _NEW, (_NEW.c.source == PAGES.c.source) & (_NEW.c.key == PAGES.c.key)
        )
        return list(self._connection.execute(pairs.where(self._current, _NEW.c.waiting)))

    def _moved(self, emptied: list[sql.Row[Any]]) -> set[str]:
        """The contents of pages that now redirect, each to a path of its own with its title."""
        redirected = [row for row in emptied if row.new_redirect]
        comers = Counter(
            path for path, _ in {(path_of(r.new_redirect), r.content) for r in redirected}
        )
        moved = set()
        for rows in batched(
            (r for r in redirected if comers[path_of(r.new_redirect)] == 1), _BATCH
        ):
            targets = sql.select(*PAGES.c["id", "title"]).where(
                self._mine, PAGES.c.key.in_([key_of(row.new_redirect) for row in rows])
            )
            titled = set(map(tuple, self._connection.execute(targets)))
            moved |= {row.content for row in rows if (row.new_redirect, row.title) in titled}
        return moved

    def _found_elsewhere(self, contents: set[str], leaving: list[sql.Row[Any]]) -> set[str]:
        keys = {row.key for row in leaving}
        found = set()
        for batch in batched(contents, _BATCH):
            holders = sql.select(*PAGES.c["key", "content"]).where(
                self._mine, PAGES.c.content.in_(batch)
            )
            found |= {
                row.content for row in self._connection.execute(holders) if row.key not in keys
            }
        return found

    def _held_before(self) -> int:
        pages = sql.select(sql.func.count(PAGES.c.content.distinct()))
        earlier = pages.where(self._current, PAGES.c.fetched < self._source.started)
        return self._connection.scalar(earlier) or 0

    def _hold_back(self, rows: list[sql.Row[Any]]) -> None:
        """Drop the new copies of these pages, and the new pages to which they now redirect."""
        new = PAGES.c.waiting | (PAGES.c.fetched >= self._source.started)
        waiting = list({row.key for row in rows})
        while waiting:
            keys, waiting = waiting[:_BATCH], waiting[_BATCH:]
            these = PAGES.delete().where(self._mine, PAGES.c.key.in_(keys), new)
            dropped = self._connection.execute(these.returning(*PAGES.c["key", "redirect"])).all()
            waiting += {key_of(row.redirect) for row in dropped if row.redirect}
            self._connection.execute(
                URLS.update()
                .where(URLS.c.source == self._source.number)
                .where(URLS.c.key.in_([row.key for row in dropped]))
                .values(state=State.SKIPPED, reason=Reason.HELD_BACK.value, detail=None)
            )

    def _promote(self) -> None:
        has_successor = sql.exists().where(
            _NEW.c.source == PAGES.c.source, _NEW.c.key == PAGES.c.key, _NEW.c.waiting
        )
        self._connection.execute(PAGES.delete().where(self._current, has_successor))
        waiting = PAGES.update().where(self._mine, PAGES.c.waiting)
        self._connection.execute(waiting.values(waiting=False))

    def _count_missing(self, contents: set[str]) -> int:
        """How many of these pages no earlier address holds any longer."""
        missing = len(contents)
        for batch in batched(contents, _BATCH):
            kept = sql.select(sql.func.count(PAGES.c.content.distinct())).where(
                self._mine, PAGES.c.content.in_(batch), PAGES.c.fetched < self._source.started
            )
            missing -= self._connection.scalar(kept) or 0
        return missing


def _look_alikes(replaced: Iterable[sql.Row[Any]]) -> list[sql.Row[Any]]:
    """Pages that differed and now have one text or one title, as behind a login page."""
    by_wording, by_title = defaultdict(list), defaultdict(list)
    for row in replaced:
        if row.content and row.new_content:
            by_wording[row.new_wording or row.new_content].append(row)
            if row.new_title != row.title:
                by_title[row.new_title].append(row)
    groups = [rows for rows in by_wording.values() if len({row.content for row in rows}) > 1]
    groups += [rows for rows in by_title.values() if len({row.title for row in rows}) > 1]
    return [row for rows in groups for row in rows]


def _is_rewritten(row: sql.Row[Any]) -> bool:
    """More than an edit. On a bad night only edits are taken."""
    return bool(row.new_title != row.title or row.new_link_count * 2 < row.link_count)
