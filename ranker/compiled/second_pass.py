"""Passage signals and phrases, compiled: one walk through each page's occurrences."""

from typing import NamedTuple

import numpy as np

from indexer import BLOCK, LONG_GAP, PackedArray
from ranker.compiled.blocks import Lists, block_with, number_at, row_of, unpack, unpack_pages
from ranker.compiled.jit import integer, kernel, step
from ranker.rescore.occurrences import OPENING_SHARE, OPENING_WORDS, SECTION_WORDS
from ranker.rescore.passage_signals import NEAR

WORD_TERM = np.dtype([("number", np.int64), ("word", np.int64)])
_FEW_GAPS = 6
"""Up to this many are quicker to pick out of a block than the block is to unpack."""


class Positions(NamedTuple):
    """The text's postings, and what leads from a posting to its gaps."""

    lists: Lists
    slots: np.ndarray  # by code, the posting's number of gaps
    gaps: PackedArray
    gap_starts: np.ndarray  # by term
    block_gaps: np.ndarray  # by block, the first gap of the block that follows


class SectionTable(NamedTuple):
    firsts: np.ndarray  # by page
    starts: np.ndarray  # by section
    heading_lengths: np.ndarray  # by section
    title_lengths: np.ndarray  # by page
    text_ends: np.ndarray  # by page


@kernel
def positions_among(
    index: Positions, terms: np.ndarray, pages: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The page and position of each occurrence of one `WORD_TERM` in some ascending pages."""
    spans, buffer = np.empty((len(pages), 1, 2), np.int64), np.zeros(2 * BLOCK + 1, np.uint32)
    _find_gaps(index, pages, np.arange(len(pages)), terms, spans, buffer)
    room = filled = integer(0)
    for row in range(len(pages)):
        room += spans[row, 0, 1] - spans[row, 0, 0]
    owners, positions = np.empty(room, np.int64), np.empty(room, np.int64)
    for row, page in enumerate(pages):
        start = filled
        filled = _read_gaps(
            index.gaps, spans[row, 0, 0], spans[row, 0, 1], buffer, positions, start
        )
        for at in range(start, filled):
            owners[at] = page
    return owners[:filled], positions[:filled]


@kernel
def in_a_row(
    index: Positions, terms: np.ndarray, counts: np.ndarray, offsets: np.ndarray, pages: np.ndarray
) -> tuple[np.ndarray, int]:
    """Which of some ascending pages have each word at its offset, and how many positions were read.

    `counts` says by term and page whether that term stands for its word there.
    """
    spans = np.empty((len(pages), len(terms), 2), np.int64)
    buffer, found = np.zeros(2 * BLOCK + 1, np.uint32), np.zeros(len(pages), np.bool_)
    room = _find_gaps(index, pages, np.arange(len(pages)), terms, spans, buffer)
    positions, ends = np.empty(2 * room, np.int64), np.empty(2 * len(offsets) + 1, np.int64)
    read, cursors = 0, len(offsets) + 1
    for row in range(len(pages)):
        for at in range(len(terms)):
            spans[row, at, 1] *= counts[at, row]
        _read_positions(index.gaps, spans, row, terms, buffer, positions, ends)
        read += ends[len(offsets)]
        for word in range(len(offsets)):
            ends[cursors + word] = ends[word]
        for first in range(ends[1]):
            found[row] = True
            for word in range(1, len(offsets)):
                wanted, at = positions[first] + offsets[word] - offsets[0], ends[cursors + word]
                while at < ends[word + 1] and positions[np.uint64(at)] < wanted:
                    at += 1
                ends[cursors + word] = at
                found[row] &= at < ends[word + 1] and positions[np.uint64(at)] == wanted
            if found[row]:
                break
    return found, read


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
    buffer, order = np.zeros(2 * BLOCK + 1, np.uint32), np.empty(len(pages), np.int64)
    for row in range(len(pages)):
        rank = row
        while rank and pages[order[rank - 1]] > pages[row]:
            order[rank], rank = order[rank - 1], rank - 1
        order[rank] = row
    room = _find_gaps(index, pages, order, terms, spans, buffer)
    firsts, section_count = sections.firsts, 0
    for page in pages:
        section_count += firsts[page + 1] - firsts[page] + 1
    measures, fit = np.empty((len(pages), 4)), np.empty(section_count)
    positions, ends = np.empty(2 * room, np.int64), np.empty(2 * len(shares) + 1, np.int64)
    filled = integer(0)
    for row, page in enumerate(pages):
        _read_positions(index.gaps, spans, row, terms, buffer, positions, ends)
        section, heading, title = _sections(sections, page, positions, ends, shares, fit, filled)
        measures[row, 0], measures[row, 1], measures[row, 2] = section, heading, title
        measures[row, 3] = _proximity(positions, ends, shares)
        filled += firsts[page + 1] - firsts[page] + 1
    return measures, fit


@kernel
def raise_and_sort(
    pages: np.ndarray,
    scores: np.ndarray,
    measures: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Apply the second pass to the pages that were measured."""
    for row in range(len(pages)):
        page, factor = pages[row], 1.0
        if row < len(measures):
            for signal in range(len(weights)):
                factor += weights[signal] * measures[row, signal]
        score = scores[row] * factor
        while row and (
            scores[row - 1] < score or (scores[row - 1] == score and pages[row - 1] > page)
        ):
            pages[row], scores[row] = pages[row - 1], scores[row - 1]
            row -= 1
        pages[row], scores[row] = page, score


@step
def _find_gaps(
    index: Positions,
    pages: np.ndarray,
    order: np.ndarray,
    terms: np.ndarray,
    spans: np.ndarray,
    buffer: np.ndarray,
) -> int:
    """Note where each term's gaps start and stop in each page. Returns room for any page.

    `order` lists the rows of `pages` by ascending page.
    """
    lists, room = index.lists, 0
    for at in range(len(terms)):
        term = terms[at]["number"]
        first, last = lists.starts[term] // BLOCK, (lists.starts[term + 1] - 1) // BLOCK
        has_gaps = index.gap_starts[term] < index.gap_starts[term + 1]
        block, unpacked, counted = first, -1, -1
        start = passed = offset = longest = 0
        for row in order:
            spans[row, at, 0] = spans[row, at, 1] = 0
            if not has_gaps:
                continue
            block = block_with(lists, block, last, pages[row])
            if block != unpacked:
                unpacked, start = block, unpack_pages(lists, term, block, buffer, integer(0))[0]
            posting = row_of(buffer, integer(0), start, pages[row])
            if posting < 0:
                continue
            if block != counted:
                unpack(lists.codes, block, buffer, integer(BLOCK))
                counted, passed = block, start
                offset = index.gap_starts[term] if block == first else index.block_gaps[block - 1]
            for before in range(np.uint64(BLOCK + passed), np.uint64(BLOCK + posting)):
                offset += index.slots[buffer[before]]
            passed, count = posting, index.slots[buffer[BLOCK + posting]]
            spans[row, at, 0], spans[row, at, 1] = offset, offset + count
            longest = max(longest, count)
        room += longest
    return room


@step
def _read_gaps(
    gaps: PackedArray, start: int, stop: int, buffer: np.ndarray, positions: np.ndarray, filled: int
) -> int:
    """Append one posting's positions. The buffer's last item is 1 + the block that it holds."""
    position = 0
    while start < stop:
        block = start // BLOCK
        end = min(stop, (block + 1) * BLOCK)
        if buffer[2 * BLOCK] != block + 1:
            buffer[2 * BLOCK] = 0
            if end - start > _FEW_GAPS:
                unpack(gaps, block, buffer, integer(0))
                buffer[2 * BLOCK] = block + 1
            else:
                for at in range(start, end):
                    buffer[at % BLOCK] = number_at(gaps, at)
        for row in range(np.uint64(start - block * BLOCK), np.uint64(end - block * BLOCK)):
            position += buffer[row]
            positions[np.uint64(filled)] = position
            filled += buffer[row] != LONG_GAP
        start = end
    return filled


@step
def _read_positions(
    gaps: PackedArray,
    spans: np.ndarray,
    row: int,
    terms: np.ndarray,
    buffer: np.ndarray,
    positions: np.ndarray,
    ends: np.ndarray,
) -> None:
    """One page's positions, word after word. `ends[word + 1]` is set to where a word's stop."""
    filled = ends[0] = integer(0)
    for at in range(len(terms)):
        word, middle = terms[at]["word"], filled
        filled = _read_gaps(gaps, spans[row, at, 0], spans[row, at, 1], buffer, positions, filled)
        if ends[word] < middle < filled:
            _merge(positions, ends[word], middle, filled)
        ends[word + 1] = filled


@step
def _merge(values: np.ndarray, start: int, middle: int, stop: int) -> None:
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
    filled: int,
) -> tuple[float, float, float]:
    """The second half of `ends` serves as each word's cursor."""
    firsts, starts, heading_lengths, title_lengths, text_ends = sections
    cursors, first, last = len(shares) + 1, firsts[page], firsts[page + 1] - 1
    for word in range(len(shares)):
        ends[cursors + word] = ends[word]
    best_text = best_heading = title = 0.0
    stop = integer(0)
    for section in range(first - 1, last + 1):
        start = stop
        stop = integer(text_ends[page] if section == last else starts[section + 1])
        reach = stop if section < last else 1 << 62
        length = integer(heading_lengths[section] if section >= first else title_lengths[page])
        found = opening = in_heading = heading_words = heading = 0.0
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
                while begin < cursor and positions[np.uint64(begin)] < start + length:
                    begin += 1
                if begin < cursor:
                    delay = positions[np.uint64(begin)] - (start + length)
                    opening += shares[word] * OPENING_WORDS / (OPENING_WORDS + delay)
        if heading_words:
            heading = in_heading * in_heading * np.sqrt(min(heading_words / length, 1.0))
            if section < first:
                title = (heading * heading) * (heading * heading)
        best_text, best_heading = max(best_text, found), max(best_heading, heading)
        if section >= first:
            found = (1 - OPENING_SHARE) * found + OPENING_SHARE * (opening * opening)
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
