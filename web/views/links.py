"""The site's links as a whole: top pages, orphans, broken links and the graph."""

import heapq
import time
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import lru_cache
from itertools import filterfalse
from operator import attrgetter
from typing import TypeVar

import numpy as np
from flask import Blueprint

from crawler import BrokenLink
from web.api.parameters import Count, Json, Text
from web.api.routes import api, page
from web.records.database import Database
from web.site import current_site
from web.views.pages import pageranks, shown_links, strongest_first
from web.views.searching import OFFSET, are_shown, page_json, page_number

BY = Text("by", "The score to order by", "pagerank", ("pagerank", "authority", "hub"))
ROWS = Count("limit", "How many to list", 25, 1, 1000)
CENTRE = Text("id", "The page whose neighbours to give; without it, the top pages")
NODES = Count("limit", "How many pages, apart from the centre", 40, 2, 100)

Item = TypeVar("Item")
routes = Blueprint("links", __name__)


@page(routes, "/links", "links/top.html")
@api(routes, "/links", "TopPages", BY, ROWS, OFFSET)
def top() -> Json:
    """Pages by PageRank, authority or hub score."""
    searcher = current_site().searcher()
    scores = searcher.link_scores()
    if searcher.visible is not None:
        hidden = set(map(searcher.index.pages.id, np.flatnonzero(~searcher.visible).tolist()))
        scores = [score for score in scores if score.id not in hidden]
    best = heapq.nlargest(OFFSET.read() + ROWS.read(), scores, key=attrgetter(BY.read()))
    shown, paging = _paged(best, len(scores))
    pages = [page_json(page_number(score.id)) | asdict(score) for score in shown]
    return {"by": BY.read(), "pages": pages, **paging}


@page(routes, "/links/orphans", "links/orphans.html")
@api(routes, "/links/orphans", "Orphans", ROWS, OFFSET)
def orphans() -> Json:
    """Pages that no other page links to."""
    index = current_site().searcher().index
    unlinked = np.flatnonzero(np.bincount(index.links.target, minlength=index.page_count) == 0)
    unlinked = unlinked[are_shown(unlinked)]
    shown, paging = _paged(unlinked.tolist(), len(unlinked))
    return {"pages": [page_json(number) for number in shown], **paging}


@page(routes, "/links/broken", "links/broken.html")
@api(routes, "/links/broken", "BrokenLinks", ROWS, OFFSET)
def broken() -> Json:
    """Links that the crawl could not follow. A server with no store answers 404."""
    site = current_site()
    found = _broken_links(site.database, site.searcher().index.generation, int(time.time() // 60))
    if (steering := site.searcher().steering).hidden:
        trimmed = (
            replace(link, linked_from=[*filterfalse(steering.hides, link.linked_from)])
            for link in found
            if not steering.hides(link.url)
        )
        found = [link for link in trimmed if link.linked_from]
    shown, paging = _paged(found, len(found))
    return {"links": [link.to_json() for link in shown], **paging}


@page(routes, "/links/graph", "links/graph.html")
@api(routes, "/links/graph", "Graph", CENTRE, NODES)
def graph() -> Json:
    """A readable part of the link graph: the top pages, or one page's neighbours."""
    links, pagerank = current_site().searcher().index.links, pageranks()
    if centre_id := CENTRE.read():
        centre, each_side = page_number(centre_id), NODES.read() // 2
        edges = strongest_first(shown_links(links.into(centre)), links.source)[:each_side]
        edges += strongest_first(shown_links(links.out_of(centre)), links.target)[:each_side]
        ends = [*links.source[edges].tolist(), *links.target[edges].tolist()]
        numbers = list(dict.fromkeys([centre, *ends]))
    else:
        best_first = np.argsort(-pagerank, kind="stable")
        numbers = best_first[are_shown(best_first)][: NODES.read()].tolist()
        leaving = np.concatenate([np.empty(0, int), *map(links.out_of, numbers)])
        edges = leaving[
            links.in_content[leaving] & np.isin(links.target[leaving], numbers)
        ].tolist()
    node = {number: node for node, number in enumerate(numbers)}
    carried = {
        n: float(pagerank[n] / (links.in_content[links.out_of(n)].sum() or 1)) for n in numbers
    }
    return {
        "centre": 0 if centre_id else None,
        "pages": [page_json(n) | {"pagerank": float(pagerank[n])} for n in numbers],
        "links": [
            {
                "source": node[links.source[edge]],
                "target": node[links.target[edge]],
                "in_content": bool(links.in_content[edge]),
                "pagerank": carried[links.source[edge]] * bool(links.in_content[edge]),
            }
            for edge in edges
        ],
    }


@lru_cache(maxsize=1)
def _broken_links(database: Database, generation: str, minute: int) -> list[BrokenLink]:
    """This reads every stored page's links, so visitors get it afresh only once a minute."""
    return database.store.broken_links()


def _paged(items: Sequence[Item], total: int) -> tuple[Sequence[Item], Json]:
    limit, offset = ROWS.read(), OFFSET.read()
    paging = {"total": total, "limit": limit, "offset": offset, "has_more": offset + limit < total}
    return items[offset : offset + limit], paging
