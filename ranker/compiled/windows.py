"""Bounds on the scores in each window, which is a few consecutive pages: block-max pruning.

After Dimopoulos, Nepomnyachiy and Suel, "A candidate filtering mechanism for fast top-k query
processing on modern CPUs" (2013), and Mallia, Suel and Tonellotto, "Faster learned sparse retrieval
with block-max pruning" (2024). Within a window, pages are ruled out as in Turtle and Flood's
MaxScore. A set of a window's pages, or of a query's words, is the bits of one integer.
"""

from typing import NamedTuple

import numpy as np

from indexer import BLOCK
from ranker.compiled.blocks import Lists, unpack, unpack_pages
from ranker.compiled.jit import fence, inner_step, integer, step

MAX_SHIFT = 6
PASSED = -2.0
"""The bound of a window that has been scored, or has no match."""
POWERS = 64
POWER = np.dtype([("words", np.int64), ("value", np.float64)])
QUERY_TERM = np.dtype([("number", np.int64), ("word", np.int64), ("factor", np.float64)])


class Maxima(NamedTuple):
    """By posting list and window. They depend on the model, so the index cannot store them."""

    pages: np.ndarray  # those that hold the term
    flat: np.ndarray  # the largest weight × prior
    steep: np.ndarray  # the largest of that divided by the page's length


class WeightedLists(NamedTuple):
    lists: Lists
    weights: np.ndarray  # by code; empty where the model does not use these lists
    longest: np.ndarray  # the ascending terms whose maxima are kept from query to query
    maxima: Maxima
    is_known: np.ndarray  # for each of those terms, whether its maxima have been worked out


class PageWeights(NamedTuple):
    table: np.ndarray  # by page, its length and its prior: every factor that no query changes
    shift: int  # a page's window is its number shifted right by this


class Query(NamedTuple):
    terms: np.ndarray  # of `QUERY_TERM`, word after word
    shares: np.ndarray  # by word
    negative: int  # the words that count against a page, and bring none
    coverage: float
    base: float  # a page's divisor is base + slope × its length
    slope: float
    flat: float  # 1 / divisor is at most flat + steep / length
    steep: float


class Bounds(NamedTuple):
    """Of one query."""

    of_windows: np.ndarray
    of_words: np.ndarray  # by word and window, the most that the word adds to a score
    pages: np.ndarray  # by word and window, those that hold the word
    words: np.ndarray  # by window, those that it holds
    commonest: np.ndarray  # the words, from the one with the most postings
    scratch: Maxima  # of one list
    powers: np.ndarray  # of `POWER`: coverage is slow to work out, so the latest are remembered


@step
def bound_term(
    source: WeightedLists,
    pages: PageWeights,
    query: Query,
    bounds: Bounds,
    term: int,
    word: int,
    factor: float,
    buffer: np.ndarray,
) -> None:
    """Add a term's list to the bounds of its word."""
    kept, left = 0, len(source.longest)
    while left > 1:
        kept += left // 2 * (source.longest[kept + left // 2] <= term)
        left -= left // 2
    is_kept = left and source.longest[kept] == term
    maxima, row = bounds.scratch, 0
    if is_kept and source.is_known[kept]:
        fence()
        maxima, row = source.maxima, kept
    else:
        _find_maxima(source, pages, term, maxima, buffer)
        if is_kept:  # other threads may be writing the same numbers
            for window in range(len(bounds.of_windows)):
                source.maxima.pages[kept, window] = maxima.pages[0, window]
                source.maxima.flat[kept, window] = maxima.flat[0, window]
                source.maxima.steep[kept, window] = maxima.steep[0, window]
            fence()
            source.is_known[kept] = True
    flat, steep = np.float32(factor * query.flat), np.float32(factor * query.steep)
    flats, steeps, holding = maxima.flat[row], maxima.steep[row], maxima.pages[row]
    own_bounds, own_pages = bounds.of_words[word], bounds.pages[word]
    for window in range(len(flats)):
        own_bounds[window] += flat * flats[window] + steep * steeps[window]
    for window in range(len(flats)):
        own_pages[window] |= holding[window]


@step
def _find_maxima(
    source: WeightedLists, pages: PageWeights, term: int, out: Maxima, buffer: np.ndarray
) -> None:
    lists, holding, flats, steeps = source.lists, out.pages[0], out.flat[0], out.steep[0]
    for at in range(len(flats)):
        holding[at] = flats[at] = steeps[at] = 0
    for block in range(lists.starts[term] // BLOCK, (lists.starts[term + 1] - 1) // BLOCK + 1):
        start, stop = unpack_pages(lists, term, block, buffer, integer(0))
        unpack(lists.codes, block, buffer, integer(BLOCK))
        for row in range(np.uint64(start), np.uint64(stop)):
            page, weight = buffer[row], source.weights[buffer[row + np.uint64(BLOCK)]]
            window, flat = np.uint64(page >> pages.shift), np.float32(weight * pages.table[page, 1])
            holding[window] |= integer(weight > 0) << (page & (1 << pages.shift) - 1)
            flats[window] = max(flats[window], flat)
            steeps[window] = max(steeps[window], flat / np.float32(pages.table[page, 0] + 1e-20))


@step
def bound_windows(query: Query, bounds: Bounds) -> None:
    """Once every term is in the bounds of its word."""
    totals, words = bounds.of_windows, bounds.words
    for word in range(len(query.shares)):
        own_bounds, own_pages = bounds.of_words[word], bounds.pages[word]
        for window in range(len(totals)):
            totals[window] += own_bounds[window]
        for window in range(len(totals)):
            words[window] |= integer(own_pages[window] != 0) << word
    for window in range(len(totals)):
        bound = totals[window] * coverage(query, bounds.powers, words[window])
        totals[window] = bound if words[window] else PASSED


@inner_step
def contenders(query: Query, bounds: Bounds, window: int, needed: float) -> int:
    """The pages of a window that hold words enough to reach a score."""
    at, total = np.uint64(window), 0.0
    for word in range(len(query.shares)):
        total += bounds.of_words[word, at]
    with_required, with_essential, weak_words, weak = -1, 0, 0, 0.0
    for word in bounds.commonest:
        own, pages = bounds.of_words[np.uint64(word), at], bounds.pages[np.uint64(word), at]
        without = (total - own) * coverage(query, bounds.powers, bounds.words[at] & ~(1 << word))
        with_required &= pages | -integer(not without < needed)
        is_weak = (weak + own) * coverage(query, bounds.powers, weak_words | 1 << word) < needed
        weak_words, weak = weak_words | integer(is_weak) << word, weak + own * is_weak
        with_essential |= pages * (not is_weak)
    return with_required & with_essential


@inner_step
def coverage(query: Query, powers: np.ndarray, words: int) -> float:
    """The factor for holding these words."""
    power = powers[np.uint64((words ^ words >> 6 ^ words >> 12) & POWERS - 1)]
    if power["words"] != words:
        covered = 0.0
        for word in range(len(query.shares)):
            covered += query.shares[word] * ((words & ~query.negative) >> word & 1)
        power["words"], power["value"] = words, covered**query.coverage
    return float(power["value"])
