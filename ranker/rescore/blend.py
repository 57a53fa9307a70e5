"""A page's link score, and three ways to join it with the text score."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ranker.cache import once_each
from ranker.explanation import Explanation
from ranker.score.method import Scores, ranks
from ranker.vectors.links import ROOT_PAGES, neighbourhood_authority
from ranker.vectors.space import VectorSpace
from ranker.vectors.statistics import Statistics

RRF_OFFSET = 60
"""The constant of Cormack, Clarke and Büttcher, "Reciprocal rank fusion" (2009)."""


@dataclass(frozen=True)
class LinkEvidence:
    name: str
    scores: np.ndarray  # of every page
    relative: np.ndarray  # positive, and 1 for an ordinary page
    relative_name: str


def link_blend(space: VectorSpace, text: Scores) -> Callable[[Scores], Scores]:
    """The model's blend, for `text` and for the same pages once they are rescored."""
    model = space.model
    if not model.link_weight:
        return lambda scores: scores
    links = pagerank_evidence(space.statistics)
    if model.link_score == "authority":
        roots = text.pages[text.best(ROOT_PAGES)]
        authority = neighbourhood_authority(space.index, roots, links.scores)
        relative = 1 + authority / (authority.max(initial=0) or 1)
        links = LinkEvidence("authority", authority, relative, "1 + authority / the best authority")
    return lambda scores: BLEND[model.blend](scores, links, model.link_weight)


@once_each
def pagerank_evidence(statistics: Statistics) -> LinkEvidence:
    pagerank = statistics.pagerank
    return LinkEvidence("PageRank", pagerank, pagerank * len(pagerank), "N × PageRank")


def product_blend(text: Scores, links: LinkEvidence, weight: float) -> Scores:
    def explain(page: int) -> Explanation:
        label = f"{links.relative_name}, with {links.name} {links.scores[page]:.4g}"
        parts = [
            Explanation(float(links.relative[page]), label),
            Explanation(weight, "link_weight"),
        ]
        return Explanation.of("power", "link factor", parts, "links")

    return text.times(links.relative[text.pages] ** weight, explain)


def linear_blend(text: Scores, links: LinkEvidence, weight: float) -> Scores:
    text_scale = (1 - weight) / (float(text.values.max(initial=0)) or 1)
    link_scale = weight / (float(links.scores.max(initial=0)) or 1)

    def explain(page: int) -> Explanation:
        scale = Explanation(text_scale, "(1 − link_weight) / the best text score")
        link_parts = [
            Explanation(float(links.scores[page]), links.name),
            Explanation(link_scale, f"link_weight / the best {links.name}"),
        ]
        parts = [
            Explanation.of("product", "text share", [text.explain(page), scale]),
            Explanation.of("product", "link share", link_parts, "links"),
        ]
        return Explanation.of("sum", "score", parts)

    values = text.values * text_scale + links.scores[text.pages] * link_scale
    return Scores(text.pages, values, explain)


def rrf_blend(text: Scores, links: LinkEvidence, weight: float) -> Scores:
    text_ranks, link_ranks = ranks(text.values), ranks(links.scores[text.pages])
    by_text, by_links = 1 / (RRF_OFFSET + text_ranks), weight / (RRF_OFFSET + link_ranks)

    def explain(page: int) -> Explanation:
        row = text.row_of(page)
        text_label = f"1 / ({RRF_OFFSET} + rank {text_ranks[row]} by text score)"
        link_label = f"link_weight / ({RRF_OFFSET} + rank {link_ranks[row]} by {links.name})"
        parts = [
            Explanation(float(by_text[row]), text_label),
            Explanation(float(by_links[row]), link_label, evidence="links"),
        ]
        return Explanation.of("sum", "score", parts)

    return Scores(text.pages, by_text + by_links, explain)


BLEND: dict[str, Callable[[Scores, LinkEvidence, float], Scores]] = {
    "product": product_blend,
    "linear": linear_blend,
    "rrf": rrf_blend,
}
