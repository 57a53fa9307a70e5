"""Collects the best pages of one search. It works out no more than its reader asks for."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ranker.cache import lazy
from ranker.compiled.support import supports
from ranker.rescore.questions import QUESTION_WINDOW, Reading, has_third_pass, question_factors
from ranker.rescore.rescorer import final_scores
from ranker.score.method import Explain, Request, Scores, Top

if TYPE_CHECKING:
    from ranker.compiled.scorer import CompiledScorer


class Slice(NamedTuple):
    pages: list[int]
    scores: list[float]
    has_more: bool


class Collector:
    pinned: Sequence[int] = ()
    """The pages that the owner has put first."""

    def __init__(self, request: Request, compiled: "CompiledScorer | None" = None) -> None:
        self.request = request
        self.index = request.space.index
        self.compiled = compiled
        self._can_compile = compiled is not None and supports(request)

    @lazy
    def scores(self) -> Scores:
        return final_scores(self.request)

    @lazy
    def explain(self) -> Explain:
        return lru_cache(maxsize=None)(self.scores.explain)

    def top(self, count: int) -> Top:
        """At least the `count` best pages, or all that match."""
        if self.compiled and self._can_compile:
            if has_third_pass(self.request):
                return _top_for_question(self.request, self.compiled, count)
            return self.compiled.top(self.request, count)
        rows = self.scores.best(count)
        return Top(self.scores.pages[rows], self.scores.values[rows])

    @lazy
    def matches(self) -> np.ndarray:
        """Every page that matches. The compiled path passes most of them over until asked."""
        if self.compiled and self._can_compile:
            return self.compiled.matches(self.request)
        return self.scores.pages

    def slice(self, offset: int, limit: int, collapse: bool) -> Slice:
        """With `collapse`, each group of near-duplicates is shown by its best page alone."""
        end = offset + limit
        wanted = end + 1
        while True:
            top = self.top(wanted)
            pages, scores = top.pages.tolist(), top.scores.tolist()
            if collapse:
                groups = self.index.pages.group.take(top.pages).tolist()
                if len(set(groups)) < len(groups):
                    first_of = {group: row for row, group in reversed([*enumerate(groups)])}
                    firsts = sorted(first_of.values())
                    pages, scores = [pages[n] for n in firsts], [scores[n] for n in firsts]
            if len(pages) > end or len(top.pages) < wanted:
                return Slice(pages[offset:end], scores[offset:end], len(pages) > end)
            wanted = 4 * len(top.pages)


def _top_for_question(request: Request, compiled: "CompiledScorer", count: int) -> Top:
    top = compiled.top(request, max(count, QUESTION_WINDOW))
    reading = Reading(compiled.positions, lambda pages, query: compiled.measure(pages, query)[1])
    scores = top.scores * question_factors(request, top, reading).of(top.pages)
    order = np.lexsort((top.pages, -scores))
    return Top(top.pages[order], scores[order])
