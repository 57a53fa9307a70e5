"""Ends a source's crawl in one transaction, once no URL is left.

New copies replace old ones and pages that are gone are removed, if the removal guard agrees.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import sqlalchemy as sql

from crawler.frontier import summary
from crawler.frontier.duplicates import find_duplicates
from crawler.reasons import Reason
from crawler.report import Report
from crawler.store.pages import batched, key_of
from crawler.store.schema import PAGES, SAMPLES, SOURCES, URLS, State
from crawler.store.sources import guard_notice, is_too_many
from crawler.urls import path_of

_NEW = PAGES.alias("new")
_BATCH = 500


def finish(connection: sql.Connection, source: sql.Row[Any], force: bool, now: float) -> None:
    number = source.number
    mine = URLS.c.source == number
    connection.execute(
        URLS.update()
        .where(mine, URLS.c.state <= State.LEASED)
        .values(state=State.SKIPPED, reason=Reason.MAX_PAGES.value, detail=None)
    )
    connection.execute(SAMPLES.delete().where(SAMPLES.c.source == number))
    _fail_redirect_loops(connection, number)
    failure = summary.failure_of(connection, source)
    result: dict[str, Any] = {"finished": now, "failure": failure}
    # --force empties a source only if its start URL once worked, and so is not mistyped.
    if failure and not (force and set(source.given_urls) <= set(source.start_urls)):
        new = PAGES.c.waiting | (PAGES.c.fetched >= source.started)
        connection.execute(PAGES.delete().where(PAGES.c.source == number, new))
        report = summary.count_reasons(connection, number)
    else:
        report = _keep(connection, source, force)
        result["start_urls"] = _working_starts(connection, source)
        if report.removed:
            result["failure"] = None
    result["report"] = report.to_json()
    connection.execute(SOURCES.update().where(SOURCES.c.number == number), result)


def finish_recording(
    connection: sql.Connection, source: sql.Row[Any], force: bool, now: float
) -> Report:
    """End the run of another's spider, which says nothing about the pages it did not visit."""
    _fail_redirect_loops(connection, source.number)
    changes = Changes(connection, source, visited_only=True).apply(force)
    find_duplicates(connection, source.number)
    report = _counts(connection, source.number) + changes
    done = {"finished": now, "report": report.to_json()}
    connection.execute(SOURCES.update().where(SOURCES.c.number == source.number), done)
    return report


def _counts(connection: sql.Connection, source: int) -> Report:
    return summary.count_pages(connection, source) + summary.count_reasons(connection, source)


def _keep(connection: sql.Connection, source: sql.Row[Any], force: bool) -> Report:
    changes = Changes(connection, source).apply(force)
    _copy_sitemap_facts(connection, source.number)
    find_duplicates(connection, source.number)
    notices = Report(notices=summary.notices(connection, source))
    return _counts(connection, source.number) + changes + notices


def _fail_redirect_loops(connection: sql.Connection, source: int) -> None:
    redirects = sql.select(*URLS.c["url", "detail"]).where(
        URLS.c.source == source, URLS.c.reason == Reason.REDIRECT.value
    )
    leads_to = {url: target for url, target in connection.execute(redirects)}  # noqa: C416
    looping = []
    while leads_to:
        chain = [next(iter(leads_to))]
        while chain[-1] in leads_to:
            chain.append(leads_to.pop(chain[-1]))
        looping += chain[chain.index(chain[-1]) : -1]
    for keys in batched(map(key_of, looping), 500):
        connection.execute(
            URLS.update()
            .where(URLS.c.source == source, URLS.c.key.in_(keys))
            .values(state=State.FAILED, reason=Reason.REDIRECT_LOOP.value, detail=None)
        )
        connection.execute(
            PAGES.delete().where(
                PAGES.c.source == source, PAGES.c.key.in_(keys), PAGES.c.redirect.is_not(None)
            )
        )


def _copy_sitemap_facts(connection: sql.Connection, source: int) -> None:
    # Where a sitemap was not read this time, what it said before still holds.
    all_read = not summary.lacks_a_sitemap(connection, source) and not summary.was_cut_short(
        connection, source
    )
    # A feed soon drops a page, whose date then holds for as long as the page is unchanged.
    modified = sql.func.coalesce(URLS.c.modified, PAGES.c.modified)
    connection.execute(
        PAGES.update()
        .where(PAGES.c.source == source, URLS.c.source == source, URLS.c.key == PAGES.c.key)
        .where(sql.true() if all_read else URLS.c.listed)
        .where((PAGES.c.listed != URLS.c.listed) | PAGES.c.modified.is_distinct_from(modified))
        .values(listed=URLS.c.listed, modified=modified)
    )


def _working_starts(connection: sql.Connection, source: sql.Row[Any]) -> list[str]:
    failed = sql.select(URLS.c.url).where(
        URLS.c.source == source.number, URLS.c.depth == 0, URLS.c.state == State.FAILED
    )
    gone = set(connection.scalars(failed))
    return [url for url in dict.fromkeys(source.given_urls + source.start_urls) if url not in gone]


class Changes:
    def __init__(
        self, connection: sql.Connection, source: sql.Row[Any], *, visited_only: bool = False
    ) -> None:
        self._connection = connection
        self._visited_only = visited_only
        self._source = source
        self._mine = PAGES.c.source == source.number
        self._current = self._mine & ~PAGES.c.waiting

    def apply(self, force: bool) -> Report:
        gone, replaced = self._gone(), self._replaced()
        emptied = [row for row in replaced if row.content and not row.new_content]
        vanishing = {row.content for row in (*gone, *emptied) if row.content}
        moved = self._moved(emptied) | self._found_elsewhere(vanishing, [*gone, *emptied])
        alike = _now_identical(replaced)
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
        if summary.was_cut_short(self._connection, number):
            return []
        met = sql.exists().where(URLS.c.source == number, URLS.c.key == PAGES.c.key)
        responded = (URLS.c.state + 0).in_([State.STORED, State.UNCHANGED, State.UNAVAILABLE])
        not_a_page = URLS.c.reason.in_([Reason.REDIRECT.value, Reason.NOINDEX.value])
        gone = sql.select(*PAGES.c["key", "content"]).where(
            self._current, ~met.where(responded | not_a_page)
        )
        if self._visited_only:
            gone = gone.where(met)
        elif summary.lacks_a_sitemap(self._connection, number):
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
        arrivals = Counter(
            path for path, _ in {(path_of(r.new_redirect), r.content) for r in redirected}
        )
        moved = set()
        for rows in batched(
            (r for r in redirected if arrivals[path_of(r.new_redirect)] == 1), _BATCH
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


def _now_identical(replaced: Iterable[sql.Row[Any]]) -> list[sql.Row[Any]]:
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
    """Whether a page changed so much that the removal guard, once tripped, keeps the old copy."""
    return bool(row.new_title != row.title or row.new_link_count * 2 < row.link_count)
