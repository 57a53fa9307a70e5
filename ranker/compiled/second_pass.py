"""The passage signals, compiled: one walk through each page's occurrences."""

from typing import NamedTuple

import numpy as np

from indexer import LONG_GAP
from ranker.compiled.jit import kernel, step
from ranker.rescore.occurrences import SECTION_WORDS
from ranker.rescore.passage_signals import NEAR

WORD_TERM = np.dtype([("number", np.int64), ("word", np.int64)])
STRIDE = 16
"""The running total of gaps is kept for one posting in this many, and added up for the others."""


class Positions(NamedTuple):
    """The text's postings, and what leads from a posting to its gaps."""

    starts: np.ndarray
    pages: np.ndarray
    codes: np.ndarray
    slots: np.ndarray  # by code, the posting's number of gaps
    skips: np.ndarray  # from `skip_totals`
    gap_starts: np.ndarray
    gaps: np.ndarray


class SectionTable(NamedTuple):
    firsts: np.ndarray  # by page
    starts: np.ndarray  # by section
    heading_lengths: np.ndarray  # by section
    title_lengths: np.ndarray  # by page
    text_ends: np.ndarray  # by page


@kernel
def skip_totals(codes: np.ndarray, slots: np.ndarray) -> np.ndarray:
    skips, total = np.empty(len(codes) // STRIDE + 1, np.int64), 0
    skips[0] = 0
    for posting in range(len(codes)):
        total += slots[codes[posting]]
        if (posting + 1) % STRIDE == 0:
            skips[(posting + 1) // STRIDE] = total
    return skips


@kernel
def measure(
    index: Positions,
    sections: SectionTable,
    pages: np.ndarray,
    terms: np.ndarray,
    shares: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """A row of measures for each page, and its sections' fit. `terms` are `WORD_TERM`s."""
    spans = np.empty((len(pages), len(terms), 2), np.int64)
    room = _find_gaps(index, pages, terms, spans)
    firsts, section_count = sections.firsts, 0
    for page in pages:
        section_count += firsts[page + 1] - firsts[page] + 1
    measures, fit = np.empty((len(pages), 4)), np.empty(section_count)
    positions, ends = np.empty(2 * room, np.int64), np.empty(2 * len(shares) + 1, np.int64)
    filled = np.int64(0)
    for row, page in enumerate(pages):
        _read_positions(index.gaps, spans, row, terms, positions, ends)
        section, heading, title = _sections(sections, page, positions, ends, shares, fit, filled)
        measures[row, 0], measures[row, 1], measures[row, 2] = section, heading, title
        measures[row, 3] = _proximity(positions, ends, shares)
        filled += firsts[page + 1] - firsts[page] + 1
    return measures, fit


@kernel
def raise_and_sort(
    pages: np.ndarray,
    scores: np.ndarray,
    priors: np.ndarray,
    measures: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Apply the second pass to the pages that were measured, and the prior to all."""
    for row in range(len(pages)):
        page, factor = pages[row], 1.0
        if row < len(measures):
            for signal in range(len(weights)):
                factor += weights[signal] * measures[row, signal]
        score = scores[row] * factor * priors[page]
        while row and (
            scores[row - 1] < score or (scores[row - 1] == score and pages[row - 1] > page)
        ):
            pages[row], scores[row] = pages[row - 1], scores[row - 1]
            row -= 1
        pages[row], scores[row] = page, score


@step
def _find_gaps(index: Positions, pages: np.ndarray, terms: np.ndarray, spans: np.ndarray) -> int:
    """Note where each term's gaps start and stop in each page. Returns room for any page."""
    codes, slots, skips = index.codes, index.slots, index.skips
    room = 0
    for at in range(len(terms)):
        term = terms[at]["number"]
        first, stop = np.int64(index.starts[term]), np.int64(index.starts[term + 1])
        base, longest = index.gap_starts[term] - _slots_before(first, codes, slots, skips), 0
        for row in range(len(pages)):
            page, posting, left = pages[row], first, stop - first
            while left > 1:
                half = left >> 1
                posting += half * (index.pages[np.uint64(posting + half)] <= page)
                left -= half
            offset = count = 0
            if left and index.pages[posting] == page:
                offset = base + _slots_before(posting, codes, slots, skips)
                count = slots[codes[posting]]
            spans[row, at, 0], spans[row, at, 1] = offset, offset + count
            longest = max(longest, count)
        room += longest
    return room


@step
def _slots_before(
    posting: np.int64, codes: np.ndarray, slots: np.ndarray, skips: np.ndarray
) -> int:
    total: int = skips[posting // STRIDE]
    for before in range(np.uint64(posting - posting % STRIDE), np.uint64(posting)):
        total += slots[codes[before]]
    return total


@step
def _read_positions(
    gaps: np.ndarray,
    spans: np.ndarray,
    row: int,
    terms: np.ndarray,
    positions: np.ndarray,
    ends: np.ndarray,
) -> None:
    """One page's positions, word after word. `ends[word + 1]` is set to where a word's stop."""
    filled = ends[0] = np.int64(0)
    for at in range(len(terms)):
        word, middle, position = terms[at]["word"], filled, 0
        for gap in range(np.uint64(spans[row, at, 0]), np.uint64(spans[row, at, 1])):
            position += gaps[gap]
            positions[np.uint64(filled)] = position
            filled += gaps[gap] != LONG_GAP
        if ends[word] < middle < filled:
            _merge(positions, ends[word], middle, filled)
        ends[word + 1] = filled


@step
def _merge(values: np.ndarray, start: np.int64, middle: np.int64, stop: np.int64) -> None:
    """Sort a stretch whose two parts are each in order, using the room after it."""
    for at in range(stop - middle):
        values[stop + at] = values[middle + at]
    left, right, row = middle - 1, 2 * stop - middle - 1, stop - 1
    while right >= stop:
        from_left = left >= start and values[np.uint64(left)] > values[np.uint64(right)]
        values[np.uint64(row)] = values[np.uint64(left if from_left else right)]
        left, right, row = left - from_left, right - (not from_left), row - 1


@step
def _sections(
    sections: SectionTable,
    page: int,
    positions: np.ndarray,
    ends: np.ndarray,
    shares: np.ndarray,
    fit: np.ndarray,
    filled: np.int64,
) -> tuple[float, float, float]:
    """The second half of `ends` serves as each word's cursor."""
    firsts, starts, heading_lengths, title_lengths, text_ends = sections
    cursors, first, last = len(shares) + 1, firsts[page], firsts[page + 1] - 1
    for word in range(len(shares)):
        ends[cursors + word] = ends[word]
    best_text = best_heading = title = 0.0
    stop = np.int64(0)
    for section in range(first - 1, last + 1):
        start = stop
        stop = np.int64(text_ends[page] if section == last else starts[section + 1])
        reach = stop if section < last else 1 << 62
        length = np.int64(heading_lengths[section] if section >= first else title_lengths[page])
        found = in_heading = heading_words = heading = 0.0
        for word in range(len(shares)):
            begin = cursor = ends[cursors + word]
            while cursor < ends[word + 1] and positions[np.uint64(cursor)] < reach:
                cursor += 1
            count = cursor - begin
            if count:
                ends[cursors + word] = cursor
                half_way = 0.5 + 0.5 * (stop - start) / SECTION_WORDS
                found += shares[word] * (count / (count + half_way))
                if positions[begin] < start + length:
                    in_heading += shares[word]
                    heading_words += 1
        if heading_words:
            heading = in_heading * in_heading * np.sqrt(min(heading_words / length, 1.0))
            if section < first:
                title = (heading * heading) * (heading * heading)
        best_text, best_heading = max(best_text, found), max(best_heading, heading)
        fit[filled + section - first + 1] = found + heading
    return best_text, best_heading, title


@step
def _proximity(positions: np.ndarray, ends: np.ndarray, shares: np.ndarray) -> float:
    total = weights = 0.0
    for word in range(1, len(shares)):
        start, stop = ends[word - 1], ends[word]
        earned, before = 0.0, start
        for at in range(stop, ends[word + 1] if start < stop else stop):
            position = positions[np.uint64(at)]
            while before < stop and positions[np.uint64(before)] < position:
                before += 1
            after = before
            while after < stop and positions[np.uint64(after)] == position:
                after += 1
            distance = position - positions[np.uint64(before - 1)] if before > start else NEAR + 1
            if after < stop:
                distance = min(distance, positions[np.uint64(after)] - position + 1)
            if distance <= NEAR:
                earned += 1 / (distance * distance)
        weight = shares[word - 1] + shares[word]
        weights += weight
        total += weight * (earned / (earned + 1))
    return total / weights if weights else 0.0
