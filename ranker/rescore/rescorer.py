"""The plain path from a request to final scores. It serves every method and every setting."""

import numpy as np

from ranker.explanation import Explanation
from ranker.rescore.blend import link_blend
from ranker.rescore.occurrences import Occurrences, proximity_query
from ranker.rescore.page_signals import page_factors
from ranker.rescore.passage_signals import PASSAGE_SIGNALS, passage_weights
from ranker.rescore.questions import QUESTION_WINDOW, Reading, has_third_pass, question_factors
from ranker.rewrite.repair import Change
from ranker.score.method import Request, Scores, Top
from ranker.score.methods import METHODS

WINDOW = 30
"""How many of the best pages get the second pass.

Its factor is at least 1, so no page falls behind one outside the window, and the window's size is
fixed, so paging neither repeats nor drops a hit.
"""


def final_scores(request: Request) -> Scores:
    method = METHODS[request.space.model.method]
    scores = _rescore(method.score(request), request)
    if has_third_pass(request):
        scores = _with_third_pass(scores, request)
    scores = method.fuse(scores, request)
    repairs = request.plan.repairs
    return _naming(repairs.changes, scores) if repairs and repairs.changes else scores


def _naming(changes: list[Change], scores: Scores) -> Scores:
    def explain(page: int) -> Explanation:
        explanation = scores.explain(page)
        for typed, searched, reason in changes:
            line = f"repair ({reason}): “{typed}” was read as “{searched}”"
            explanation = explanation.times(Explanation(1.0, line))
        return explanation

    return Scores(scores.pages, scores.values, explain)


def _rescore(scores: Scores, request: Request) -> Scores:
    space = request.space
    if request.within is not None:
        kept = request.within[scores.pages]
        scores = Scores(scores.pages[kept], scores.values[kept], scores.explain)
    for factors in page_factors(space):
        scores = scores.times(factors.values[scores.pages], factors.explain)
    if request.boosts:
        scores = _with_boosts(scores, request.boosts)
    blend = link_blend(space, scores)
    if (weights := passage_weights(space.model)) and (query := proximity_query(request.vector)):
        window = np.sort(scores.pages[blend(scores).best(WINDOW)])
        scores = _with_second_pass(scores, Occurrences(space.index, window, query), weights)
    return blend(scores)


def _with_boosts(scores: Scores, boosts: dict[int, float]) -> Scores:
    factors = np.ones(len(scores.pages))
    for page, boost in boosts.items():
        if (row := scores.row_of(page)) is not None:
            factors[row] = boost
    return scores.times(
        factors,
        lambda page: Explanation(boosts.get(page, 1.0), "marks, or a list asked for by name"),
    )


def _with_second_pass(scores: Scores, found: Occurrences, weights: dict[str, float]) -> Scores:
    measures = {setting: PASSAGE_SIGNALS[setting].measure(found) for setting in weights}
    factors, rows = np.ones(len(scores.pages)), np.searchsorted(scores.pages, found.pages)
    for setting, weight in weights.items():
        factors[rows] += weight * measures[setting]

    def explain(page: int) -> Explanation:
        if page not in found.pages:
            return Explanation(1.0, f"passages: read only for the best {WINDOW} pages")
        row, parts = np.searchsorted(found.pages, page), [Explanation(1.0, "as scored so far")]
        for setting, weight in weights.items():
            _, description, evidence = PASSAGE_SIGNALS[setting]
            measure = Explanation(float(measures[setting][row]), description)
            weighted = [measure, Explanation(weight, setting)]
            parts.append(Explanation.of("product", setting.replace("_", " "), weighted, evidence))
        return Explanation.of("sum", "passages", parts)

    return scores.times(factors, explain)


def _with_third_pass(scores: Scores, request: Request) -> Scores:
    index, best = request.space.index, scores.best(QUESTION_WINDOW)
    reading = Reading(
        index.text.positions, lambda pages, query: Occurrences(index, pages, query).section_fit
    )
    found = question_factors(request, Top(scores.pages[best], scores.values[best]), reading)
    return scores.times(found.of(scores.pages), found.explain)
