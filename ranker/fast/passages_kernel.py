"""`ranker.scoring.passages`, compiled: one walk through each page's occurrences."""

import numpy as np

from indexer import LONG_GAP
from ranker.fast.compiling import kernel, step
from ranker.scoring.passages import NEAR, SECTION_WORDS

Arrays = tuple[np.ndarray, ...]

STRIDE = 16
"""The running total of gaps is kept for one posting in this many, and added up for the others."""


@kernel
def gap_marks(codes: np.ndarray, slots: np.ndarray) -> np.ndarray:
    marks, total = np.empty(len(codes) // STRIDE + 1, np.int64), 0
    marks[0] = 0
    for posting in range(len(codes)):
        total += slots[codes[posting]]
        if (posting + 1) % STRIDE == 0:
            marks[(posting + 1) // STRIDE] = total
    return marks


@kernel
def measure_passages(
    postings: Arrays, sections: Arrays, pages: np.ndarray, terms: np.ndarray, shares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each page's four measures, one page after another, and its sections' fitness.

    `terms` holds two numbers for each term: its own, and that of its word.
    """
    spans = np.empty(len(pages) * len(terms), np.int64)
    most = _find_gaps(postings, pages, terms, spans)
    firsts, section_count = sections[0], 0
    for page in pages:
        section_count += firsts[page + 1] - firsts[page] + 1
    measures, fitness = np.empty(4 * len(pages)), np.empty(section_count)
    positions, ends = np.empty(2 * most, np.int64), np.empty(2 * len(shares) + 1, np.int64)
    filled = np.int64(0)
    for place, page in enumerate(pages):
        _read_positions(postings[6], spans, place * len(terms), terms, positions, ends)
        at = 4 * place
        measures[at], measures[at + 1], measures[at + 2] = _sections(
            sections, page, positions, ends, shares, fitness, filled
        )
        measures[at + 3] = _proximity(positions, ends, shares)
        filled += firsts[page + 1] - firsts[page] + 1
    return measures, fitness


@kernel
def raise_and_sort(
    pages: np.ndarray,
    scores: np.ndarray,
    priors: np.ndarray,
    measures: np.ndarray,
    section: float,
    heading: float,
    title: float,
    proximity: float,
) -> None:
    """Apply the second pass to the pages that were measured, and the prior to all."""
    for place in range(len(pages)):
        page, score, at = pages[place], scores[place], 4 * place
        if at < len(measures):
            factor = 1 + section * measures[at] + heading * measures[at + 1]
            score *= factor + title * measures[at + 2] + proximity * measures[at + 3]
        score *= priors[page]
        while place and (
            scores[place - 1] < score or (scores[place - 1] == score and pages[place - 1] > page)
        ):
            pages[place], scores[place] = pages[place - 1], scores[place - 1]
            place -= 1
        pages[place], scores[place] = page, score


@step
def _find_gaps(postings: Arrays, pages: np.ndarray, terms: np.ndarray, spans: np.ndarray) -> int:
    """Note where each term's gaps start and stop, page after page. Returns room for any page."""
    starts, holders, codes, slots, marks, gap_starts, _ = postings
    most = 0
    for at in range(0, len(terms), 2):
        first, stop = np.int64(starts[terms[at]]), np.int64(starts[terms[at] + 1])
        base, longest = gap_starts[terms[at]] - _slots_before(first, codes, slots, marks), 0
        for place in range(len(pages)):
            page, posting, left = pages[place], first, stop - first
            while left > 1:
                half = left >> 1
                posting += half * (holders[np.uint64(posting + half)] <= page)
                left -= half
            offset = count = 0
            if left and holders[posting] == page:
                offset = base + _slots_before(posting, codes, slots, marks)
                count = slots[codes[posting]]
            spans[place * len(terms) + at] = offset
            spans[place * len(terms) + at + 1] = offset + count
            longest = max(longest, count)
        most += longest
    return most


@step
def _slots_before(posting: int, codes: np.ndarray, slots: np.ndarray, marks: np.ndarray) -> int:
    total = marks[posting // STRIDE]
    for before in range(np.uint64(posting - posting % STRIDE), np.uint64(posting)):
        total += slots[codes[before]]
    return total


@step
def _read_positions(
    gaps: np.ndarray,
    spans: np.ndarray,
    first_span: int,
    terms: np.ndarray,
    positions: np.ndarray,
    ends: np.ndarray,
) -> None:
    """One page's positions, word after word. `ends[word + 1]` is set to where a word's stop."""
    filled = ends[0] = np.int64(0)
    for at in range(0, len(terms), 2):
        word, middle, position = terms[at + 1], filled, 0
        for gap in range(np.uint64(spans[first_span + at]), np.uint64(spans[first_span + at + 1])):
            position += gaps[gap]
            positions[np.uint64(filled)] = position
            filled += gaps[gap] != LONG_GAP
        if ends[word] < middle < filled:
            _merge(positions, ends[word], middle, filled)
        ends[word + 1] = filled


@step
def _merge(values: np.ndarray, start: int, middle: int, stop: int) -> None:
    """Sort a stretch whose two parts are each in order, using the room after it."""
    for at in range(stop - middle):
        values[stop + at] = values[middle + at]
    left, right, place = middle - 1, 2 * stop - middle - 1, stop - 1
    while right >= stop:
        from_left = left >= start and values[np.uint64(left)] > values[np.uint64(right)]
        values[np.uint64(place)] = values[np.uint64(left if from_left else right)]
        left, right, place = left - from_left, right - (not from_left), place - 1


@step
def _sections(
    sections: Arrays,
    page: int,
    positions: np.ndarray,
    ends: np.ndarray,
    shares: np.ndarray,
    fitness: np.ndarray,
    filled: int,
) -> tuple[float, float, float]:
    """The second half of `ends` serves as each word's cursor."""
    firsts, starts, heading_lengths, title_lengths, text_ends = sections
    cursors, first, last = len(shares) + 1, firsts[page], firsts[page + 1] - 1
    for word in range(len(shares)):
        ends[cursors + word] = ends[word]
    most_found = most_heading = title = 0.0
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
        most_found, most_heading = max(most_found, found), max(most_heading, heading)
        fitness[filled + section - first + 1] = found + heading
    return most_found, most_heading, title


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
