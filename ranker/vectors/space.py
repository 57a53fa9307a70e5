"""The page vectors of one index under one model's settings.

A page's weight for a term is idf × (tf of its count in title and text + Σ boost × tf of its
count in that field). The text of in-links is one more such field, with postings of its own.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from indexer import Postings
from ranker.explanation import Evidence, Explanation
from ranker.formulas import IDF, TF_OF_COUNT_ALONE
from ranker.query.tree import FIELD_COLUMNS
from ranker.settings import FIELD_BOOSTS, FIELD_WEIGHTS, Model
from ranker.vectors.external import ExternalFrequencies
from ranker.vectors.statistics import TEXT_FIELDS, Statistics


class Count(NamedTuple):
    """One count that adds `boost` × its tf to a term's weight."""

    setting: str
    where: str
    columns: tuple[int, ...]
    boost: float
    evidence: Evidence


class Source:
    """A set of postings and the counts in them that a model weighs."""

    def __init__(self, space: "VectorSpace", postings: Postings, counts: list[Count]) -> None:
        self._space = space
        self.postings = postings
        self.counts = counts

    @cached_property
    def table(self) -> np.ndarray | None:
        """The weight of each row of the count table, where the page makes no difference."""
        if self._space.model.tf not in TF_OF_COUNT_ALONE:
            return None
        return self.weigh(self.postings.counts, 0)

    @cached_property
    def weighed_codes(self) -> np.ndarray:
        """For each row of the count table, whether a page matches by it."""
        weights = self.weigh(self.postings.counts, 0) if self.table is None else self.table
        return weights > 0

    def weights(self, term: int) -> tuple[np.ndarray, np.ndarray]:
        """The pages that hold the term where it counts, and its weight in each, before idf."""
        pages, codes = self.postings.of(term)
        if self.table is None:
            weights = self.weigh(self.postings.counts[codes], pages)
        else:
            weights = self.table[codes]
        held = weights > 0
        return (pages, weights) if held.all() else (pages[held], weights[held])

    def explain(self, term: int, page: int) -> Iterator[Explanation]:
        pages, codes = self.postings.of(term)
        posting = int(np.searchsorted(pages, page))
        if posting == len(pages) or pages[posting] != page:
            return
        row, model = self.postings.counts[codes[posting]].tolist(), self._space.model
        for count in self.counts:
            if times := sum(row[column] for column in count.columns):
                value = float(self._space.statistics.tf(model, times, page))
                tf = Explanation(value, f"tf ({model.tf}) of {times} in {count.where}")
                if count.setting:
                    boost = Explanation(count.boost, count.setting)
                    label = f"{count.setting} boost"
                    tf = Explanation.of("product", label, [tf, boost], count.evidence)
                yield tf

    def weigh(self, rows: np.ndarray, pages: np.ndarray | int) -> np.ndarray:
        weights = np.zeros(len(rows))
        for count in self.counts:
            times = sum(rows[:, column] for column in count.columns)
            tf = self._space.statistics.tf(self._space.model, np.asarray(times), pages)
            weights += count.boost * tf
        return weights


class VectorSpace:
    def __init__(
        self, statistics: Statistics, model: Model, external: ExternalFrequencies | None = None
    ) -> None:
        self.index = statistics.index
        self.statistics = statistics
        self.model = model
        self.external = external
        self.idf = lru_cache(maxsize=4096)(self._idf)
        self._sources: dict[str, list[Source]] = {}

    def sources(self, field: str) -> list[Source]:
        """Where a word is looked for, given the field that the query names."""
        if field not in self._sources:
            self._sources[field] = [*self._text_source(field), *self._anchor_source(field)]
        return self._sources[field]

    def term_df(self, term: int) -> float:
        return float((self.external.by_term if self.external else self.statistics.df)[term])

    def term_idf(self, terms: np.ndarray) -> np.ndarray:
        if self.external:
            return np.asarray(IDF["log"](self.external.by_term[terms], self.external.size))
        return self.statistics.idf(self.model.idf, terms)

    def tf(self, counts: np.ndarray, pages: np.ndarray) -> np.ndarray:
        return self.statistics.tf(self.model, counts, pages)

    @cached_property
    def lengths(self) -> np.ndarray:
        if self.model.similarity == "inner":
            return np.zeros(self.index.page_count)
        if self.model.similarity == "pivoted_size":
            return np.asarray(np.sqrt(self.statistics.page_terms, dtype=float))
        if self.external:
            return self.statistics.lengths_with(self.tf, self.term_idf)
        return self.statistics.lengths(self.model)

    @cached_property
    def mean_length(self) -> float:
        return float(self.lengths.sum()) / max(self.index.page_count, 1)

    def _idf(self, df: float) -> float:
        if self.external:
            return float(IDF["log"](df, self.external.size))
        pages = self.index.page_count
        return float(IDF[self.model.idf](min(max(df, 1), pages), pages))

    def _text_source(self, field: str) -> Iterator[Source]:
        if field == "anchor":
            return
        everywhere = field == "all"
        columns = TEXT_FIELDS if everywhere else FIELD_COLUMNS[field]
        apart = [
            Count(setting, where, (column,), getattr(self.model, setting), "text")
            for setting, (column, where) in FIELD_WEIGHTS.items()
            if column in columns and getattr(self.model, setting) != 1
        ]
        own = tuple(
            column for column in columns if all(each.columns != (column,) for each in apart)
        )
        counts = [Count("", "title and text" if everywhere else field, own, 1.0, "text"), *apart]
        for setting, fields in FIELD_BOOSTS.items():
            boost = getattr(self.model, setting)
            for column, where in fields.items():
                if boost and (everywhere or column in columns):
                    counts.append(Count(setting, where, (column,), boost, "fields"))
        yield Source(self, self.index.text, counts)

    def _anchor_source(self, field: str) -> Iterator[Source]:
        boost = {"all": self.model.anchor, "anchor": self.model.anchor or 1.0}.get(field)
        if boost:
            counts = [Count("anchor", "the text of in-links", (0,), boost, "anchor")]
            if whole := boost * self.model.whole_anchor:
                counts.append(Count("whole_anchor", "one-word in-links", (1,), whole, "anchor"))
            yield Source(self, self.index.anchors, counts)
