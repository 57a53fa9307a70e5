"""Reads packed postings, as `indexer.index.packed` lays them out, and the sets of pages in them.

Nothing here checks its bounds, so the arrays must have passed their checksums. An index cast to
unsigned spares each look-up the test for a negative one.
"""

from typing import NamedTuple

import numpy as np

from indexer import BLOCK, PackedArray
from ranker.compiled.jit import (
    count_bits,
    inner_step,
    integer,
    kernel,
    lowest_bit,
    step,
    unpack_four,
)

_LANES = _BITMAP_WORDS = 4


class Lists(NamedTuple):
    """The posting lists of all terms. The blocks run on from one term into the next."""

    starts: np.ndarray
    pages: PackedArray
    codes: PackedArray
    last_pages: np.ndarray


@step
def unpack(array: PackedArray, block: int, out: np.ndarray, at: int) -> None:
    """Write a block's numbers to `out`, from `at` on."""
    words, header = array.words, integer(array.headers[np.uint64(block)])
    first, high, low = header >> 16, header >> 8 & 0xFF, header & 0xFF
    for row in range(BLOCK // _LANES):
        bit = row * low
        unpack_four(words, first + (bit >> 5) * _LANES, bit & 31, (1 << low) - 1, out, at + 4 * row)
    bitmap = first + _LANES * low
    bit = (bitmap + _BITMAP_WORDS) * 32
    for half in range(2 if high else 0):
        flags = _pair(words, bitmap + 2 * half, 1)
        while flags:
            extra = _pair(words, bit >> 5, 1) >> (bit & 31) & (1 << high) - 1
            out[np.uint64(at + 64 * half + lowest_bit(flags))] |= extra << low
            flags &= flags - 1
            bit += high


@inner_step
def number_at(array: PackedArray, index: int) -> int:
    """One number, without unpacking the rest of its block."""
    words, header = array.words, integer(array.headers[np.uint64(index >> 7)])
    first, high, low = header >> 16, header >> 8 & 0xFF, header & 0xFF
    bit, half, bitmap = (index >> 2 & 31) * low, index >> 6 & 1, first + _LANES * low
    pair = _pair(words, first + (bit >> 5) * _LANES + (index & 3), _LANES)
    number = pair >> (bit & 31) & (1 << low) - 1
    flags = _pair(words, bitmap + 2 * half, 1) if high else 0
    if flags >> (index & 63) & 1:
        before = count_bits(flags & (1 << (index & 63)) - 1)
        before += half * count_bits(_pair(words, bitmap, 1))
        bit = (bitmap + _BITMAP_WORDS) * 32 + before * high
        number |= (_pair(words, bit >> 5, 1) >> (bit & 31) & (1 << high) - 1) << low
    return number


@inner_step
def _pair(words: np.ndarray, at: int, stride: int) -> int:
    low, high = integer(words[np.uint64(at)]), integer(words[np.uint64(at + stride)])
    return high << 32 | low


@step
def unpack_pages(lists: Lists, term: int, block: int, out: np.ndarray, at: int) -> tuple[int, int]:
    """Write the pages of a term's postings in a block. Returns their start and stop in `out`."""
    start, stop = lists.starts[term] - block * BLOCK, lists.starts[term + 1] - block * BLOCK
    page = integer(lists.last_pages[block - 1]) if start < 0 else integer(-1)
    start, stop = at + max(start, 0), at + min(stop, BLOCK)
    unpack(lists.pages, block, out, at)
    for row in range(np.uint64(start), np.uint64(stop)):
        page += out[row] + 1
        out[row] = page
    for row in range(np.uint64(at), np.uint64(start)):  # other terms' rows, made to ascend too
        out[row] = 0
    for row in range(np.uint64(stop), np.uint64(at + BLOCK)):
        out[row] = 0xFFFFFFFF
    return start, stop


@inner_step
def block_with(lists: Lists, block: int, last: int, page: int) -> int:
    """The first of a term's blocks, from `block` to its `last`, that reaches a page."""
    left = last - block + 1
    if left == 1 or lists.last_pages[np.uint64(block)] >= page:
        return block
    if left > 4 and lists.last_pages[np.uint64(block + 3)] >= page:
        left = 4
    while left > 1:
        half = left >> 1
        block += half * (lists.last_pages[np.uint64(block + half - 1)] < page)
        left -= half
    return block


@inner_step
def rows_before(pages: np.ndarray, at: int, page: int) -> int:
    """How many rows of the block unpacked at `at` lie before a page, or 127 if all do.

    It counts instead of bisecting, because a processor cannot predict a bisection's branches.
    """
    sixteens = fours = ones = 0
    for row in range(15, BLOCK - 1, 16):
        sixteens += pages[np.uint64(at + row)] < page
    for row in range(3, 15, 4):
        fours += pages[np.uint64(at + 16 * sixteens + row)] < page
    for row in range(3):
        ones += pages[np.uint64(at + 16 * sixteens + 4 * fours + row)] < page
    return 16 * sixteens + 4 * fours + ones


@inner_step
def row_of(pages: np.ndarray, at: int, start: int, page: int) -> int:
    """Where in `pages` the block unpacked at `at` has a page, or -1."""
    row = max(at + rows_before(pages, at, page), start)
    return row if pages[np.uint64(row)] == page else -1


@kernel
def unpack_range(array: PackedArray, start: int, stop: int) -> np.ndarray:
    first, end = start // BLOCK, (stop + BLOCK - 1) // BLOCK
    numbers = np.empty((end - first) * BLOCK, np.uint32)
    for block in range(first, end):
        unpack(array, block, numbers, (block - first) * BLOCK)
    return numbers[start - first * BLOCK : stop - first * BLOCK]


@kernel
def flag_pages(lists: Lists, terms: np.ndarray, wanted: np.ndarray, flags: np.ndarray) -> None:
    """Set the flag of each page that has one of the terms with a `wanted` code."""
    buffer = np.empty(2 * BLOCK, np.uint32)
    for term in terms:
        start, stop = lists.starts[term], lists.starts[term + 1]
        for block in range(start // BLOCK, (stop + BLOCK - 1) // BLOCK):
            first, end = unpack_pages(lists, term, block, buffer, integer(0))
            unpack(lists.codes, block, buffer, integer(BLOCK))
            for row in range(first, end):
                flags[buffer[row]] |= wanted[buffer[BLOCK + row]]


@kernel
def pages_with(lists: Lists, terms: np.ndarray, wanted: np.ndarray, page_count: int) -> np.ndarray:
    """The ascending pages that have one of the terms with a `wanted` code."""
    buffer, flags = np.empty(2 * BLOCK, np.uint32), np.zeros(page_count // 64 + 1, np.int64)
    for term in terms:
        start, stop = lists.starts[term], lists.starts[term + 1]
        for block in range(start // BLOCK, (stop + BLOCK - 1) // BLOCK):
            first, end = unpack_pages(lists, term, block, buffer, integer(0))
            unpack(lists.codes, block, buffer, integer(BLOCK))
            for row in range(np.uint64(first), np.uint64(end)):
                page, is_wanted = buffer[row], wanted[buffer[row + np.uint64(BLOCK)]]
                flags[np.uint64(page >> 6)] |= integer(is_wanted) << (page & 63)
    count = filled = 0
    for at in range(len(flags)):
        count += count_bits(flags[at])
    pages = np.empty(count, np.int64)
    for at in range(len(flags)):
        bits = flags[at]
        while bits:
            pages[np.uint64(filled)], bits = 64 * at + lowest_bit(bits), bits & bits - 1
            filled += 1
    return pages


@kernel
def pages_among(
    lists: Lists, terms: np.ndarray, wanted: np.ndarray, among: np.ndarray
) -> np.ndarray:
    """Those of some ascending pages that have one of the terms with a `wanted` code."""
    buffer, found = np.empty(BLOCK, np.uint32), np.zeros(len(among), np.int64)
    for term in terms:
        start, stop = lists.starts[term], lists.starts[term + 1]
        block, last, unpacked = start // BLOCK, (stop - 1) // BLOCK, -1
        first = integer(0)
        for at in range(len(among) if start < stop else 0):
            if not found[at]:
                block = block_with(lists, block, last, among[at])
                if block != unpacked:
                    unpacked, first = block, unpack_pages(lists, term, block, buffer, integer(0))[0]
                row = row_of(buffer, integer(0), first, among[at])
                found[at] = row >= 0 and wanted[number_at(lists.codes, block * BLOCK + row)]
    kept = 0
    for at in range(len(among)):
        is_found, found[kept] = found[at], among[at]
        kept += is_found
    return found[:kept]
