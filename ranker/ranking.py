"""The steps from a parsed query to scores: method, filters, signals, then the link blend."""

from collections.abc import Callable

import numpy as np

from ranker.answers.explanation import Explanation
from ranker.links.blend import BLEND, LinkEvidence
from ranker.links.hits import ROOT_PAGES, neighbourhood_authority
from ranker.methods.boolean import boolean_scores, pnorm_scores
from ranker.methods.hybrid import fuse_with_meaning
from ranker.methods.lsi import lsi_scores
from ranker.methods.request import Request
from ranker.methods.semantic import semantic_scores
from ranker.scoring.passages import measure_passages, reading_of
from ranker.scoring.recency import with_recency
from ranker.scoring.scores import Scores
from ranker.scoring.second_pass import WINDOW, has_second_pass, with_passages
from ranker.scoring.similarity import similarities


def _vector_scores(request: Request) -> Scores:
    return similarities(request.space, request.vector, request.plan.allowed)


METHODS: dict[str, Callable[[Request], Scores]] = {
    "vector": _vector_scores,
    "hybrid": _vector_scores,
    "boolean": boolean_scores,
    "pnorm": pnorm_scores,
    "lsi": lsi_scores,
    "semantic": semantic_scores,
}


def score_pages(request: Request) -> Scores:
    """Score every page that matches."""
    index, model = request.space.index, request.space.model
    text = METHODS[model.method](request)
    if request.within is not None:
        kept = request.within[text.pages]
        text = Scores(text.pages[kept], text.values[kept], text.explain)
    if model.date:
        text = with_recency(text, index, model)
    if request.boosts:
        text = _with_marks(text, request.boosts)
    blend = _link_blend(request, text)
    if has_second_pass(model) and (reading := reading_of(request.vector)):
        window = np.sort(text.pages[blend(text).best(WINDOW)])
        text = with_passages(text, window, measure_passages(index, window, reading), model)
    scores = blend(text)
    return fuse_with_meaning(scores, request) if model.method == "hybrid" else scores


def _link_blend(request: Request, text: Scores) -> Callable[[Scores], Scores]:
    space, model = request.space, request.space.model
    if not model.link_weight:
        return lambda scores: scores
    links = space.pagerank
    if model.link_score == "authority":
        roots = text.pages[text.best(ROOT_PAGES)]
        authority = neighbourhood_authority(space.index, roots, links.scores)
        relative = 1 + authority / (authority.max(initial=0) or 1)
        links = LinkEvidence("authority", authority, relative, "1 + authority / the best authority")
    return lambda scores: BLEND[model.blend](scores, links, model.link_weight)


def _with_marks(scores: Scores, boosts: dict[int, float]) -> Scores:
    factors = np.ones(len(scores.pages))
    for page, boost in boosts.items():
        if (place := scores.place_of(page)) is not None:
            factors[place] = boost
    return scores.times(
        factors, lambda page: Explanation(boosts.get(page, 1.0), "marks on this page")
    )
