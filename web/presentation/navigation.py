"""The links on a page: menus, tabs, filters, and variations of the current search."""

from collections.abc import Mapping
from functools import lru_cache, partial
from typing import NamedTuple
from urllib.parse import quote_plus

from flask import current_app, g, request, url_for

from web.access import has_owner_session, sees_everything
from web.api.parameters import Json
from web.api.routes import JSON_SUFFIX
from web.languages import LANGUAGE_PARAMETER, current_language, gettext, translatable
from web.proxies import unproxied
from web.site import current_site
from web.views.searching import EXACT, NOT_RELEVANT, PARTIAL, RANKING, RELEVANT

_quoted = lru_cache(maxsize=1024)(partial(quote_plus, safe=":/,="))
FILTER_LABELS = {
    "site": translatable("Site"),
    "path": translatable("Folder"),
    "lang": translatable("Language"),
    "type": translatable("Type"),
    "date": translatable("Date"),
}
_OF_ONE_QUERY = (RELEVANT, NOT_RELEVANT, EXACT, PARTIAL)
KEPT_WHILE_TYPING = [
    *(option.name for option in RANKING if option not in _OF_ONE_QUERY),
    "limit",
    LANGUAGE_PARAMETER,
]


class Entry(NamedTuple):
    label: str
    url: str
    current: bool


def link(endpoint: str, /, **parameters: object) -> str:
    """What url_for gives for a path with no variable, faster. A page of results has fifty links."""
    return _path_of(endpoint, unproxied(request).script_root) + _query_string(parameters)


def here(endpoint: str | None = None, /, **changes: object) -> str:
    """The current address with changed parameters and no offset. None drops a parameter."""
    if "here" not in (kept := unproxied(g)):
        given = dict(request.args.lists()) | {"log": None, "offset": None}
        kept.here = request.endpoint, request.script_root, given
    own_endpoint, root, given = kept.here
    return _path_of(endpoint or own_endpoint, root) + _query_string(given | changes)


@lru_cache(maxsize=256)
def _path_of(endpoint: str, _script_root: str) -> str:
    return url_for(endpoint)


def _query_string(parameters: Mapping[str, object]) -> str:
    pairs = [
        f"{_quoted(name)}={_quoted(str(value))}"
        for name, values in parameters.items()
        if values is not None
        for value in (values if isinstance(values, list) else [values])
    ]
    return "?" + "&".join(pairs) if pairs else ""


def theme_urls() -> tuple[str | None, str | None]:
    """The owner's style sheet and logo, for a visitor who may fetch them."""
    theme = current_site().theme
    if not g.get("admitted"):
        return None, None
    return (
        link("theme.style", v=theme.style.version) if theme.style else None,
        link("theme.logo", v=theme.logo.version) if theme.logo else None,
    )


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
    search = link("search.results", q=query, ui=language)
    entries = [Entry(gettext("Search"), search, area == "search")]
    if sees_everything():
        entries += [
            Entry(gettext("Compare"), link("compare.rankings", q=query), area == "compare"),
            Entry(gettext("Links"), link("links.top"), area in ("links", "pages")),
        ]
    entries.append(Entry(gettext("Help"), link("help.syntax", ui=language), area == "help"))
    if site.profiles:
        entries.append(Entry(gettext("Profile"), link("profile.inspect"), area == "profile"))
    if area == "owner" or (site.store_location and has_owner_session()):
        entries.append(Entry(gettext("Owner"), link("owner.sites.overview"), area == "owner"))
    return entries


def link_tabs() -> list[Entry]:
    by = request.args.get("by", "pagerank") if request.endpoint == "links.top" else None
    scores = {"pagerank": "PageRank", "authority": "Authorities", "hub": "Hubs"}
    tabs = [Entry(text, link("links.top", by=key), key == by) for key, text in scores.items()]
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
            "Steering": "owner.steering.overview",
        }
    )


def _tabs(endpoints: dict[str, str]) -> list[Entry]:
    return [Entry(text, link(name), name == request.endpoint) for text, name in endpoints.items()]


def active_filters() -> list[tuple[str, str, str]]:
    """Each filter's label and value, and the address without it."""
    given = request.args
    return [
        (gettext(label), _filter_value(name, given[name]), here(**{name: None}))
        for name, label in FILTER_LABELS.items()
        if given.get(name)
    ]


def filter_menus(answer: Json) -> list[tuple[str, list[tuple[str, int, str]]]]:
    """Each filter that would narrow these results, with its values, counts and addresses."""
    menus = []
    for name, label in FILTER_LABELS.items():
        choices = answer["facets"].get(name, [])
        if any(choice["count"] < answer["total"] for choice in choices):
            rows = [
                (_filter_value(name, c["value"]), c["count"], here(**{name: c["value"]}))
                for c in choices
            ]
            menus.append((gettext(label), rows))
    return menus


def _filter_value(name: str, value: str) -> str:
    return current_language().name_of(value) if name == "lang" else value


class HitLinks:
    """The addresses under the hits of one search. What they share is worked out once."""

    def __init__(self, query: str) -> None:
        self._feedback = {kind: kind.read() for kind in (RELEVANT, NOT_RELEVANT)}
        self._has_feedback = any(self._feedback.values())
        self._search = here(q=query, relevant=None, not_relevant=None)
        self._similar = link("pages.similar")
        self._explain = here("compare.explain", q=query, id=None)

    def feedback(self, page_id: str, chosen: str | None) -> str:
        """This search with the page added to the `chosen` kind of feedback, or removed if None."""
        url = self._search
        if chosen and not self._has_feedback:
            return f"{url}&{chosen}={_quoted(page_id)}"
        for kind, given in self._feedback.items():
            pages = [other for other in given if other != page_id]
            if kind.name == chosen:
                pages = [*pages, page_id][-kind.max_values :]
            for page in pages:
                url += f"&{kind.name}={_quoted(page)}"
        return url

    def of(self, hits: list[Json]) -> dict[str, dict[str, str]]:
        """By each hit's id, the address of each kind of feedback, `similar` and `explain`."""
        return {hit["id"]: self._of(hit["id"]) for hit in hits}

    def _of(self, page_id: str) -> dict[str, str]:
        return {
            RELEVANT.name: self.feedback(page_id, RELEVANT.name),
            NOT_RELEVANT.name: self.feedback(page_id, NOT_RELEVANT.name),
            "similar": f"{self._similar}?id={_quoted(page_id)}",
            "explain": f"{self._explain}&id={_quoted(page_id)}",
        }


def new_search_url(query: str) -> str:
    return here(q=query, exact=None, partial=None, relevant=None, not_relevant=None)
