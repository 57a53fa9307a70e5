"""Two rankings side by side, and the explanation of one score."""

from flask import Blueprint

from web.api.parameters import Count, Json, Text
from web.api.routes import api, page
from web.site import current_site
from web.views.searching import (
    EXACT,
    EXPLAIN,
    PAGE_ID,
    PARTIAL,
    QUERY,
    RANKING,
    SET,
    STRICT,
    allowed_model,
    chosen_model,
    chosen_reading,
    chosen_settings,
    page_json,
    page_number,
    run_search,
)

MODELS = Text("models", "Two models, with a comma between. `set` changes the second", "vsm,linked")
ROWS = Count("limit", "How many hits of each model", 10, 1, 100)
EXPLAINED_DEPTH = 1000

routes = Blueprint("compare", __name__)


def chosen_models() -> list[str]:
    """The page's form sends the two names apart."""
    given = ",".join(MODELS.given()) or _default_models()
    names = [name.strip() for name in given.split(",")]
    if len(names) != 2:
        raise MODELS.refuse("two models, such as vsm,linked", given)
    return names


def _default_models() -> str:
    site = current_site()
    offered = [*site.settings.models, site.default_model]
    if not site.settings.models or set(MODELS.default.split(",")) <= set(offered):
        return MODELS.default
    other = next((name for name in offered if name != site.default_model), site.default_model)
    return f"{other},{site.default_model}"


@page(routes, "/compare", "compare.html", blank_without=QUERY)
@api(routes, "/compare", "Comparison", QUERY, MODELS, SET, ROWS, STRICT, EXACT, PARTIAL, EXPLAIN)
def rankings() -> Json:
    """Rank one query with two models, and say how far each page moved and why."""
    (first, second), settings = chosen_models(), chosen_settings()
    comparison = (
        current_site()
        .searcher()
        .compare(
            QUERY.read(),
            (allowed_model(first), allowed_model(second, settings)),
            settings=settings,
            limit=ROWS.read(),
            **chosen_reading(),
        )
    )
    answer = comparison.to_json(EXPLAIN.read())
    for results, shown in zip(comparison.results, answer["results"], strict=True):
        for hit, hit_shown in zip(results.hits, shown["hits"], strict=True):
            hit_shown["shares"] = hit.shares
    return answer


@page(routes, "/explain", "explain.html")
@api(routes, "/explain", "Explained", QUERY, PAGE_ID, *RANKING)
def explain() -> Json:
    """Show how a page's score is made, or why the page does not match."""
    query, number, settings = QUERY.read(), page_number(PAGE_ID.read()), chosen_settings()
    about, model = page_json(number), chosen_model(settings)
    # A hit's own explanation includes feedback and the visitor's profile.
    hits = run_search(query, limit=EXPLAINED_DEPTH).hits
    if hit := next((hit for hit in hits if hit.page == number), None):
        explanation = hit.explanation
    else:
        searcher, reading = current_site().searcher(), chosen_reading()
        explanation = searcher.explain(query, about["id"], model, settings=settings, **reading)
    return {
        "query": query,
        "model": model,
        "page": about,
        "matches": explanation.matches,
        "rank": hit.rank if hit else None,
        "shares": explanation.shares(),
        "explanation": explanation.to_json(),
    }
