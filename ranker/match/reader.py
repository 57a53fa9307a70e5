"""The questions that matching puts to the postings. The compiled path has a quicker subclass."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from indexer import Index, Postings, QueryWord
from ranker.query.filters import Filters
from ranker.query.tree import FIELD_COLUMNS

_MAX_REMEMBERED = 64  # characters


class TermIn(NamedTuple):
    """A term that stands for a word of a phrase, and those of the candidates in which it does."""

    term: int
    pages: np.ndarray


class PhraseMatches(NamedTuple):
    pages: np.ndarray
    positions_read: int


class Reader:
    """A set of pages is an ascending array of their numbers, as int64."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self._codes_in = lru_cache(maxsize=32)(self._find_codes)
        self._short_words = lru_cache(maxsize=4096)(self._analyse)
        self.terms = lru_cache(maxsize=4096)(self._find_terms)
        """The numbers of those of some keys that the index has."""
        self.passing = lru_cache(maxsize=16)(self._passing)
        """For each page, whether it passes some filters. The array is not to be changed."""

    def words(self, text: str) -> list[QueryWord]:
        return (self._analyse if text[_MAX_REMEMBERED:] else self._short_words)(text)

    def holding(
        self, terms: Sequence[int], field: str, among: np.ndarray | None = None
    ) -> np.ndarray:
        """The pages, of all or `among` some, that have one of the terms in a field."""
        postings = self.index.anchors if field == "anchor" else self.index.text
        return self.with_codes(postings, terms, self._codes_in(field), among)

    def with_codes(
        self, postings: Postings, terms: Sequence[int], wanted: np.ndarray, among: np.ndarray | None
    ) -> np.ndarray:
        flags = np.zeros(self.index.page_count, bool)
        self.flag(postings, terms, wanted, flags)
        return flags.nonzero()[0] if among is None else among[flags[among]]

    def flag(
        self, postings: Postings, terms: Sequence[int], wanted: np.ndarray, flags: np.ndarray
    ) -> None:
        """Set the flag of each page that has one of the terms with a `wanted` code."""
        for _, pages, codes in postings.of_each(terms):
            flags[pages[wanted[codes]]] = True

    def held(self, terms: Sequence[int], field: str) -> list[int]:
        """Those of the terms that some page has in a field."""
        postings = self.index.anchors if field == "anchor" else self.index.text
        wanted = self._codes_in(field)
        found = (np.unique(own[wanted[codes]]) for own, _, codes in postings.of_each(terms))
        return [term for some in found for term in some.tolist()]

    def positions(self, term: int, among: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The page and position of each occurrence of a term in these pages."""
        return self.index.text.positions(term, among)

    def in_a_row(
        self, phrase: Sequence[tuple[int, list[TermIn]]], among: np.ndarray
    ) -> PhraseMatches | None:
        """A short cut for a phrase with no slop, given each word's position and terms, or None."""
        return None

    def _analyse(self, text: str) -> list[QueryWord]:
        return self.index.analyser.query_words(text, self.index.languages)

    def _find_terms(self, keys: tuple[str, ...]) -> list[int]:
        return [term for key in keys if (term := self.index.terms.find(key)) >= 0]

    def _passing(self, filters: Filters) -> np.ndarray:
        return filters.mask(self.index)

    def _find_codes(self, field: str) -> np.ndarray:
        if field == "anchor":
            return np.asarray(self.index.anchors.counts[:, 0] > 0)
        return np.asarray(self.index.text.counts[:, list(FIELD_COLUMNS.get(field, ()))].any(axis=1))
