"""What visitors ask."""

from flask import Blueprint

from web.api.parameters import Count, Json
from web.api.routes import api, page
from web.presentation.text import iso_time
from web.site import current_site

ROWS = Count("limit", "How many queries in each list", 50, 1, 10_000)

routes = Blueprint("queries", __name__)


@page(routes, "/owner/queries", "owner/queries.html")
@api(routes, "/owner/queries", "Queries", ROWS)
def asked() -> Json:
    """The most frequent queries, and the most frequent of those that found nothing."""
    log = current_site().query_log

    def listed(only_unanswered: bool) -> list[Json]:
        entries = log.frequent(ROWS.read(), only_unanswered=only_unanswered) if log else []
        return [vars(entry) | {"last_asked": iso_time(entry.last_asked)} for entry in entries]

    return {"logging": log is not None, "frequent": listed(False), "unanswered": listed(True)}
