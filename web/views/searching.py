"""From a request's parameters to the ranker's results, for every view that searches."""

import re
from typing import TypedDict

import numpy as np
from flask import request

from crawler import NotFoundError, UsageError, normalise_url
from ranker import DEFAULT_MODEL, SETTINGS, Feedback, Filters, Results, period
from web.access import is_owner, require_owner, sees_everything, visitor_id
from web.api.parameters import Count, Json, Switch, Text, Texts
from web.languages import preferred_language
from web.site import current_site

MAX_EXPLAINED = 100

QUERY = Text("q", "The query", required=True)
PAGE_ID = Text("id", "A page's id, or a URL that redirects to it or duplicates it", required=True)
MODEL = Text("model", "The ranking model; the site's default if not given")
SET = Texts("set", "Settings of the model, as KEY=VALUE with spaces between")
LIMIT = Count("limit", "How many to list", 10, 1, 1000)
OFFSET = Count("offset", "How many to skip", 0, 0, 1_000_000)
STRICT = Switch("strict", "Read the query exactly as Lucene does, and refuse what it refuses")
EXACT = Switch("exact", "Take the words as typed, and repair none")
PARTIAL = Switch("partial", "The last word may be unfinished. A search adds `completions`")
EXPLAIN = Switch("explain", "Add each hit's `explanation` and `shares`")
COLLAPSE = Switch("collapse", "Show each group of near-duplicates as one hit", default=True)
RELEVANT = Texts("relevant", "A page to find more like, by id", max_values=20)
NOT_RELEVANT = Texts("not_relevant", "A page to find less like, by id", max_values=20)
FILTERS = (
    Text("site", "Only pages on this host"),
    Text("path", "Only pages in this folder"),
    Text("lang", "Only pages in this language"),
    Text("type", "Only pages of this type, such as html or pdf"),
    Text("date", "Only pages of this year, month or day (2024, 2024-05, 2024-05-17), or FROM..TO"),
)
RANKING = (MODEL, SET, STRICT, EXACT, PARTIAL, COLLAPSE, RELEVANT, NOT_RELEVANT, *FILTERS)
"""The parameters that, with the query, decide a ranking."""

_OWN_NAMES = {parameter.name for parameter in RANKING} | {"link_weight"}
_EQUALS = re.compile(" ?= ?")


def run_search(query: str, *, limit: int, offset: int = 0) -> Results:
    site = current_site()
    settings = chosen_settings()
    relevant, not_relevant = tuple(RELEVANT.read()), tuple(NOT_RELEVANT.read())
    return site.searcher().search(
        query,
        chosen_model(settings),
        settings=settings,
        limit=limit,
        offset=offset,
        **chosen_reading(),
        collapse=COLLAPSE.read(),
        filters=_chosen_filters(),
        feedback=Feedback(relevant, not_relevant) if relevant or not_relevant else None,
        boosts=site.profiles.factors(visitor_id(), query) if site.profiles else None,
        language=preferred_language(),
    )


class Reading(TypedDict):
    strict: bool
    exact: bool
    partial: bool


def chosen_reading() -> Reading:
    """How literally to take the query."""
    return Reading(strict=STRICT.read(), exact=EXACT.read(), partial=PARTIAL.read())


def chosen_settings() -> dict[str, str]:
    for name in request.args:
        if name in SETTINGS and name not in _OWN_NAMES:
            raise UsageError(f"{name} is a setting of the model: pass it as set={name}=VALUE.")
    settings = {}
    for pair in _EQUALS.sub("=", " ".join(SET.read())).split():
        key, equals, value = pair.partition("=")
        if not equals:
            raise SET.refuse("KEY=VALUE, such as link_weight=0", pair)
        settings[key] = value
    weight = request.args.get("link_weight")
    # The compare form sends its slider whether or not anybody moved it.
    if weight and weight != request.args.get("unmoved"):
        settings["link_weight"] = weight
    return settings


def chosen_model(settings: dict[str, str]) -> str:
    """The built-in default stands in while the site's own model awaits its embeddings."""
    if name := MODEL.read():
        return allowed_model(name, settings)
    try:
        return allowed_model(current_site().default_model, settings)
    except UsageError:
        current_site().searcher().check_visitor(DEFAULT_MODEL, settings)
        return DEFAULT_MODEL


def allowed_model(name: str, settings: dict[str, str] | None = None) -> str:
    site = current_site()
    if site.settings.models:
        offered = dict.fromkeys((site.default_model, *site.settings.models))
        if name not in offered and not is_owner():
            raise UsageError(
                f"This site offers no model {name!r}. Choose from: {', '.join(offered)}."
            )
    site.searcher().check_visitor(name, settings)
    return name


def wants_explanations(limit: int) -> bool:
    explain = EXPLAIN.read()
    if explain and not sees_everything():
        require_owner()
    if explain and limit > MAX_EXPLAINED:
        raise UsageError(f"With explain, limit can be at most {MAX_EXPLAINED}.")
    return explain


def page_number(page_id: str) -> int:
    """A hidden page is answered for as one that the index lacks."""
    page = indexed_page(page_id)
    if not are_shown(np.array(page)):
        raise _no_page(page_id)
    return page


def are_shown(pages: np.ndarray) -> np.ndarray:
    """For each of these pages, whether the owner has left it in sight."""
    visible = current_site().searcher().visible
    return np.ones(pages.shape, bool) if visible is None else np.asarray(visible[pages])


def indexed_page(page_id: str) -> int:
    index = current_site().searcher().index
    page = index.pages.resolve(page_id)
    if page is None:
        page = index.pages.resolve(normalise_url(page_id) or page_id)
    if page is None:
        raise _no_page(page_id)
    return page


def _no_page(page_id: str) -> NotFoundError:
    return NotFoundError(f"The index has no page {page_id[:200]!r}.")


def page_json(page: int) -> Json:
    pages = current_site().searcher().index.pages
    return {"id": pages.id(page), "url": pages.url(page), "title": pages.title(page)}


def _chosen_filters() -> Filters | None:
    site, path, language, kind, date = (parameter.read() or None for parameter in FILTERS)
    if not (site or path or language or kind or date):
        return None
    first, dots, last = (date or "").partition("..")
    last = last if dots else first
    after, before = period(first)[0] if first else None, period(last)[1] if last else None
    return Filters(site, path, language, kind, after, before)
