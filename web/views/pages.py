"""One page: its terms and links, its vector, and the pages like it."""

import numpy as np
from flask import Blueprint

from web.api.parameters import Count, Json
from web.api.routes import api, page
from web.api.schemas import iso_time
from web.site import current_site
from web.views.searching import (
    EXPLAIN,
    LIMIT,
    MODEL,
    OFFSET,
    PAGE_ID,
    SET,
    are_shown,
    chosen_model,
    chosen_settings,
    page_json,
    page_number,
    wants_explanations,
)

HEAVIEST_TERMS = 16
LINKS = Count("limit", "How many links in each direction", 25, 1, 1000)
TERMS = Count("limit", "How many terms, heaviest first", 1000, 1, 1_000_000)

routes = Blueprint("pages", __name__)


@page(routes, "/page", "page.html")
@api(routes, "/page", "PageDetails", PAGE_ID, LINKS, OFFSET)
def details() -> Json:
    """A page's heaviest terms, and its links in and out with their text."""
    searcher = current_site().searcher()
    number, limit, offset = page_number(PAGE_ID.read()), LINKS.read(), OFFSET.read()
    info, links, pagerank = searcher.index.pages.info(number), searcher.index.links, pageranks()
    edges_in, edges_out = shown_links(links.into(number)), shown_links(links.out_of(number))

    def listed(edges: np.ndarray, far_ends: np.ndarray) -> list[Json]:
        return [
            page_json(int(far_ends[edge]))
            | {"text": links.text(edge), "in_content": bool(links.in_content[edge])}
            for edge in strongest_first(edges, far_ends)[offset : offset + limit]
        ]

    terms = searcher.vector(info.id).terms[:HEAVIEST_TERMS]
    return page_json(number) | {
        "lang": info.language,
        "type": info.kind,
        "date": None if info.date is None else iso_time(info.date),
        "pagerank": float(pagerank[number]),
        "pagerank_place": int((pagerank > pagerank[number]).sum()) + 1,
        "terms": [{"term": row.term, "count": row.count, "weight": row.boosted} for row in terms],
        "links_in": listed(edges_in, links.source),
        "links_out": listed(edges_out, links.target),
        "total_in": len(edges_in),
        "total_out": len(edges_out),
        "limit": limit,
        "offset": offset,
        "has_more": offset + limit < max(len(edges_in), len(edges_out)),
    }


@page(routes, "/similar", "similar.html")
@api(routes, "/similar", "Similar", PAGE_ID, LIMIT, MODEL, SET, EXPLAIN)
def similar() -> Json:
    """The pages nearest to one page, by the cosine of their vectors."""
    about, settings, limit = page_json(page_number(PAGE_ID.read())), chosen_settings(), LIMIT.read()
    searcher, explain = current_site().searcher(), wants_explanations(limit)
    found = searcher.similar(about["id"], limit, model=chosen_model(settings), settings=settings)
    return found.to_json(explain) | {"page": about}


@api(routes, "/vector", "Vector", PAGE_ID, MODEL, SET, TERMS)
def vector() -> Json:
    """A page's terms with their counts and weights."""
    about, settings = page_json(page_number(PAGE_ID.read())), chosen_settings()
    answer = (
        current_site().searcher().vector(about["id"], chosen_model(settings), settings).to_json()
    )
    return answer | {"total": len(answer["terms"]), "terms": answer["terms"][: TERMS.read()]}


def pageranks() -> np.ndarray:
    scores = current_site().searcher().index.derived("pagerank")
    assert scores is not None, "every generation is built with the ranker's arrays"
    return scores


def shown_links(edges: np.ndarray) -> np.ndarray:
    """Those of the links that have no hidden page at either end."""
    links = current_site().searcher().index.links
    return np.asarray(edges[are_shown(links.source[edges]) & are_shown(links.target[edges])])


def strongest_first(edges: np.ndarray, far_ends: np.ndarray) -> list[int]:
    """Links in content before links in menus, and each by the PageRank at its far end."""
    in_content = current_site().searcher().index.links.in_content[edges]
    ordered: list[int] = edges[np.lexsort((-pageranks()[far_ends[edges]], ~in_content))].tolist()
    return ordered
