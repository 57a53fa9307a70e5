"""A visitor's votes on results: casting them, seeing them and erasing them."""

from urllib.parse import parse_qsl, urlencode

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from web.access import forget_visitor, remember_visitor, visitor_id
from web.api.parameters import Json, Text
from web.api.routes import api, page
from web.api.schemas import iso_time
from web.records.profiles import erase_votes, save_vote, votes_of
from web.site import current_site
from web.views.searching import PAGE_ID, QUERY, page_json, page_number

MAX_QUERY_LENGTH = 500
VOTE_VALUES = {"relevant": 1, "not_relevant": -1, "none": 0}
VOTE = Text("mark", "The vote; `none` takes one back", choices=tuple(VOTE_VALUES), required=True)

routes = Blueprint("profile", __name__)


@page(routes, "/profile", "profile.html")
@api(routes, "/profile", "Profile")
def inspect() -> Json:
    """All that is kept under the visitor's cookie."""
    return _profile_of(visitor_id())


@api(routes, "/profile/marks", "Profile", QUERY, PAGE_ID, VOTE, method="POST")
def mark() -> Json:
    """Vote on a page for a query. The first vote sets the cookie."""
    query, page_id, value = QUERY.read(), PAGE_ID.read(), VOTE_VALUES[VOTE.read()]
    if value:
        page_id = page_json(page_number(page_id))["id"]
    visitor = remember_visitor()
    save_vote(current_site().database, visitor, query[:MAX_QUERY_LENGTH], page_id, value)
    return _profile_of(visitor)


@api(routes, "/profile", "Profile", method="DELETE")
def erase() -> Json:
    """Erase the visitor's votes and cookie."""
    if visitor := visitor_id():
        erase_votes(current_site().database, visitor)
    forget_visitor()
    return _profile_of(None)


@routes.post("/profile/marks")
def vote_and_return() -> ResponseReturnValue:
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
    pages, votes = site.searcher().index.pages, []
    for vote in votes_of(site.database, visitor) if visitor else ():
        number = pages.resolve(vote.page_id)
        votes.append(
            {
                "query": vote.query,
                "id": vote.page_id,
                "title": "" if number is None else pages.title(number),
                "mark": "relevant" if vote.value > 0 else "not_relevant",
                "made": iso_time(vote.made),
            }
        )
    trust = site.profiles.consensus.trust.get(visitor or "", 0.0) if site.profiles else 0.0
    return {"visitor": visitor, "trust": trust, "marks": votes}
