"""The counts, notices and error messages that a crawl's record of URLs gives."""

from contextlib import suppress
from typing import Any

import sqlalchemy as sql
from sqlalchemy.exc import NoResultFound

from crawler.errors import LinkvaneError
from crawler.frontier.duplicates import stored_html
from crawler.policies.login import has_login_form
from crawler.reasons import CUTTING_SHORT, EMPTY_SHELL, REMEDIES, Reason
from crawler.report import Report
from crawler.store.schema import PAGES, URLS, Role, State

_GOT = (URLS.c.state + 0).in_([State.STORED, State.UNCHANGED])
_HIDING_THE_REST = (Reason.NOT_INCLUDED, Reason.ROBOTS, Reason.NOFOLLOW, Reason.OUT_OF_SCOPE)


def count_pages(connection: sql.Connection, source: int) -> Report:
    """Each page counts once, and its other addresses as duplicates."""
    visited = (URLS.c.source == source) & (URLS.c.key == PAGES.c.key) & _GOT
    pages = (
        sql.select(sql.func.max(URLS.c.state).label("state"))
        .where(PAGES.c.source == source, PAGES.c.same_as.is_(None), visited)
        .group_by(PAGES.c.content)
        .subquery()
    )
    rows = connection.execute(sql.select(pages.c.state, sql.func.count()).group_by(pages.c.state))
    counts = {state: count for state, count in rows}  # noqa: C416
    duplicates = _count(connection, source, _GOT) - sum(counts.values())
    skipped = {Reason.DUPLICATE.value: duplicates} if duplicates else {}
    return Report(counts.get(State.STORED, 0), counts.get(State.UNCHANGED, 0), skipped=skipped)


def count_reasons(connection: sql.Connection, source: int) -> Report:
    report = Report()
    reasons = (
        sql.select(URLS.c.state, URLS.c.reason, sql.func.count())
        .where(URLS.c.source == source, URLS.c.role != Role.GUESSED_SITEMAP)
        .where(URLS.c.reason.is_not(None))
        .group_by(*URLS.c["state", "reason"])
    )
    for state, reason, count in connection.execute(reasons):
        counts = report.skipped if state == State.SKIPPED else report.failed
        counts[reason] = counts.get(reason, 0) + count
    return report


def failure_of(connection: sql.Connection, source: sql.Row[Any]) -> str | None:
    """Why the crawl got no page, if it got none."""
    if _count(connection, source.number, _GOT):
        return None
    start = _last_start(connection, source.number)
    given = source.given_urls[0]
    cause = f"{start.reason} ({start.detail})" if start.detail else start.reason
    where = "" if start.url == given else f", which leads to {start.url}"
    remedy = REMEDIES.get(start.reason, "Check the address in a browser.")
    if start.reason == Reason.FILE_TYPE:
        remedy = "Give the address of a page."
    elif start.reason == Reason.REDIRECT:
        remedy = f"`linkvane why {start.detail}` says what became of that."
    earlier = " The pages stored earlier are kept." if source.start_urls else ""
    return f"No page was stored from {given}{where}: {cause}. {remedy}{earlier}"


def notices(connection: sql.Connection, source: sql.Row[Any]) -> list[str]:
    number, name = source.number, source.name
    found = []
    start, got = _last_start(connection, number), _count(connection, number, _GOT)
    if start.url != source.given_urls[0] and name != source.asked and not source.start_urls:
        found.append(f"{source.given_urls[0]} leads to {start.url}, so the crawl covers {name}.")
    shells = _count(connection, number, URLS.c.detail == EMPTY_SHELL)
    if shells and shells * 3 >= got and source.settings["render"]:
        found.append(
            f"{name} has pages that stay empty when their JavaScript runs ({shells:,} of {got:,}). "
            "Check that robots.txt allows their scripts and data, and that they need no login."
        )
    elif shells and shells * 3 >= got:
        found.append(
            f"{name} has pages that are empty until their JavaScript runs ({shells:,} of "
            f"{got:,}). Crawl with --render to read them."
        )
    elif got == 1 and not was_cut_short(connection, number):
        found += _login_form(connection, source) + _only_one_page(connection, source)
    needs_extra = (URLS.c.reason == Reason.UNREADABLE.value) & URLS.c.detail.contains("pip install")
    advice = sql.select(URLS.c.detail).where(URLS.c.source == number, needs_extra).distinct()
    found += [f"Some files of {name} were left out. {each}" for each in connection.scalars(advice)]
    if example := _first_with(connection, number, Reason.ENDLESS):
        found.append(
            f"Some links of {name} seem to go on without end, and were not followed, such as to "
            f"{example}. {REMEDIES[Reason.ENDLESS]}"
        )
    found += _learnt_rules(connection, source)
    if _count(connection, number, URLS.c.reason == Reason.HOST_DOWN.value):
        found.append(f"{name} stopped answering, so the crawl ended early. Run it again later.")
    if source.start_urls and was_cut_short(connection, number):
        found.append(f"The crawl of {name} was cut short, so no page was removed.")
    return found


def was_cut_short(connection: sql.Connection, source: int) -> bool:
    return bool(_count(connection, source, URLS.c.reason.in_(CUTTING_SHORT)))


def lacks_a_sitemap(connection: sql.Connection, source: int) -> bool:
    is_sitemap = URLS.c.role >= Role.SITEMAP
    return bool(_count(connection, source, is_sitemap & (URLS.c.state + 0 == State.UNAVAILABLE)))


def _learnt_rules(connection: sql.Connection, source: sql.Row[Any]) -> list[str]:
    skipped = (
        sql.select(URLS.c.detail, sql.func.count())
        .where(URLS.c.source == source.number, URLS.c.reason == Reason.LEARNT.value)
        .group_by(URLS.c.detail)
        .order_by(sql.func.count().desc(), URLS.c.detail)
    )
    rules = ", ".join(f"{shape} ({count:,})" for shape, count in connection.execute(skipped))
    notice = f"Rules learnt on {source.name} skipped these addresses: {rules}. "
    return [notice + REMEDIES[Reason.LEARNT]] if rules else []


def _login_form(connection: sql.Connection, source: sql.Row[Any]) -> list[str]:
    mine = (PAGES.c.source == source.number) & PAGES.c.content.is_not(None)
    url = connection.scalar(sql.select(URLS.c.url).where(URLS.c.source == source.number, _GOT))
    with suppress(LinkvaneError, NoResultFound):
        if has_login_form(stored_html(connection, mine, url)):
            return [
                f"The only page found in {source.name} has a login form. To crawl what is behind "
                "it, log in with a browser and give its cookies in --cookies-file."
            ]
    return []


def _only_one_page(connection: sql.Connection, source: sql.Row[Any]) -> list[str]:
    for reason in _HIDING_THE_REST:
        if example := _first_with(connection, source.number, reason):
            return [
                f"Only one page of {source.name} was found. Its links were skipped ({reason}), "
                f"such as the one to {example}. {REMEDIES[reason]}"
            ]
    return []


def _first_with(connection: sql.Connection, source: int, reason: str) -> str | None:
    urls = sql.select(URLS.c.url).where(
        URLS.c.source == source, URLS.c.role <= Role.PAGE, URLS.c.reason == str(reason)
    )
    url: str | None = connection.scalar(urls.order_by(URLS.c.number).limit(1))
    return url


def _last_start(connection: sql.Connection, source: int) -> sql.Row[Any]:
    starts = URLS.select().where(URLS.c.source == source, URLS.c.role == Role.START)
    return connection.execute(starts.order_by(URLS.c.hops.desc()).limit(1)).one()


def _count(connection: sql.Connection, source: int, condition: sql.ColumnElement[bool]) -> int:
    count = sql.select(sql.func.count()).where(URLS.c.source == source, condition)
    return connection.scalar(count) or 0
