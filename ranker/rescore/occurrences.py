"""Where the query's words stand in a few pages, and how well each of their sections fits."""

from typing import NamedTuple

import numpy as np

from indexer import Index
from ranker.cache import lazy
from ranker.vectors.query_vector import QueryVector

MAX_WORDS = 32
"""Of a longer query, only the first words are looked for."""
SHORT_QUERY = 4
"""In a query of up to this many words, stop words count too: `is not null`, `select into`."""
STOP_WORD_SHARE = 0.15
SECTION_WORDS = 100.0
"""The length of section in which one occurrence counts as half of the most that any can."""
OPENING_WORDS = 16.0
"""So many words after a heading, a word counts half as much towards the section's opening."""
OPENING_SHARE = 0.7
PAGE_SHIFT = 32


class ProximityQuery(NamedTuple):
    """The words to look for, in the query's order: their terms, and shares that sum to 1."""

    terms: list[tuple[int, ...]]
    shares: list[float]


def proximity_query(query: QueryVector) -> ProximityQuery | None:
    """None if no word of the query has positions."""
    short = len(query.steps) <= SHORT_QUERY
    terms: list[tuple[int, ...]] = []
    shares = []
    for positioned, word in query.steps:
        if positioned and (word or short) and len(terms) < MAX_WORDS:
            terms.append(positioned)
            shares.append(word.share if word else STOP_WORD_SHARE)
    if not terms:
        return None
    total = sum(shares)
    return ProximityQuery(terms, [share / total if total else 1 / len(shares) for share in shares])


class Occurrences:
    """`pages` ascend. A location is a page's row in `pages` × 2³² + a position in that page."""

    def __init__(self, index: Index, pages: np.ndarray, query: ProximityQuery) -> None:
        self.pages = pages
        self.shares = query.shares
        self.locations = [_locations(index, pages, terms) for terms in query.terms]
        """For each word, in ascending order."""
        self.sections = Sections(index, pages)
        self._section_of = [
            np.searchsorted(self.sections.starts, locations, side="right") - 1
            for locations in self.locations
        ]

    @lazy
    def text_fit(self) -> np.ndarray:
        """For each section, the share of the query that it holds, more for repeated words."""
        fit = np.zeros(len(self.sections.starts))
        for share, sections in zip(self.shares, self._section_of, strict=True):
            counts = np.bincount(sections, minlength=len(fit))
            fit += share * (counts / (counts + self.sections.half_way))
        return fit

    @lazy
    def heading_fit(self) -> np.ndarray:
        """For each section, how nearly its heading is the query and nothing else."""
        held, words = np.zeros((2, len(self.sections.starts)))
        for word, sections in enumerate(self._section_of):
            headed = sections[self.locations[word] < self.sections.heading_ends[sections]]
            held[headed] += self.shares[word]  # numpy adds once for a repeated section
            words[headed] += 1
        filled = np.minimum(words / np.maximum(self.sections.heading_lengths, 1), 1)
        fit: np.ndarray = held * held * np.sqrt(filled)
        return fit

    @property
    def opening_fit(self) -> np.ndarray:
        """For each section, how soon after its heading its text has the query's words."""
        held = np.zeros(len(self.sections.starts))
        for share, locations, sections in zip(
            self.shares, self.locations, self._section_of, strict=True
        ):
            delays = locations - self.sections.heading_ends[sections]
            holding, firsts = np.unique(sections[delays >= 0], return_index=True)
            held[holding] += share * OPENING_WORDS / (OPENING_WORDS + delays[delays >= 0][firsts])
        return held * held

    @property
    def section_fit(self) -> np.ndarray:
        """Chooses the section that a hit links to. A section says first what it is about."""
        text = (1 - OPENING_SHARE) * self.text_fit + OPENING_SHARE * self.opening_fit
        text[self.sections.firsts] = self.text_fit[self.sections.firsts]
        return np.asarray(text + self.heading_fit)

    def best_of_each_page(self, by_section: np.ndarray) -> np.ndarray:
        return np.maximum.reduceat(by_section, self.sections.firsts)


class Sections:
    """The sections of some pages in one row, each page's led by its title as one more."""

    def __init__(self, index: Index, pages: np.ndarray) -> None:
        table = index.sections
        counts = table.first[pages + 1] - table.first[pages]
        rows, before = _ranges(table.first[pages], counts), np.cumsum(counts) - counts
        self.firsts = before + np.arange(len(pages))
        starts = np.insert(table.start[rows].astype(np.int64), before, 0)
        self.heading_lengths = np.insert(
            table.heading_length[rows].astype(np.int64), before, index.pages.title_length[pages]
        )
        ends = np.roll(starts, -1)
        ends[self.firsts + counts] = index.pages.text_end[pages]
        self.half_way = 0.5 + 0.5 * (ends - starts) / SECTION_WORDS
        self.starts = starts + (np.repeat(np.arange(len(pages)), counts + 1) << PAGE_SHIFT)
        self.heading_ends = self.starts + self.heading_lengths


def _locations(index: Index, pages: np.ndarray, terms: tuple[int, ...]) -> np.ndarray:
    return np.sort(np.concatenate([_term_locations(index, pages, term) for term in terms]))


def _term_locations(index: Index, pages: np.ndarray, term: int) -> np.ndarray:
    documents, positions = index.text.positions(term, pages)
    return np.asarray(pages.searchsorted(documents) << PAGE_SHIFT | positions)


def _ranges(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """range(start, start + size) for each pair, joined."""
    return np.asarray(
        np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
    )
