"""The search page, its JSON twin, and completions."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from web.api.parameters import Count, Json, Switch
from web.api.routes import api
from web.site import current_site
from web.views.searching import (
    EXPLAIN,
    LIMIT,
    NOT_RELEVANT,
    OFFSET,
    QUERY,
    RANKING,
    RELEVANT,
    page_json,
    page_number,
    run_search,
    wants_explanations,
)

PARTIAL = Switch("partial", "The last word may be unfinished: complete it, and add `completions`")
FACETS = Switch("facets", "Add `facets`, the counts for each filter")
LOG = Switch("log", "Count this search in the query log, if there is one", default=True)
COMPLETIONS = Count("limit", "How many completions", 8, 1, 50)
_FILTER_OF_FACET = {"language": "lang", "kind": "type", "year": "date"}

routes = Blueprint("search", __name__)


@routes.get("/")
def results() -> ResponseReturnValue:
    site = current_site()
    if site.jobs and site.index.searcher() is None:
        return redirect(url_for("owner.sites.overview"))
    if not request.args.get("q", "").strip():
        return render_template("search.html", answer=None)
    return render_template("search.html", answer=search(facets=True))


@api(routes, "/search", "Search", QUERY, LIMIT, OFFSET, *RANKING, EXPLAIN, FACETS, PARTIAL, LOG)
def search(*, facets: bool = False) -> Json:
    """Rank the pages for a query."""
    site = current_site()
    query, limit, offset = QUERY.read(), LIMIT.read(), OFFSET.read()
    explain, partial = wants_explanations(limit), PARTIAL.read()
    completions = site.searcher().complete(query, COMPLETIONS.default) if partial else []
    finished = _finished(query, completions)
    found = run_search(finished, limit=limit, offset=offset)
    answer = found.to_json(explain) | {"limit": limit, "offset": offset}
    if partial:
        answer["completed"] = finished != query
        answer["completions"] = [text for text in completions if text != found.query]
    if facets or FACETS.read():
        answer["facets"] = {
            _FILTER_OF_FACET.get(name, name): [
                {"value": value, "count": count} for value, count in counts
            ]
            for name, counts in found.facets().items()
        }
    for marked in (RELEVANT, NOT_RELEVANT):
        answer[marked.name] = [page_json(page_number(page_id)) for page_id in marked.read()]

    is_new_question = not (offset or answer["relevant"] or answer["not_relevant"])
    if LOG.read() and is_new_question and query.strip():
        site.metrics.count_search(found=found.total > 0)
        if site.query_log:
            site.query_log.add(found.query, found.total)
    return answer


@api(routes, "/complete", "Completions", QUERY, COMPLETIONS)
def complete() -> Json:
    """Finish the query's last word from the site's vocabulary."""
    query = QUERY.read()
    completions = current_site().searcher().complete(query, COMPLETIONS.read())
    return {"query": query, "completions": completions}


def _finished(query: str, completions: list[str]) -> str:
    """A last word that finds nothing as it stands gives way to its likeliest completion."""
    if not completions or query[-1].isspace():
        return query
    index = current_site().searcher().index
    words = index.analyser.query_words(query.split()[-1], index.languages)
    if all(any(index.terms.find(key) >= 0 for key in word.keys) for word in words):
        return query
    return completions[0]
