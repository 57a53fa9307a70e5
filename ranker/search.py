"""One search under way. It works out no more than the reader of its results asks for."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ranker.fast.top_pages import FastPath
from ranker.methods.request import Request
from ranker.ranking import score_pages
from ranker.scoring.passages import best_sections, measure_passages, reading_of
from ranker.scoring.scores import Scores, Top


class Slice(NamedTuple):
    pages: list[int]
    scores: list[float]
    total: int
    has_more: bool


class Search:
    def __init__(self, request: Request, fast: FastPath | None = None) -> None:
        self.request = request
        self.index = request.space.index
        self._fast = fast if fast and fast.can_answer(request) else None

    @cached_property
    def scores(self) -> Scores:
        return score_pages(self.request)

    @cached_property
    def keys(self) -> dict[str, float]:
        return self.request.vector.keys()

    def top(self, count: int) -> Top:
        """At least the `count` best pages, or all that match."""
        if self._fast:
            return self._fast.top(self.request, count)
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
                groups = self.index.pages.group[top.pages].tolist()
                if len(set(groups)) < len(groups):
                    firsts = np.sort(np.unique(groups, return_index=True)[1])
                    pages, scores = top.pages[firsts].tolist(), top.scores[firsts].tolist()
            if len(pages) > end or len(top.pages) == top.total:
                return Slice(pages[offset:end], scores[offset:end], top.total, len(pages) > end)
            wanted = 4 * len(top.pages)

    def best_sections(self, pages: list[int]) -> dict[int, list[int]]:
        reading = reading_of(self.request.vector)
        if not reading.terms or not pages:
            return {}
        ascending = np.array(sorted(pages))
        measure = self._fast.measure_passages if self._fast else measure_passages
        return best_sections(self.index, ascending, measure(self.index, ascending, reading))
