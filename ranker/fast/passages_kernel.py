"""`ranker.scoring.passages`, compiled: one walk through each page's occurrences."""

import numba
import numpy as np

from indexer import LONG_GAP
from ranker.scoring.passages import NEAR, SECTION_WORDS

Arrays = tuple[np.ndarray, ...]


@numba.njit(cache=True, nogil=True)
def measure_passages(
    postings: Arrays, sections: Arrays, pages: np.ndarray, terms: np.ndarray, shares: np.ndarray
) -> Arrays:
    """`terms` holds two numbers for each term: its own, and that of its word."""
    spans = _gap_spans(postings, pages, terms[::2])
    section, heading, proximity = np.zeros((3, len(pages)))
    offsets = np.zeros(len(pages) + 1, np.int64)
    for place, page in enumerate(pages):
        offsets[place + 1] = offsets[place] + sections[0][page + 1] - sections[0][page] + 1
    fitness = np.zeros(offsets[-1])
    ends = np.zeros(len(shares) + 1, np.int64)
    for place, page in enumerate(pages):
        positions = _positions(postings[5], spans[place], terms[1::2], ends)
        section[place], heading[place] = _sections(
            sections, page, positions, ends, shares, fitness[offsets[place] :]
        )
        proximity[place] = _proximity(positions, ends, shares)
    return section, heading, proximity, fitness


@numba.njit(cache=True, nogil=True)
def _gap_spans(postings: Arrays, pages: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """Where each term's gaps start and stop, for each page."""
    starts, holders, codes, slots, gap_starts, _ = postings
    spans = np.zeros((len(pages), len(terms), 2), np.int64)
    for number, term in enumerate(terms):
        own = holders[starts[term] : starts[term + 1]]
        own_codes = codes[starts[term] : starts[term + 1]]
        offset, passed = np.int64(gap_starts[term]), 0
        for place, page in enumerate(pages):
            posting = np.searchsorted(own, page)
            if posting < len(own) and own[posting] == page:
                for code in own_codes[passed:posting]:
                    offset += slots[code]
                passed = posting
                spans[place, number, 0] = offset
                spans[place, number, 1] = offset + slots[own_codes[posting]]
    return spans


@numba.njit(cache=True, nogil=True)
def _positions(
    gaps: np.ndarray, spans: np.ndarray, words: np.ndarray, ends: np.ndarray
) -> np.ndarray:
    """One page's positions, word after word. `ends` is set to where each word's stop."""
    size = 0
    for number in range(len(words)):
        size += spans[number, 1] - spans[number, 0]
    positions, filled = np.empty(size, np.int64), 0
    for number, word in enumerate(words):
        first, position = filled, 0
        for gap in gaps[spans[number, 0] : spans[number, 1]]:
            position += gap
            positions[filled] = position
            filled += gap != LONG_GAP
        if ends[word] < first < filled:
            _merge(positions[ends[word] : filled], first - ends[word])
        ends[word + 1] = filled
    return positions


@numba.njit(cache=True, nogil=True)
def _merge(values: np.ndarray, middle: int) -> None:
    """Sort values whose two halves are each in order."""
    left, right, taken = values[:middle].copy(), middle, 0
    for value in left:
        while right < len(values) and values[right] < value:
            values[taken] = values[right]
            right, taken = right + 1, taken + 1
        values[taken] = value
        taken += 1


@numba.njit(cache=True, nogil=True)
def _sections(
    sections: Arrays,
    page: int,
    positions: np.ndarray,
    ends: np.ndarray,
    shares: np.ndarray,
    fitness: np.ndarray,
) -> tuple[float, float]:
    firsts, all_starts, all_headings, title_lengths, text_ends = sections
    starts = all_starts[firsts[page] : firsts[page + 1]]
    headings = all_headings[firsts[page] : firsts[page + 1]]
    cursors = ends[:-1].copy()
    most_found = most_heading = 0.0
    section = -1
    while True:
        upcoming = -1
        for word in range(len(shares)):
            cursor = cursors[word]
            if cursor < ends[word + 1] and (upcoming < 0 or positions[cursor] < upcoming):
                upcoming = positions[cursor]
        if upcoming < 0:
            return most_found, most_heading
        while section + 1 < len(starts) and starts[section + 1] <= upcoming:
            section += 1
        last = section + 1 == len(starts)
        start = np.int64(starts[section] if section >= 0 else 0)
        stop = np.int64(text_ends[page] if last else starts[section + 1])
        heading_length = np.int64(headings[section] if section >= 0 else title_lengths[page])
        half_way = 0.5 + 0.5 * (stop - start) / SECTION_WORDS
        found = in_heading = heading_words = heading = 0.0
        for word, share in enumerate(shares):
            first = cursors[word]
            while cursors[word] < ends[word + 1] and (last or positions[cursors[word]] < stop):
                cursors[word] += 1
            count = cursors[word] - first
            if count:
                found += share * (count / (count + half_way))
                if positions[first] < start + heading_length:
                    in_heading += share
                    heading_words += 1
        if heading_words:
            heading = in_heading * in_heading * np.sqrt(min(heading_words / heading_length, 1))
        most_found, most_heading = max(most_found, found), max(most_heading, heading)
        fitness[section + 1] = found + heading


@numba.njit(cache=True, nogil=True)
def _proximity(positions: np.ndarray, ends: np.ndarray, shares: np.ndarray) -> float:
    total = weights = 0.0
    for word in range(1, len(shares)):
        first = positions[ends[word - 1] : ends[word]]
        earned, before = 0.0, 0
        for position in positions[ends[word] : ends[word + 1]]:
            while before < len(first) and first[before] < position:
                before += 1
            after = before
            while after < len(first) and first[after] == position:
                after += 1
            distance = position - first[before - 1] if before else NEAR + 1
            if after < len(first):
                distance = min(distance, first[after] - position + 1)
            if distance <= NEAR:
                earned += 1 / distance**2
        weight = shares[word - 1] + shares[word]
        weights += weight
        total += weight * (earned / (earned + 1))
    return total / weights if weights else 0.0
