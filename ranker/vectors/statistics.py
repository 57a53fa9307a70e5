"""Figures of the whole collection: document frequencies, page sizes and vector lengths.

Each is read from the index where the build left it there, and otherwise computed on first use.
They count a page's title and text; its description and address only ever add boosts.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache

import numpy as np

from indexer import Field, Index, Layer
from ranker.formulas import IDF, TF, PageSize
from ranker.models import CLASSIC
from ranker.settings import Model
from ranker.vectors.links import content_links, pagerank

TEXT_FIELDS = (*(field for field in Field if field <= Field.BODY), Field.COMMENT, Field.QUOTED)
_TF_WITH_PARAMETERS = ("saturating", "bm25")


class Statistics:
    def __init__(self, index: Index) -> None:
        self.index = index
        self.stems = index.terms.prefix_range(Layer.STEM)
        self.arrays: dict[str, np.ndarray] = {}
        """The arrays that the index did not hold."""
        self._lengths = lru_cache(maxsize=32)(self._named_lengths)

    @cached_property
    def text_counts(self) -> np.ndarray:
        """For each row of the index's count table, the count in title and text."""
        return np.asarray(self.index.text.counts[:, list(TEXT_FIELDS)].sum(axis=1))

    @cached_property
    def df(self) -> np.ndarray:
        return self._kept("df", self._count_pages)

    @cached_property
    def page_terms(self) -> np.ndarray:
        return self._kept("page_terms", lambda: self._over_stems[0])

    @cached_property
    def largest_counts(self) -> np.ndarray:
        return self._kept("largest_counts", lambda: self._over_stems[1])

    @cached_property
    def mean_terms(self) -> float:
        return float(self.page_terms.sum()) / max(self.index.page_count, 1) or 1.0

    @cached_property
    def pagerank(self) -> np.ndarray:
        index = self.index
        return self._kept("pagerank", lambda: pagerank(index.page_count, *content_links(index)))

    @cached_property
    def grouped_pages(self) -> tuple[np.ndarray, np.ndarray]:
        """The pages that have near-duplicates, ordered by group, and the group of each."""
        group = self.index.pages.group
        pages = np.flatnonzero(np.bincount(group)[group] > 1)
        pages = pages[np.argsort(group[pages], kind="stable")]
        return pages, group[pages]

    def tf(self, model: Model, counts: np.ndarray, pages: np.ndarray | int) -> np.ndarray:
        return self._tf(model.tf, model.k1, model.b, counts, pages)

    def idf(self, formula: str, terms: np.ndarray) -> np.ndarray:
        return np.asarray(IDF[formula](np.maximum(self.df[terms], 1), self.index.page_count))

    def lengths(self, model: Model) -> np.ndarray:
        """‖d‖ of every page."""
        k1, b = (model.k1, model.b) if model.tf in _TF_WITH_PARAMETERS else (0, 0)
        return self._lengths(model.tf, model.idf, k1, b)

    def lengths_with(
        self, tf: Callable[..., np.ndarray], idf: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        squares = np.zeros(self.index.page_count)
        for terms, pages, counts in self.postings(self.stems):
            weights = tf(counts, pages) * idf(terms)
            squares += np.bincount(pages, weights**2, minlength=len(squares))
        return np.sqrt(squares)

    def postings(self, terms: range) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """The term, page and count of every posting of these terms, a bounded slice at a time."""
        for numbers, pages, codes in self.index.text.of_each(terms):
            yield numbers, pages, self.text_counts[codes]

    def terms_of(self, pages: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The term, page and count-table row of every stem in the text of these pages."""
        wanted = np.zeros(self.index.page_count, bool)
        wanted[pages] = True
        found = [np.zeros((3, 0), np.int64)]
        for terms, documents, codes in self.index.text.of_each(self.stems):
            rows = np.flatnonzero(wanted[documents])
            rows = rows[self.text_counts[codes[rows]] > 0]
            found.append(np.array([terms[rows], documents[rows], codes[rows]]))
        terms, documents, codes = np.concatenate(found, axis=1)
        return terms, documents, codes

    def _tf(
        self, formula: str, k1: float, b: float, counts: np.ndarray, pages: np.ndarray | int
    ) -> np.ndarray:
        size = PageSize(self.page_terms[pages], self.largest_counts[pages], self.mean_terms, k1, b)
        return np.asarray(TF[formula](counts, size))

    def _named_lengths(self, tf: str, idf: str, k1: float, b: float) -> np.ndarray:
        def compute() -> np.ndarray:
            return self.lengths_with(
                lambda counts, pages: self._tf(tf, k1, b, counts, pages),
                lambda terms: self.idf(idf, terms),
            )

        if tf in _TF_WITH_PARAMETERS:
            return compute()
        return self._kept(f"lengths_{tf}_{idf}", compute)

    def _kept(self, name: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
        stored = self.index.derived(name)
        if stored is not None:
            return stored
        self.arrays[name] = compute()
        return self.arrays[name]

    def _count_pages(self) -> np.ndarray:
        df = np.zeros(len(self.index.terms), dtype=np.int32)
        for terms, _, counts in self.postings(range(len(df))):
            if len(terms):
                span = slice(terms[0], terms[-1] + 1)
                df[span] = np.bincount(terms - terms[0], counts > 0)
        return df

    @cached_property
    def _over_stems(self) -> tuple[np.ndarray, np.ndarray]:
        """Each page's total count and its largest, in one pass since unpacking is slow."""
        totals, largest = np.zeros((2, self.index.page_count), dtype=np.int64)
        for _, pages, counts in self.postings(self.stems):
            np.add.at(totals, pages, counts)
            np.maximum.at(largest, pages, counts)
        return totals.astype(np.int32), largest.astype(np.int32)


def derive_arrays(index: Index) -> dict[str, np.ndarray]:
    """What the ranker adds to each index generation, so that a search need not compute it."""
    statistics = Statistics(index)
    statistics.lengths(CLASSIC)
    index.arrays.release()
    return {
        **statistics.arrays,
        "df": statistics.df,
        "pagerank": statistics.pagerank,
    }
