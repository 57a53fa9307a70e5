"""Addresses of other views of the same request, and the menus made of them."""

from functools import lru_cache, partial
from typing import NamedTuple
from urllib.parse import quote_plus

from flask import current_app, g, request, url_for

from web.api.routes import JSON_SUFFIX
from web.guards.access import has_owner_session
from web.site import current_site

_quoted = lru_cache(maxsize=256)(partial(quote_plus, safe=":/,="))


class Entry(NamedTuple):
    label: str
    url: str
    current: bool


def here(endpoint: str | None = None, /, **changes: object) -> str:
    """This request's address from its first page, with changes. None drops a parameter."""
    parameters = dict(request.args.lists()) | {"log": None, "offset": None} | changes
    pairs = [
        f"{_quoted(name)}={_quoted(str(value))}"
        for name, values in parameters.items()
        for value in (values if isinstance(values, list) else [values])
        if value is not None
    ]
    return _path_of(endpoint or str(request.endpoint)) + ("?" + "&".join(pairs) if pairs else "")


def _path_of(endpoint: str) -> str:
    """A page of results holds some fifty addresses, made of a few paths and values."""
    paths = g.setdefault("paths", {})
    return paths.get(endpoint) or paths.setdefault(endpoint, url_for(endpoint))


def json_twin() -> str | None:
    offset = request.args.get("offset")
    if request.endpoint == "search.results":
        return here("search.search" + JSON_SUFFIX, offset=offset, facets=1)
    twin = f"{request.endpoint}{JSON_SUFFIX}"
    return here(twin, offset=offset) if twin in current_app.view_functions else None


def site_title() -> str:
    """A visitor who lacks the password is not told whose pages these are."""
    return current_site().title if g.get("admitted") else "linkvane"


def menu() -> list[Entry]:
    site, query = current_site(), request.args.get("q") or None
    area = (request.blueprint or "").partition(".")[0]
    entries = [
        Entry("Search", url_for("search.results", q=query), area == "search"),
        Entry("Compare", url_for("compare.rankings", q=query), area == "compare"),
        Entry("Links", url_for("links.top"), area in ("links", "pages")),
        Entry("Help", url_for("help.syntax"), area == "help"),
    ]
    if site.profiles:
        entries.append(Entry("Profile", url_for("profile.inspect"), area == "profile"))
    if area == "owner" or (site.store_location and has_owner_session()):
        entries.append(Entry("Owner", url_for("owner.sites.overview"), area == "owner"))
    return entries


def link_tabs() -> list[Entry]:
    by = request.args.get("by", "pagerank") if request.endpoint == "links.top" else None
    scores = {"pagerank": "PageRank", "authority": "Authorities", "hub": "Hubs"}
    tabs = [Entry(text, url_for("links.top", by=key), key == by) for key, text in scores.items()]
    tabs += _tabs({"Graph": "links.graph", "Orphans": "links.orphans"})
    return tabs + _tabs({"Broken": "links.broken"} if current_site().store_location else {})


def owner_tabs() -> list[Entry]:
    return _tabs(
        {
            "Sites": "owner.sites.overview",
            "Missing pages": "owner.sites.why",
            "Judge": "owner.judging.pool",
            "Evaluate": "owner.judging.judgements",
            "Queries": "owner.queries.asked",
        }
    )


def _tabs(endpoints: dict[str, str]) -> list[Entry]:
    return [
        Entry(text, url_for(name), name == request.endpoint) for text, name in endpoints.items()
    ]
