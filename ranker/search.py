"""One search under way. It works out no more than the reader of its results asks for."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ranker.fast.fast_path import FastPath, kernels_can_rank
from ranker.lazy import lazy
from ranker.methods.request import Request
from ranker.ranking import score_pages
from ranker.scoring.passages import best_sections, measure_passages, reading_of
from ranker.scoring.scores import Explain, Scores, Top
from ranker.scoring.second_pass import has_second_pass


class Slice(NamedTuple):
    pages: list[int]
    scores: list[float]
    total: int
    has_more: bool


class Search:
    def __init__(self, request: Request, fast: FastPath | None = None) -> None:
        self.request = request
        self.index = request.space.index
        self.kernels = fast.kernels() if fast else None

    @lazy
    def scores(self) -> Scores:
        return score_pages(self.request)

    @lazy
    def explain(self) -> Explain:
        return lru_cache(maxsize=None)(self.scores.explain)

    @lazy
    def keys(self) -> dict[str, float]:
        return self.request.vector.keys()

    def top(self, count: int) -> Top:
        """At least the `count` best pages, or all that match."""
        space, query = self.request.space, self.request.vector
        if self.kernels and kernels_can_rank(self.request):
            reading = reading_of(query) if has_second_pass(space.model) else None
            return self.kernels.top(space, query, reading, count)
        places = self.scores.best(count)
        return Top(self.scores.pages[places], self.scores.values[places], len(self.scores.pages))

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
                    first_of = {group: place for place, group in reversed([*enumerate(groups)])}
                    firsts = sorted(first_of.values())
                    pages, scores = [pages[n] for n in firsts], [scores[n] for n in firsts]
            if len(pages) > end or len(top.pages) == top.total:
                return Slice(pages[offset:end], scores[offset:end], top.total, len(pages) > end)
            wanted = 4 * len(top.pages)

    def best_sections(self, pages: list[int]) -> dict[int, list[int]]:
        reading = reading_of(self.request.vector)
        if not reading or not pages:
            return {}
        ascending = np.array(sorted(pages))
        if self.kernels:
            passages = self.kernels.measure_passages(ascending, reading)
        else:
            passages = measure_passages(self.index, ascending, reading)
        return best_sections(self.index, ascending, passages)
