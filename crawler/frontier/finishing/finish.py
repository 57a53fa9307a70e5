"""Ends a source's crawl, in one transaction, once no URL is left."""

from typing import Any

import sqlalchemy as sql

from crawler.frontier.finishing import summary
from crawler.frontier.finishing.removal import Changes
from crawler.frontier.finishing.twins import compare_twins
from crawler.reasons import Reason
from crawler.report import Report
from crawler.store.pages import batched, key_of
from crawler.store.schema import PAGES, SOURCES, URLS, State


def finish(connection: sql.Connection, source: sql.Row[Any], force: bool, now: float) -> None:
    number = source.number
    mine = URLS.c.source == number
    connection.execute(
        URLS.update()
        .where(mine, URLS.c.state <= State.LEASED)
        .values(state=State.SKIPPED, reason=Reason.MAX_PAGES.value, detail=None)
    )
    _fail_redirect_loops(connection, number)
    failure = summary.failure_of(connection, source)
    result: dict[str, Any] = {"finished": now, "failure": failure}
    # Only a start URL that once worked can force the last page out: a mistyped one cannot.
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


def _keep(connection: sql.Connection, source: sql.Row[Any], force: bool) -> Report:
    changes = Changes(connection, source).apply(force)
    _copy_sitemap_facts(connection, source.number)
    compare_twins(connection, source.number)
    return (
        summary.count_pages(connection, source.number)
        + summary.count_reasons(connection, source.number)
        + changes
        + Report(notices=summary.notices(connection, source))
    )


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
    connection.execute(
        PAGES.update()
        .where(PAGES.c.source == source, URLS.c.source == source, URLS.c.key == PAGES.c.key)
        .where(sql.true() if all_read else URLS.c.listed)
        .where(
            (PAGES.c.listed != URLS.c.listed) | PAGES.c.modified.is_distinct_from(URLS.c.modified)
        )
        .values(listed=URLS.c.listed, modified=URLS.c.modified)
    )


def _working_starts(connection: sql.Connection, source: sql.Row[Any]) -> list[str]:
    failed = sql.select(URLS.c.url).where(
        URLS.c.source == source.number, URLS.c.depth == 0, URLS.c.state == State.FAILED
    )
    gone = set(connection.scalars(failed))
    return [url for url in dict.fromkeys(source.given_urls + source.start_urls) if url not in gone]
