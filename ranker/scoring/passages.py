"""Where in a page the query's words stand: its best section, matching headings, and proximity.

These signals read positions, so only the best few pages of the first pass get them. This is the
plain version; `ranker.fast` has a compiled one.
"""

from typing import NamedTuple

import numpy as np

from indexer import LONG_GAP, SLOTS, Index
from ranker.scoring.query_vector import QueryVector

MOST_STEPS = 32
"""Of a longer query, these signals read only the first words."""
SHORT_QUERY = 4
"""In a query of up to this many words, stop words count too: `is not null`, `select into`."""
STOP_WORD_SHARE = 0.15
SECTION_WORDS = 100.0
"""The length of section in which one occurrence counts as half of the most that any can."""
NEAR = 8
MOST_SECTIONS = 3


class Passages(NamedTuple):
    """Four measures of each page, from 0 to 1, and how well each of its sections fits."""

    section: np.ndarray
    heading: np.ndarray
    title: np.ndarray
    proximity: np.ndarray
    fitness: np.ndarray  # page after page: its title's, then its sections'


class Reading(NamedTuple):
    """The words to look for, in the query's order: their terms, and shares that sum to 1."""

    terms: list[tuple[int, ...]]
    shares: list[float]


def reading_of(query: QueryVector) -> Reading | None:
    """None if no word of the query has positions."""
    short = len(query.steps) <= SHORT_QUERY
    terms: list[tuple[int, ...]] = []
    shares = []
    for positioned, word in query.steps:
        if positioned and (word or short) and len(terms) < MOST_STEPS:
            terms.append(positioned)
            shares.append(word.share if word else STOP_WORD_SHARE)
    if not terms:
        return None
    total = sum(shares)
    return Reading(terms, [share / total if total else 1 / len(shares) for share in shares])


def measure_passages(index: Index, pages: np.ndarray, reading: Reading) -> Passages:
    """`pages` ascend. A place is a page's index in `pages` × 2³² + a position in that page."""
    places = [_places(index, pages, terms) for terms in reading.terms]
    sections = _Sections(index, pages)
    found, in_heading, heading_words = np.zeros((3, len(sections.starts)))
    for share, word_places in zip(reading.shares, places, strict=True):
        holder = np.searchsorted(sections.starts, word_places, side="right") - 1
        counts = np.bincount(holder, minlength=len(found))
        found += share * (counts / (counts + sections.half_way))
        headed = holder[word_places < sections.heading_ends[holder]]  # each counts once below
        in_heading[headed] += share
        heading_words[headed] += 1
    filled = np.minimum(heading_words / np.maximum(sections.heading_lengths, 1), 1)
    heading = in_heading * in_heading * np.sqrt(filled)
    return Passages(
        np.maximum.reduceat(found, sections.firsts),
        np.maximum.reduceat(heading, sections.firsts),
        np.square(np.square(heading[sections.firsts])),
        _proximity(places, reading.shares, len(pages)),
        found + heading,
    )


def best_sections(index: Index, pages: np.ndarray, passages: Passages) -> dict[int, list[int]]:
    """Each page's sections that fit the query, best first; -1 stands for the title."""
    firsts = index.sections.first
    counts, fitness = firsts[pages + 1].astype(np.int64) - firsts[pages] + 1, passages.fitness
    starts = counts.cumsum() - counts
    good = (fitness > (np.maximum.reduceat(fitness, starts) / 2).repeat(counts)).nonzero()[0]
    good = good[(-fitness[good]).argsort(kind="stable")]
    owners = starts.searchsorted(good, "right") - 1
    best: dict[int, list[int]] = {page: [] for page in pages.tolist()}
    numbers = good - starts[owners] - 1
    for page, number in zip(pages[owners].tolist(), numbers.tolist(), strict=True):
        best[page].append(number)
    return {page: own[: MOST_SECTIONS + 1] for page, own in best.items()}


class _Sections:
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
        self.starts = starts + (np.repeat(np.arange(len(pages)), counts + 1) << 32)
        self.heading_ends = self.starts + self.heading_lengths


def _proximity(places: list[np.ndarray], shares: list[float], page_count: int) -> np.ndarray:
    """Each pair of neighbours in the query earns 1/d² whenever it stands d apart in the page."""
    total, weights = np.zeros(page_count), 0.0
    for number in range(1, len(places)):
        first, second = places[number - 1], places[number]
        weight = shares[number - 1] + shares[number]
        weights += weight
        if not len(first):
            continue
        padded = np.concatenate([[-NEAR - 1], first, [np.iinfo(np.int64).max - 1]])
        behind = second - padded[np.searchsorted(first, second, side="left")]
        ahead = padded[np.searchsorted(first, second, side="right") + 1] - second
        distance = np.minimum(behind, ahead + 1)  # the wrong order costs one word
        near = distance <= NEAR
        earned = np.bincount(second[near] >> 32, 1 / distance[near] ** 2, minlength=page_count)
        total += weight * (earned / (earned + 1))
    return total / (weights or 1)


def _places(index: Index, pages: np.ndarray, terms: tuple[int, ...]) -> np.ndarray:
    return np.sort(np.concatenate([_term_places(index, pages, term) for term in terms]))


def _term_places(index: Index, pages: np.ndarray, term: int) -> np.ndarray:
    holders, codes = index.text.of(term)
    if not len(holders):
        return np.zeros(0, dtype=np.int64)
    postings = np.searchsorted(holders, pages.astype(holders.dtype)).clip(max=len(holders) - 1)
    present = np.flatnonzero(holders[postings] == pages)
    postings = postings[present]
    sizes = index.text.counts[:, SLOTS][codes]
    offsets = index.gap_starts[term] + np.cumsum(sizes)[postings] - sizes[postings]
    sizes = sizes[postings]
    gaps = index.gaps[_ranges(offsets, sizes)]
    running = np.concatenate([[0], np.cumsum(gaps, dtype=np.int64)])
    bases = (present << 32) - running[np.cumsum(sizes) - sizes]
    return (running[1:] + np.repeat(bases, sizes))[gaps != LONG_GAP]


def _ranges(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """range(start, start + size) for each pair, joined."""
    return np.repeat(starts - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
