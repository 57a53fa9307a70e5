"""The search page, completions, and the help on query syntax."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from web.access import sees_everything
from web.api.parameters import Count, Json, Switch
from web.api.routes import api, page
from web.languages import translatable
from web.site import current_site
from web.views.searching import (
    EXPLAIN,
    LIMIT,
    NOT_RELEVANT,
    OFFSET,
    PAGE_ID,
    PARTIAL,
    QUERY,
    RANKING,
    RELEVANT,
    page_json,
    page_number,
    run_search,
    wants_explanations,
)

FACETS = Switch("facets", "Add `facets`, the counts for each filter")
LOG = Switch("log", "Count this search in the query log, if there is one", default=True)
RANK = Count("rank", "The place of the hit, from 1", 1, 1, 1_000_000)
COMPLETIONS = Count("limit", "How many completions", 8, 1, 50)
_FILTER_OF_FACET = {"language": "lang", "kind": "type", "year": "date"}

SYNTAX = {
    "vector space": translatable("Pages with either word; those with both come first"),
    '"vector space"': translatable("The exact phrase"),
    '"vector model"~3': translatable("The words within three steps of that phrase"),
    "+vector space": translatable("Pages that must have “vector”"),
    "vector -space": translatable("Pages with “vector” and without “space”"),
    "(cat OR dog) AND food": translatable("Either animal, and “food”"),
    "title:install": translatable("The word in the title; also heading:, body: and anchor:"),
    "config*": translatable("Words that start with “config”"),
    "colour~": translatable("Words that are spelt nearly the same"),
    "vector^3 space": translatable("“vector” counts three times as much"),
    "site:example.org": translatable("Pages on that host"),
    "path:/guide/": translatable("Pages in that folder"),
    "lang:de": translatable("Pages in that language"),
    "type:pdf": translatable("Files of that type"),
    "date:[2023 TO 2024]": translatable("Pages from those years"),
}


routes = Blueprint("search", __name__)
help_routes = Blueprint("help", __name__)


@routes.get("/")
def results() -> ResponseReturnValue:
    site = current_site()
    if site.jobs and site.index.searcher() is None and sees_everything():
        return redirect(url_for("owner.sites.overview"))
    if not request.args.get("q", "").strip():
        return render_template("search.html", answer=None)
    return render_template("search.html", answer=search(for_page=True))


@api(routes, "/search", "Search", QUERY, LIMIT, OFFSET, *RANKING, EXPLAIN, FACETS, LOG)
def search(*, for_page: bool = False) -> Json:
    """Rank the pages for a query."""
    site = current_site()
    query, limit, offset = QUERY.read(), LIMIT.read(), OFFSET.read()
    explain, partial = wants_explanations(limit), PARTIAL.read()
    found = run_search(query, limit=limit, offset=offset)
    answer = found.to_json(explain) | {"limit": limit, "offset": offset}
    completed = found.corrected if partial and found.repairs.completes else None
    if partial:
        completions = site.searcher().complete(query, COMPLETIONS.default)
        answer["completed"] = bool(completed)
        answer["completions"] = [text for text in completions if text not in (query, completed)]
    if for_page:  # it tells of repairs itself, in the visitor's language
        told = set(found.repairs.notices())
        answer["notices"] = [notice for notice in found.notices if notice not in told]
    elif completed:
        answer["query"] = completed
    if for_page or FACETS.read():
        answer["facets"] = {
            _FILTER_OF_FACET.get(name, name): [
                {"value": value, "count": count} for value, count in counts
            ]
            for name, counts in found.facets().items()
        }
    for feedback in (RELEVANT, NOT_RELEVANT):
        answer[feedback.name] = [page_json(page_number(page_id)) for page_id in feedback.read()]

    is_new_question = not (offset or answer["relevant"] or answer["not_relevant"])
    if LOG.read() and is_new_question and query.strip():
        site.metrics.count_search(found=found.total > 0)
        if site.query_log:
            site.query_log.add(completed or query, found.total)
    return answer


@api(routes, "/click", "Click", QUERY, PAGE_ID, RANK, method="POST")
def click() -> Json:
    """Tell the query log, if there is one, that a hit of this query was opened."""
    log, query, rank = current_site().query_log, QUERY.read(), RANK.read()
    page_id = page_json(page_number(PAGE_ID.read()))["id"]
    if log and query.strip():
        log.add_click(query, page_id, rank)
    return {"counted": bool(log and query.strip())}


@api(routes, "/complete", "Completions", QUERY, COMPLETIONS)
def complete() -> Json:
    """Finish the query's last word from the site's vocabulary."""
    query = QUERY.read()
    completions = current_site().searcher().complete(query, COMPLETIONS.read())
    return {"query": query, "completions": completions}


@page(help_routes, "/help", "help.html")
@api(help_routes, "/help", "Help")
def syntax() -> Json:
    """Examples of the query syntax."""
    return {"syntax": [{"example": text, "meaning": means} for text, means in SYNTAX.items()]}
