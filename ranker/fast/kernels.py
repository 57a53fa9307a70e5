"""The compiled functions, bound to one index's arrays. Importing this module loads numba."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np

from indexer import SLOTS, Index, Postings
from ranker.fast import passages_kernel, similarity_kernel
from ranker.fast.compiling import compiled
from ranker.scoring.passages import Passages, Reading
from ranker.scoring.query_vector import QueryVector
from ranker.scoring.scores import Top
from ranker.scoring.second_pass import WINDOW, passage_weights
from ranker.scoring.similarity import coverage_for, slope_for, term_factor
from ranker.scoring.space import VectorSpace

_WHOLE, _REAL = np.zeros(0, np.int64), np.zeros(0)


class _Scratch(threading.local):
    def __init__(self, page_count: int) -> None:
        self.arrays = (
            np.zeros(page_count),
            np.zeros(page_count, np.int64),
            np.zeros(page_count + 1, np.uint32),
        )


class Kernels:
    def __init__(self, index: Index) -> None:
        text, sections, pages = index.text, index.sections, index.pages
        slots = text.counts[:, SLOTS].copy()
        marks = passages_kernel.gap_marks(text.codes, slots)
        self._postings = (
            *(text.starts, text.pages, text.codes),
            *(slots, marks, index.gap_starts, index.gaps),
        )
        self._sections = (
            *(sections.first, sections.start, sections.heading_length),
            *(pages.title_length, pages.text_end),
        )
        self._scratch = _Scratch(index.page_count)
        self._page_count = index.page_count
        self._arrays_of = lru_cache(maxsize=8)(_model_arrays)
        self._best_pages = compiled(
            similarity_kernel.best_pages,
            *(_weighted(text, _REAL), _weighted(index.anchors, _REAL), _REAL, _REAL),
            *(self._scratch.arrays, _REAL, _REAL, 0.0, 0.0, 0.0, 0),
        )
        self._measure = compiled(
            passages_kernel.measure_passages, self._postings, self._sections, _WHOLE, _WHOLE, _REAL
        )
        self._raise_and_sort = compiled(
            passages_kernel.raise_and_sort, _WHOLE, _REAL, _REAL, _REAL, 0.0, 0.0, 0.0, 0.0
        )

    def top(
        self, space: VectorSpace, query: QueryVector, reading: Reading | None, count: int
    ) -> Top:
        """At least the `count` best pages. With a `reading`, they get the second pass."""
        model, arrays = space.model, self._arrays_of(space)
        terms: list[float] = []
        for number, word in enumerate(query.words):
            for term in word.terms:
                terms += term.number, number, term_factor(word, term)
        pages, scores, total = self._best_pages(
            *arrays,
            self._scratch.arrays,
            np.array(terms, float),
            np.array([word.share for word in query.words], float),
            *_divisor_line(space, query),
            coverage_for(model, query),
            min(max(count, WINDOW), self._page_count),
        )
        measures = self._measures(pages[:WINDOW], reading)[0] if reading else _REAL
        self._raise_and_sort(pages, scores, arrays[-1], measures, *passage_weights(model))
        return Top(pages, scores, total)

    def measure_passages(self, pages: np.ndarray, reading: Reading) -> Passages:
        measures, fitness = self._measures(pages.astype(np.int64), reading)
        return Passages(measures[::4], measures[1::4], measures[2::4], measures[3::4], fitness)

    def _measures(self, pages: np.ndarray, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
        terms = [n for word, own in enumerate(reading.terms) for term in own for n in (term, word)]
        shares = np.array(reading.shares, float)
        return self._measure(
            self._postings, self._sections, pages, np.array(terms, np.int64), shares
        )


def _weighted(postings: Postings, weights: np.ndarray | None) -> tuple[object, ...]:
    return postings.starts, postings.pages, postings.codes, weights


def _model_arrays(space: VectorSpace) -> tuple[Any, ...]:
    text, *anchors = (source.table for source in space.sources("all"))
    return (
        _weighted(space.index.text, text),
        _weighted(space.index.anchors, anchors[0] if anchors else _REAL),
        np.array(space.lengths, float),
        np.array(space.pagerank.relative**space.model.link_weight, float),
    )


def _divisor_line(space: VectorSpace, query: QueryVector) -> tuple[float, float]:
    """These similarities divide by a straight line in the page's length: its base and slope."""
    if space.model.similarity == "inner":
        return 1.0, 0.0
    if space.model.similarity == "cosine":
        return 0.0, query.length
    slope = slope_for(space.model, query)
    return (1 - slope) * space.mean_length, slope
