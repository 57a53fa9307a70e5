"""What the owner learns from the query log: which searches fail, and which pages people choose."""

from collections.abc import Callable
from itertools import islice

from flask import Blueprint, Response

from ranker import pin_key
from web.api.parameters import Count, Json
from web.api.routes import api, page
from web.api.schemas import iso_time
from web.records.query_log import LIFETIME_DAYS, LoggedQuery
from web.site import current_site
from web.views.downloads import Grades, qrels_file, queries_file, spreadsheet

ROWS = Count("limit", "How many queries in each list", 50, 1, 10_000)
NEAR_THE_TOP = 3
"""A query's clicks are far down if their mean rank is more than this."""

_LISTS: dict[str, Callable[[LoggedQuery], bool]] = {
    "frequent": lambda entry: True,
    "unanswered": lambda entry: not entry.total,
    "unclicked": lambda entry: entry.total > 0 and not entry.clicked,
    "far_down": lambda entry: (entry.mean_rank or 0) > NEAR_THE_TOP,
}
_COLUMNS = ("query", "searches", "total", "clicks", "mean_rank", "most_clicked", "last_asked")

routes = Blueprint("queries", __name__)


@page(routes, "/owner/queries", "owner/queries.html")
@api(routes, "/owner/queries", "Queries", ROWS)
def asked() -> Json:
    """The most frequent queries: of all, with no results, with no click, and clicked far down."""
    site, entries, limit = current_site(), _logged(), ROWS.read()
    pinned = {pin.query for pin in site.steering.current().pins}
    lists = {
        name: [
            _described(entry) | {"pinned": pin_key(entry.query) in pinned}
            for entry in islice(filter(belongs, entries), limit)
        ]
        for name, belongs in _LISTS.items()
    }
    return {"logging": site.query_log is not None, "kept_days": LIFETIME_DAYS, **lists}


@routes.get("/owner/queries.csv")
def as_spreadsheet() -> Response:
    rows = ([row[name] for name in _COLUMNS] for row in map(_described, _logged()))
    return spreadsheet("queries.csv", [_COLUMNS, *rows])


@routes.get("/owner/clicks/qrels.tsv")
def qrels() -> Response:
    return qrels_file(_clicks_as_grades())


@routes.get("/owner/clicks/queries.jsonl")
def queries() -> Response:
    return queries_file(_clicks_as_grades())


def _logged() -> list[LoggedQuery]:
    log = current_site().query_log
    return log.frequent() if log else []


def _described(entry: LoggedQuery) -> Json:
    return {
        "query": entry.query,
        "searches": entry.searches,
        "total": entry.total,
        "last_asked": iso_time(entry.last_asked),
        "clicks": entry.clicks,
        "mean_rank": entry.mean_rank,
        "most_clicked": entry.clicked[0].id if entry.clicked else None,
    }


def _clicks_as_grades() -> Grades:
    """The most clicked page is the best answer. Where a pin draws the clicks, they say nothing."""
    pinned = {pin.query for pin in current_site().steering.current().pins}
    return {
        entry.query: {
            page.id: 2 if page.clicks == entry.clicked[0].clicks else 1 for page in entry.clicked
        }
        for entry in _logged()
        if entry.clicked and pin_key(entry.query) not in pinned
    }
