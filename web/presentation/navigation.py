"""The links on a page: menus, tabs, filters, and variations of the current search."""

from functools import lru_cache, partial
from typing import NamedTuple
from urllib.parse import quote_plus

from flask import current_app, g, request, url_for
from flask_babel import gettext

from web.access import has_owner_session
from web.api.parameters import Json
from web.api.routes import JSON_SUFFIX
from web.languages import LANGUAGE_PARAMETER, translatable
from web.site import current_site
from web.views.searching import NOT_RELEVANT, RANKING, RELEVANT

_quoted = lru_cache(maxsize=256)(partial(quote_plus, safe=":/,="))
FILTER_LABELS = {
    "site": translatable("Site"),
    "path": translatable("Folder"),
    "lang": translatable("Language"),
    "type": translatable("Type"),
    "date": translatable("Date"),
}
KEPT_WHILE_TYPING = [
    *(option.name for option in RANKING if option not in (RELEVANT, NOT_RELEVANT)),
    "limit",
    LANGUAGE_PARAMETER,
]


class Entry(NamedTuple):
    label: str
    url: str
    current: bool


def here(endpoint: str | None = None, /, **changes: object) -> str:
    """The current address with changed parameters and no offset. None drops a parameter."""
    parameters = dict(request.args.lists()) | {"log": None, "offset": None} | changes
    pairs = [
        f"{_quoted(name)}={_quoted(str(value))}"
        for name, values in parameters.items()
        for value in (values if isinstance(values, list) else [values])
        if value is not None
    ]
    return _path_of(endpoint or str(request.endpoint)) + ("?" + "&".join(pairs) if pairs else "")


def _path_of(endpoint: str) -> str:
    """Cached for the request, because a page of results builds some fifty links to a few paths."""
    paths: dict[str, str] = g.setdefault("paths", {})
    return paths.get(endpoint) or paths.setdefault(endpoint, url_for(endpoint))


def json_url() -> str | None:
    offset = request.args.get("offset")
    if request.endpoint == "search.results":
        return here("search.search" + JSON_SUFFIX, offset=offset, facets=1)
    endpoint = f"{request.endpoint}{JSON_SUFFIX}"
    return here(endpoint, offset=offset) if endpoint in current_app.view_functions else None


def site_title() -> str:
    """A visitor who lacks the password is not told whose pages these are."""
    return current_site().title if g.get("admitted") else "linkvane"


def menu() -> list[Entry]:
    site, query = current_site(), request.args.get("q") or None
    area = (request.blueprint or "").partition(".")[0]
    language = request.args.get(LANGUAGE_PARAMETER)
    entries = [
        Entry(gettext("Search"), url_for("search.results", q=query, ui=language), area == "search"),
        Entry(gettext("Compare"), url_for("compare.rankings", q=query), area == "compare"),
        Entry(gettext("Links"), url_for("links.top"), area in ("links", "pages")),
        Entry(gettext("Help"), url_for("help.syntax", ui=language), area == "help"),
    ]
    if site.profiles:
        entries.append(Entry(gettext("Profile"), url_for("profile.inspect"), area == "profile"))
    if area == "owner" or (site.store_location and has_owner_session()):
        entries.append(Entry(gettext("Owner"), url_for("owner.sites.overview"), area == "owner"))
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


def active_filters() -> list[tuple[str, str, str]]:
    """Each filter's label and value, and the address without it."""
    return [
        (gettext(label), request.args[name], here(**{name: None}))
        for name, label in FILTER_LABELS.items()
        if request.args.get(name)
    ]


def filter_menus(answer: Json) -> list[tuple[str, list[tuple[str, int, str]]]]:
    """Each filter that would narrow these results, with its values, counts and addresses."""
    menus = []
    for name, label in FILTER_LABELS.items():
        choices = answer["facets"].get(name, [])
        if any(choice["count"] < answer["total"] for choice in choices):
            rows = [(c["value"], c["count"], here(**{name: c["value"]})) for c in choices]
            menus.append((gettext(label), rows))
    return menus


def feedback_url(query: str, page_id: str, chosen: str | None) -> str:
    """This search with the page added to the `chosen` kind of feedback, or removed if None."""
    feedback = {}
    for kind in (RELEVANT, NOT_RELEVANT):
        pages = [other for other in kind.read() if other != page_id]
        feedback[kind.name] = (
            [*pages, page_id][-kind.max_values :] if kind.name == chosen else pages
        )
    return here(q=query, partial=None, **feedback)


def new_search_url(query: str) -> str:
    return here(q=query, partial=None, relevant=None, not_relevant=None)
