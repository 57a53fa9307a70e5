"""The kernels, bound to one index's arrays. Importing this module loads numba."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from indexer import SLOTS, Index, Postings
from ranker.compiled import first_pass, second_pass
from ranker.compiled.first_pass import QUERY_TERM, Accumulators, PageWeights, WeightedPostings
from ranker.compiled.jit import machine_code
from ranker.compiled.second_pass import WORD_TERM, Positions, SectionTable
from ranker.rescore.blend import pagerank_evidence
from ranker.rescore.occurrences import ProximityQuery, proximity_query
from ranker.rescore.page_signals import page_factors
from ranker.rescore.rescorer import WINDOW
from ranker.score.method import Top
from ranker.score.vector import coverage_for, slope_for, term_factor
from ranker.vectors.query_vector import QueryVector
from ranker.vectors.space import VectorSpace

_INTEGERS, _REALS, _NO_MEASURES = np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 0))


class _Scratch(threading.local):
    def __init__(self, page_count: int) -> None:
        self.accumulators = Accumulators(
            np.zeros(page_count),
            np.zeros(page_count, np.int64),
            np.zeros(page_count + 1, np.uint32),
        )


class _ModelArrays(NamedTuple):
    text: WeightedPostings
    anchors: WeightedPostings
    pages: PageWeights
    passage_weights: np.ndarray | None


class CompiledScorer:
    """`signals` names the columns of the second pass's measures."""

    def __init__(self, index: Index, signals: Sequence[str]) -> None:
        text, sections, pages = index.text, index.sections, index.pages
        slots = text.counts[:, SLOTS].copy()
        skips = second_pass.skip_totals(text.codes, slots)
        self._positions = Positions(
            text.starts, text.pages, text.codes, slots, skips, index.gap_starts, index.gaps
        )
        self._sections = SectionTable(
            sections.first,
            sections.start,
            sections.heading_length,
            pages.title_length,
            pages.text_end,
        )
        self._signals = signals
        self._scratch = _Scratch(index.page_count)
        self._page_count = index.page_count
        self._arrays_of = lru_cache(maxsize=8)(self._model_arrays)
        self._best_pages = machine_code(
            first_pass.best_pages,
            *(_weighted(text), _weighted(index.anchors), PageWeights(_REALS, _REALS)),
            *(self._scratch.accumulators, np.zeros(0, QUERY_TERM), _REALS, 0.0, 0.0, 0.0, 0),
        )
        self._measure = machine_code(
            second_pass.measure,
            *(self._positions, self._sections, _INTEGERS, np.zeros(0, WORD_TERM), _REALS),
        )
        self._raise_and_sort = machine_code(
            second_pass.raise_and_sort, _INTEGERS, _REALS, _REALS, _NO_MEASURES, _REALS
        )

    def top(self, space: VectorSpace, query: QueryVector, count: int) -> Top:
        """At least the `count` best pages."""
        text, anchors, page_weights, weights = self._arrays_of(space)
        terms = [
            (term.number, number, term_factor(word, term))
            for number, word in enumerate(query.words)
            for term in word.terms
        ]
        base, slope = _divisor_line(space, query)
        pages, scores, total = self._best_pages(
            text,
            anchors,
            page_weights,
            self._scratch.accumulators,
            np.array(terms, QUERY_TERM),
            np.array([word.share for word in query.words], float),
            base,
            slope,
            coverage_for(space.model, query),
            min(max(count, WINDOW), self._page_count),
        )
        if weights is not None and (words := proximity_query(query)):
            measures = self.measure(pages[:WINDOW], words)[0]
        else:
            measures, weights = _NO_MEASURES, _REALS
        self._raise_and_sort(pages, scores, page_weights.priors, measures, weights)
        return Top(pages, scores, total)

    def measure(self, pages: np.ndarray, query: ProximityQuery) -> tuple[np.ndarray, np.ndarray]:
        """A row of measures for each of the pages, given as int64, and their sections' fit."""
        terms = [(term, word) for word, own in enumerate(query.terms) for term in own]
        shares = np.array(query.shares, float)
        return self._measure(
            self._positions, self._sections, pages, np.array(terms, WORD_TERM), shares
        )

    def _model_arrays(self, space: VectorSpace) -> _ModelArrays:
        text, *anchors = (source.table for source in space.sources("all"))
        priors = pagerank_evidence(space.statistics).relative ** space.model.link_weight
        for factors in page_factors(space):
            priors = priors * factors.values
        weights = np.array([getattr(space.model, setting) for setting in self._signals], float)
        return _ModelArrays(
            _weighted(space.index.text, text),
            _weighted(space.index.anchors, *anchors),
            PageWeights(np.array(space.lengths, float), np.array(priors, float)),
            weights if weights.any() else None,
        )


def _weighted(postings: Postings, weights: np.ndarray | None = None) -> WeightedPostings:
    table = _REALS if weights is None else weights
    return WeightedPostings(postings.starts, postings.pages, postings.codes, table)


def _divisor_line(space: VectorSpace, query: QueryVector) -> tuple[float, float]:
    """These similarities divide by a straight line in the page's length: its base and slope."""
    if space.model.similarity == "inner":
        return 1.0, 0.0
    if space.model.similarity == "cosine":
        return 0.0, query.length
    slope = slope_for(space.model, query)
    return (1 - slope) * space.mean_length, slope
