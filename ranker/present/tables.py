"""What the index says of pages apart from any query: term tables and link scores."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from indexer import Field
from ranker.vectors.links import content_links, hubs_and_authorities
from ranker.vectors.page_vector import page_terms, stem_text
from ranker.vectors.space import VectorSpace
from ranker.vectors.statistics import Statistics


@dataclass(frozen=True)
class TermRow:
    term: str
    count: int  # in title and text
    counts: dict[str, int]  # by field
    tf: float
    idf: float
    weight: float  # tf × idf
    boosted: float  # the weight with the model's field and position boosts


@dataclass(frozen=True)
class PageVector:
    id: str
    model: str
    length: float
    terms: list[TermRow]  # heaviest first

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "terms": [vars(row) for row in self.terms]}


def term_table(space: VectorSpace, page: int) -> PageVector:
    index, found = space.index, page_terms(space, [page])
    counts = index.text.counts[found.codes]
    boosted = space.sources("all")[0].weigh(counts, page) * found.idf
    columns = (found.terms, found.counts, counts, found.tf, found.idf, found.weights, boosted)
    rows = [
        TermRow(stem_text(index, term), count, _by_field(row), *weights)
        for term, count, row, *weights in zip(*(c.tolist() for c in columns), strict=True)
    ]
    rows.sort(key=lambda row: -row.boosted)
    length = float(np.linalg.norm(found.weights))
    return PageVector(index.pages.id(page), space.model.name, length, rows)


def _by_field(row: list[int]) -> dict[str, int]:
    return {field.name.lower(): row[field] for field in Field if row[field]}


@dataclass(frozen=True, slots=True)
class LinkScore:
    id: str
    pagerank: float
    inlinks: int  # pages that link to it in their content
    outlinks: int
    menu_inlinks: int  # further pages that link to it only in a menu
    hub: float
    authority: float


def link_scores(statistics: Statistics) -> list[LinkScore]:
    """Of every page, highest PageRank first."""
    index, count = statistics.index, statistics.index.page_count
    sources, targets = content_links(index)
    inlinks = np.bincount(targets, minlength=count)
    columns = (
        statistics.pagerank,
        inlinks,
        np.bincount(sources, minlength=count),
        np.bincount(index.links.target, minlength=count) - inlinks,
        *hubs_and_authorities(count, sources, targets),
    )
    order = np.argsort(-statistics.pagerank, kind="stable")
    rows = zip(order.tolist(), *(column[order].tolist() for column in columns), strict=True)
    return [LinkScore(index.pages.id(page), *scores) for page, *scores in rows]
