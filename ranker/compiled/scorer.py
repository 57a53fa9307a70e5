"""The kernels, bound to one index's arrays. Importing this module loads numba."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from indexer import BLOCK, SLOTS, Index, PackedArray, PackedPostings, Postings
from ranker.compiled import blocks, first_pass, second_pass
from ranker.compiled.blocks import Lists
from ranker.compiled.first_pass import Restriction
from ranker.compiled.jit import constant, machine_code
from ranker.compiled.second_pass import WORD_TERM, Positions, SectionTable
from ranker.compiled.windows import MAX_SHIFT, QUERY_TERM, Maxima, PageWeights, Query, WeightedLists
from ranker.match.reader import PhraseMatches, Reader, TermIn
from ranker.rescore.blend import pagerank_evidence
from ranker.rescore.occurrences import ProximityQuery, proximity_query
from ranker.rescore.page_signals import page_factors
from ranker.rescore.rescorer import WINDOW
from ranker.score.method import Request, Top
from ranker.score.vector import coverage_for, slope_for, term_factor
from ranker.vectors.query_vector import QueryVector
from ranker.vectors.space import VectorSpace

_INTEGERS, _REALS, _FLAGS = np.zeros(0, np.int64), np.zeros(0), np.zeros(0, bool)
_MAX_PHRASE_TERMS = 24  # the kernel needs 16 bytes for each term in each page
_WINDOWS = 512  # about this many, until they reach their largest size
_MAXIMA_BYTES = 32 << 20  # for each model in use, and once more for link text
_UNRESTRICTED = Restriction(False, _INTEGERS, _FLAGS, _REALS, 1.0)


class _ModelArrays(NamedTuple):
    text: WeightedLists
    anchors: WeightedLists
    pages: PageWeights
    passage_weights: np.ndarray | None


class CompiledScorer(Reader):
    """`signals` names the columns of the second pass's measures."""

    def __init__(self, index: Index, signals: Sequence[str]) -> None:
        super().__init__(index)
        text, sections, pages = index.text.packed(), index.sections, index.pages
        self._lists = {index.text: _lists(text), index.anchors: _lists(index.anchors.packed())}
        lists = self._lists[index.text]
        self._positions = Positions(
            lists,
            constant(index.text.counts[:, SLOTS], np.int32),
            _packed(text.gaps),
            constant(text.gap_starts, np.int64),
            constant(text.block_gaps, np.int64),
        )
        columns = sections.start, sections.heading_length, pages.title_length, pages.text_end
        self._sections = SectionTable(
            constant(sections.first, np.int64), *(constant(column, np.int32) for column in columns)
        )
        self._signals = signals
        self._shift = min(max((index.page_count // _WINDOWS).bit_length(), 2), MAX_SHIFT)
        self._arrays_of = lru_cache(maxsize=8)(self._model_arrays)

        weighted, terms = self._weighted(index.text, None), np.zeros(0, WORD_TERM)
        query = Query(np.zeros(0, QUERY_TERM), _REALS, 0, 0.0, 0.0, 0.0, 0.0, 0.0)
        self._best_pages = machine_code(
            first_pass.best_pages,
            *(weighted, weighted, PageWeights(np.zeros((0, 2)), 0)),
            *(query, _UNRESTRICTED, 0),
        )
        self._measure = machine_code(
            second_pass.measure, self._positions, self._sections, _INTEGERS, terms, _REALS
        )
        self._raise_and_sort = machine_code(
            second_pass.raise_and_sort, _INTEGERS, _REALS, np.zeros((0, 0)), _REALS
        )
        self._positions_among = machine_code(
            second_pass.positions_among, self._positions, terms, _INTEGERS
        )
        self._in_a_row = machine_code(
            second_pass.in_a_row, self._positions, terms, np.zeros((0, 0), bool), *[_INTEGERS] * 2
        )
        self._flag_pages = machine_code(blocks.flag_pages, lists, _INTEGERS, _FLAGS, _FLAGS)
        self._pages_with = machine_code(blocks.pages_with, lists, _INTEGERS, _FLAGS, 0)
        self._pages_among = machine_code(blocks.pages_among, lists, _INTEGERS, _FLAGS, _INTEGERS)
        unpack = machine_code(blocks.unpack_range, lists.pages, 0, 0)
        for postings in self._lists:
            postings.unpack_with(unpack)

    def top(self, request: Request, count: int) -> Top:
        """At least the `count` best pages, or all that match."""
        space, vector = request.lookup.space, request.vector
        text, anchors, page_weights, weights = self._arrays_of(space)
        pages, scores = self._best_pages(
            text,
            anchors,
            page_weights,
            _query(space, vector),
            self._restriction(request),
            min(max(count, WINDOW), self.index.page_count),
        )
        if weights is not None and (words := proximity_query(vector)):
            self._raise_and_sort(pages, scores, self.measure(pages[:WINDOW], words)[0], weights)
        return Top(pages, scores)

    def matches(self, request: Request) -> np.ndarray:
        """Every page that matches, found without scoring any."""
        allowed, within = request.plan.allowed, request.within
        if allowed is not None:
            return allowed if within is None else allowed[within[allowed]]
        words = (word for word in request.vector.words if word.weight >= 0)
        terms = [term.number for word in words for term in word.terms]
        flags = np.zeros(self.index.page_count, bool)
        for source in request.space.sources("all"):
            self.flag(source.postings, terms, source.weighed_codes, flags)
        return (flags if within is None else flags & within).nonzero()[0]

    def measure(self, pages: np.ndarray, query: ProximityQuery) -> tuple[np.ndarray, np.ndarray]:
        """A row of measures for each of the pages, given as int64, and their sections' fit."""
        terms = [(term, word) for word, own in enumerate(query.terms) for term in own]
        shares = np.array(query.shares, float)
        return self._measure(
            self._positions, self._sections, pages, np.array(terms, WORD_TERM), shares
        )

    def with_codes(
        self, postings: Postings, terms: Sequence[int], wanted: np.ndarray, among: np.ndarray | None
    ) -> np.ndarray:
        lists, page_count = self._lists[postings], self.index.page_count
        if among is None:
            return self._pages_with(lists, np.array(terms, np.int64), wanted, page_count)
        # Seeking each page in each list pays only while the pages are few.
        if len(among) * len(terms) > page_count // 4:
            return super().with_codes(postings, terms, wanted, among)
        return self._pages_among(lists, np.array(terms, np.int64), wanted, among)

    def flag(
        self, postings: Postings, terms: Sequence[int], wanted: np.ndarray, flags: np.ndarray
    ) -> None:
        self._flag_pages(self._lists[postings], np.array(terms, np.int64), wanted, flags)

    def positions(self, term: int, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        pages = np.ascontiguousarray(among, np.int64)
        return self._positions_among(self._positions, np.array([(term, 0)], WORD_TERM), pages)

    def in_a_row(
        self, phrase: Sequence[tuple[int, list[TermIn]]], among: np.ndarray
    ) -> PhraseMatches | None:
        terms = [(term, word, pages) for word, (_, own) in enumerate(phrase) for term, pages in own]
        if len(terms) > _MAX_PHRASE_TERMS or not all(own for _, own in phrase):
            return None
        counts = np.ones((len(terms), len(among)), bool)
        for row, (_, _, pages) in enumerate(terms):
            if pages is not among:
                counts[row] = False
                counts[row, among.searchsorted(pages)] = True
        found, read = self._in_a_row(
            self._positions,
            np.array([(term, word) for term, word, _ in terms], WORD_TERM),
            counts,
            np.array([position for position, _ in phrase], np.int64),
            np.ascontiguousarray(among, np.int64),
        )
        return PhraseMatches(among[found], read)

    def _restriction(self, request: Request) -> Restriction:
        allowed, within, boosts = request.plan.allowed, request.within, request.boosts
        if allowed is None and within is None and not boosts:
            return _UNRESTRICTED
        factors = _REALS
        if boosts:
            factors = np.ones(self.index.page_count)
            factors[list(boosts)] = list(boosts.values())
        return Restriction(
            allowed is not None,
            _INTEGERS if allowed is None else np.ascontiguousarray(allowed, np.int64),
            _FLAGS if within is None else np.ascontiguousarray(within, bool),
            factors,
            max([1.0, *boosts.values()]),
        )

    def _model_arrays(self, space: VectorSpace) -> _ModelArrays:
        text, *anchors = (source.table for source in space.sources("all"))
        priors = pagerank_evidence(space.statistics).relative ** space.model.link_weight
        for factors in page_factors(space):
            priors = priors * factors.values
        weights = np.array([getattr(space.model, setting) for setting in self._signals], float)
        return _ModelArrays(
            self._weighted(self.index.text, text),
            self._weighted(self.index.anchors, anchors[0] if anchors else None),
            PageWeights(np.column_stack([space.lengths, priors]).astype(float), self._shift),
            weights if weights.any() else None,
        )

    def _weighted(self, postings: Postings, weights: np.ndarray | None) -> WeightedLists:
        lists = self._lists[postings]
        windows = (self.index.page_count >> self._shift) + 1
        longest = _INTEGERS if weights is None else _longest(lists, _MAXIMA_BYTES // (16 * windows))
        shape = len(longest), windows
        maxima = Maxima(np.zeros(shape, np.int64), *np.zeros((2, *shape), np.float32))
        weights = _REALS if weights is None else weights
        return WeightedLists(lists, weights, longest, maxima, np.zeros(len(longest), bool))


def _longest(lists: Lists, count: int) -> np.ndarray:
    """The ascending terms of the longest lists, but none that fits a block."""
    lengths = np.diff(lists.starts)
    terms = np.flatnonzero(lengths > BLOCK)
    return np.sort(terms[np.argsort(-lengths[terms])[:count]])


def _packed(array: PackedArray) -> PackedArray:
    return PackedArray(constant(array.words, np.uint32), constant(array.headers, np.uint64))


def _lists(postings: PackedPostings) -> Lists:
    starts, last_pages = (
        constant(postings.starts, np.int64),
        constant(postings.last_pages, np.uint32),
    )
    return Lists(starts, _packed(postings.pages), _packed(postings.codes), last_pages)


def _query(space: VectorSpace, vector: QueryVector) -> Query:
    terms, shares, negative = [], [], 0
    for number, word in enumerate(vector.words):
        shares.append(word.share)
        negative |= (word.weight < 0) << number
        for term in word.terms:
            terms.append((term.number, number, term_factor(word, term)))
    coverage = coverage_for(space.model, vector)
    return Query(
        np.array(terms, QUERY_TERM), np.array(shares), negative, coverage, *_divisor(space, vector)
    )


def _divisor(space: VectorSpace, query: QueryVector) -> tuple[float, float, float, float]:
    """These similarities divide by a straight line in the page's length.

    Gives its base and slope, then `flat` and `steep` of the bound on its inverse.
    """
    similarity = space.model.similarity
    if similarity == "cosine" and (length := query.length):
        return 0.0, length, 0.0, 1 / length
    if similarity.startswith("pivoted") and (mean := space.mean_length):
        # 1 / x is convex, so it lies below the chord between the mean length and the page's.
        slope = slope_for(space.model, query)
        return (1 - slope) * mean, slope, (1 - slope) / mean, slope
    return 1.0, 0.0, 1.0, 0.0
