"""A model's weights with no query in sight, for a search that runs where the ranker cannot."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ranker.rescore.blend import pagerank_evidence
from ranker.rescore.page_signals import page_factors
from ranker.rewrite.lexicon import HEADINGS
from ranker.rewrite.synonyms import Rule, load_synonyms
from ranker.settings import Model
from ranker.vectors.space import VectorSpace

_FORMULAS = {
    "method": "vector",
    "idf": "bm25",
    "query": "count",
    "similarity": "pivoted_size",
    "blend": "product",
    "link_score": "pagerank",
    "default_field": "all",
}


class Weights(NamedTuple):
    """Postings in term order, then page order."""

    terms: np.ndarray
    pages: np.ndarray
    values: np.ndarray  # before idf, with field boosts and link text
    in_heading: np.ndarray
    in_text: np.ndarray  # and not only in the text of links to the page


def can_precompute(model: Model) -> bool:
    """Whether it has the formulas of `linked`. Its boosts and weights may be any."""
    return all(getattr(model, setting) == value for setting, value in _FORMULAS.items())


class Precomputed:
    def __init__(self, space: VectorSpace) -> None:
        self._space = space
        self.index, self.model = space.index, space.model
        self.df = space.statistics.df
        self._is_heading = np.asarray(space.index.text.counts[:, HEADINGS].any(axis=1))
        self.lengths, self.mean_length = space.lengths, space.mean_length

    def page_factors(self) -> np.ndarray:
        """The product of each page's signals and its link factor."""
        space = self._space
        factors = pagerank_evidence(space.statistics).relative ** self.model.link_weight
        for signal in page_factors(space):
            factors = factors * signal.values
        return np.asarray(factors)

    def synonyms(self) -> list[Rule]:
        return load_synonyms(Path(self.model.synonyms)).rules if self.model.synonyms else []

    def weights(self, first: int, stop: int) -> Weights:
        """Of a range of terms."""
        places, *columns = map(np.concatenate, zip(*self._by_source(first, stop), strict=True))
        places, rows = np.unique(places, return_inverse=True)
        values, in_heading, in_text = (np.bincount(rows, each, len(places)) for each in columns)
        terms, pages = np.divmod(places, self.index.page_count)
        return Weights(terms, pages, values, in_heading > 0, in_text > 0)

    def _by_source(self, first: int, stop: int) -> Iterator[tuple[np.ndarray, ...]]:
        for source in self._space.sources("all"):
            postings = source.postings
            pages, codes = postings.of_terms(first, stop)
            lengths = np.diff(postings.starts[first : stop + 1]).astype(np.int64)
            places = np.repeat(np.arange(first, stop), lengths) * self.index.page_count + pages
            table = source.table
            values = source.weigh(postings.counts[codes], pages) if table is None else table[codes]
            in_text = np.full(len(pages), postings is self.index.text)
            headed = self._is_heading[codes] if postings is self.index.text else in_text
            yield tuple(column[values > 0] for column in (places, values, headed, in_text))
