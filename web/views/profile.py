"""A visitor's marks: making them, seeing them and erasing them."""

from urllib.parse import parse_qsl, urlencode

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from web.api.parameters import Json, Text
from web.api.routes import api, page
from web.guards.visitor import forget_visitor, remember_visitor, visitor_id
from web.presentation.text import iso_time
from web.records.marks import erase_marks, marks_of, save_mark
from web.site import current_site
from web.views.searching import PAGE_ID, QUERY, page_json, page_number

LONGEST_MARKED_QUERY = 500
VOTES = {"relevant": 1, "not_relevant": -1, "none": 0}
MARK = Text("mark", "The mark; `none` takes one back", choices=tuple(VOTES), required=True)

routes = Blueprint("profile", __name__)


@page(routes, "/profile", "profile.html")
@api(routes, "/profile", "Profile")
def inspect() -> Json:
    """All that is kept under the visitor's cookie."""
    return _profile_of(visitor_id())


@api(routes, "/profile/marks", "Profile", QUERY, PAGE_ID, MARK, method="POST")
def mark() -> Json:
    """Mark a page for a query. The first mark sets the cookie."""
    query, page_id, vote = QUERY.read(), PAGE_ID.read(), VOTES[MARK.read()]
    if vote:
        page_id = page_json(page_number(page_id))["id"]
    visitor = remember_visitor()
    save_mark(current_site().database, visitor, query[:LONGEST_MARKED_QUERY], page_id, vote)
    return _profile_of(visitor)


@api(routes, "/profile", "Profile", method="DELETE")
def erase() -> Json:
    """Erase the visitor's marks and cookie."""
    if visitor := visitor_id():
        erase_marks(current_site().database, visitor)
    forget_visitor()
    return _profile_of(None)


@routes.post("/profile/marks")
def mark_and_return() -> ResponseReturnValue:
    """Back to the search that the form names, or else to the profile."""
    mark()
    if search := urlencode(parse_qsl(request.form.get("search", ""))):
        return redirect(f"{url_for('search.results')}?{search}", 303)
    return redirect(url_for(".inspect"), 303)


@routes.post("/profile/erase")
def erase_and_return() -> ResponseReturnValue:
    erase()
    return redirect(url_for(".inspect"), 303)


def _profile_of(visitor: str | None) -> Json:
    site = current_site()
    pages, marks = site.searcher().index.pages, []
    for made in marks_of(site.database, visitor) if visitor else ():
        number = pages.resolve(made.page_id)
        marks.append(
            {
                "query": made.query,
                "id": made.page_id,
                "title": "" if number is None else pages.title(number),
                "mark": "relevant" if made.vote > 0 else "not_relevant",
                "made": iso_time(made.made),
            }
        )
    trust = site.profiles.consensus.trust.get(visitor or "", 0.0) if site.profiles else 0.0
    return {"visitor": visitor, "trust": trust, "marks": marks}
