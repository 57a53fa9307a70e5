"""The best pages of a common query, through the compiled kernels.

Loading numba takes longer than a whole one-off search, so it waits until many queries have come.
"""

import threading
from functools import cached_property, lru_cache
from types import ModuleType

import numpy as np

from indexer import SLOTS, Index, Postings
from ranker.methods.request import Request
from ranker.scoring.formulas import SIMILARITY, TF_OF_COUNT_ALONE, Lengths
from ranker.scoring.passages import Passages, Reading, reading_of
from ranker.scoring.scores import Top
from ranker.scoring.second_pass import WINDOW, has_second_pass, passage_factors
from ranker.scoring.similarity import coverage_for, slope_for, term_factor
from ranker.scoring.space import VectorSpace

QUERIES_BEFORE_LOADING = 20
PAGES_WORTH_LOADING = 200
"""On a smaller site the plain path is too quick for the wait to pay."""


class _Scratch(threading.local):
    def __init__(self, page_count: int) -> None:
        self.arrays = (
            np.zeros(page_count),
            np.zeros(page_count),
            np.zeros(page_count, np.int32),
            np.zeros(page_count + 1, np.uint32),
        )


class _Prepared:
    """A model's arrays as the kernel takes them."""

    def __init__(self, space: VectorSpace) -> None:
        tables = [source.table for source in space.sources("all")]
        self.text = _with_weights(space.index.text, tables[0])
        self.anchors = _with_weights(space.index.anchors, tables[1] if tables[1:] else np.zeros(0))
        self.lengths = np.array(space.lengths)
        self.priors = space.pagerank.relative**space.model.link_weight


def _with_weights(postings: Postings, weights: np.ndarray | None) -> tuple[object, ...]:
    return postings.starts, postings.pages, postings.codes, weights


class FastPath:
    def __init__(self, index: Index) -> None:
        self._index = index
        self._kernels: ModuleType | None = None
        self._queries = 0
        self._scratch = _Scratch(index.page_count)
        self._prepared = lru_cache(maxsize=8)(_Prepared)

    def load(self) -> None:
        try:
            from ranker.fast import kernels
        except (ImportError, RuntimeError):  # no numba here, or nowhere for it to keep its cache
            return
        self._kernels = kernels

    def can_answer(self, request: Request) -> bool:
        if not self._kernels:
            self._queries += 1
            large = self._index.page_count >= PAGES_WORTH_LOADING
            if large and self._queries == QUERIES_BEFORE_LOADING:
                self.load()
        model = request.space.model
        return (
            self._kernels is not None
            and model.method == "vector"
            and model.tf in TF_OF_COUNT_ALONE
            and model.similarity in ("pivoted", "pivoted_size", "cosine", "inner")
            and (model.blend, model.link_score) == ("product", "pagerank")
            and not (model.date or request.boosts)
            and request.plan.allowed is None
            and request.within is None
            and all(word.field == "all" and word.weight >= 0 for word in request.vector.words)
        )

    def top(self, request: Request, count: int) -> Top:
        space, query, model = request.space, request.vector, request.space.model
        assert self._kernels
        prepared = self._prepared(space)
        terms: list[float] = []
        for number, word in enumerate(query.words, 1):
            for term in word.terms:
                terms += term.number, number, word.share, term_factor(word, term)
        # These divisors are straight lines in the page's length: two points fix them.
        slope, divisor = slope_for(model, query), SIMILARITY[model.similarity]
        base = divisor(Lengths(0.0, query.length, 0, space.mean_length, slope))
        rise = divisor(Lengths(1.0, query.length, 0, 0.0, slope)) - (model.similarity == "inner")
        pages, scores, total = self._kernels.best_pages(
            prepared.text,
            prepared.anchors,
            np.array(terms, dtype=float),
            self._scratch.arrays,
            prepared.lengths,
            base,
            rise,
            coverage_for(model, query),
            prepared.priors,
            min(max(count, WINDOW), self._index.page_count),
        )
        if total and has_second_pass(model) and (reading := reading_of(query)).terms:
            window = pages[:WINDOW].argsort()
            passages = self.measure_passages(self._index, pages[window], reading)
            scores[window] *= passage_factors(passages, model)
        scores *= prepared.priors[pages]
        order = np.lexsort((pages, -scores))
        return Top(pages[order], scores[order], total)

    def measure_passages(self, index: Index, pages: np.ndarray, reading: Reading) -> Passages:
        assert self._kernels
        terms = [n for step, terms in enumerate(reading.terms) for t in terms for n in (t, step)]
        return Passages(
            *self._kernels.measure_passages(
                *self._layout, pages, np.array(terms), np.array(reading.shares)
            )
        )

    @cached_property
    def _layout(self) -> tuple[tuple[np.ndarray, ...], tuple[np.ndarray, ...]]:
        index, text, sections = self._index, self._index.text, self._index.sections
        slots = np.ascontiguousarray(text.counts[:, SLOTS])
        return (
            (text.starts, text.pages, text.codes, slots, index.gap_starts, index.gaps),
            (
                sections.first,
                sections.start,
                sections.heading_length,
                index.pages.title_length,
                index.pages.text_end,
            ),
        )
