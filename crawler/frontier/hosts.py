"""Sets each host's pace from how it has just answered, for all workers together."""

from collections import defaultdict
from typing import Any

import sqlalchemy as sql

from crawler.frontier.work import Outcome, Pace
from crawler.policies import pace
from crawler.reasons import Reason, http_reason
from crawler.store.schema import HOSTS, URLS, Role, State
from crawler.urls import origin_of

_LOCK_HOSTS = (
    HOSTS.select()
    .where(HOSTS.c.origin.in_(sql.bindparam("origins")))
    .order_by(HOSTS.c.origin)
    .with_for_update()
)
_SET_HOST = HOSTS.update().where(HOSTS.c.origin == sql.bindparam("at"))


def pace_hosts(connection: sql.Connection, outcomes: list[Outcome], now: float) -> None:
    visits = defaultdict(list)
    paces: dict[str, Pace] = {}
    for outcome in outcomes:
        if outcome.pace:
            visits[origin_of(outcome.lease.url)].append(outcome)
            paces[origin_of(outcome.lease.url)] = outcome.pace
    changes = [
        _paced(connection, host, visits[host.origin], paces[host.origin], now)
        for host in connection.execute(_LOCK_HOSTS, {"origins": list(paces)}).all()
    ]
    if changes:
        connection.execute(_SET_HOST, changes)


def _paced(
    connection: sql.Connection, host: sql.Row[Any], visits: list[Outcome], usual: Pace, now: float
) -> dict[str, Any]:
    troubled = list(filter(_is_trouble, visits))
    answered = len(visits) - len(troubled)
    weight = sum(pace.failures_worth(visit.reason, visit.retry_after) for visit in troubled)
    failures = 0 if answered else host.failures + weight
    is_down = all(visit.host_is_down for visit in troubled)
    if is_down and failures >= pace.FAILURES_BEFORE_GIVING_UP:
        _give_up(connection, host.origin, troubled[-1])
    # A host that refuses right after it has answered is limiting the rate, and is not out of order.
    refusals = [] if host.failures else [v.reason for v in troubled if _may_be_a_limit(v)]
    delay = pace.adapted_delay(host.delay, answered, refusals, usual)
    is_wary = delay or (is_down and failures >= pace.FAILURES_BEFORE_LOOKING_ELSEWHERE)
    is_new = host.slots == 1 and not host.delay
    slots = usual.slots if is_new else min(usual.slots, host.slots + 1)
    asked_for = (v.retry_after for v in visits if v.retry_after <= pace.LONGEST_RETRY_AFTER)
    pause = max(delay, pace.back_off(failures, usual), *asked_for)
    return {
        "at": host.origin,
        "slots": 1 if is_wary else slots,
        "delay": delay,
        "ready": max(host.ready, now + pause),
        "failures": failures,
    }


def _is_trouble(outcome: Outcome) -> bool:
    failed = outcome.state == State.UNAVAILABLE or outcome.retry_in is not None
    return failed and outcome.lease.role != Role.GUESSED_SITEMAP


def _may_be_a_limit(outcome: Outcome) -> bool:
    """A 503 that comes again is rather the fault of its page."""
    return outcome.reason == http_reason(429) or not outcome.lease.attempts


def _give_up(connection: sql.Connection, origin: str, last: Outcome) -> None:
    queued = URLS.update().where(
        URLS.c.state == State.QUEUED,
        URLS.c.origin == origin,
        URLS.c.source == last.lease.site.number,
    )
    detail = f"request after request failed, the last with {last.reason}"
    connection.execute(
        queued.values(state=State.UNAVAILABLE, reason=Reason.HOST_DOWN.value, detail=detail)
    )
