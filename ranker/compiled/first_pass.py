"""`ranker.score.vector`, compiled, for the best pages alone.

The windows with the highest bounds are scored first, and then only those that can still win.
Sums run in the same order as in the plain path, so that the two agree on ties.
"""

from typing import NamedTuple

import numpy as np

from indexer import BLOCK
from ranker.compiled.blocks import block_with, rows_before, unpack, unpack_pages
from ranker.compiled.jit import highest_bit, inner_step, integer, kernel, lowest_bit, step
from ranker.compiled.windows import (
    MAX_SHIFT,
    PASSED,
    POWER,
    POWERS,
    Bounds,
    Maxima,
    PageWeights,
    Query,
    WeightedLists,
    bound_term,
    bound_windows,
    contenders,
    coverage,
)

_WORTH_PRUNING = 8
"""Up to this many allowed pages for each one wanted are quicker to score than to bound."""
_ROUNDING, _UNDERFLOW = 1.0001, 1e-25  # bounds have 32 bits, and are summed in another order
_NO_PAGE = 0xFFFFFFFF
_CODES, _CURSOR_ROOM = BLOCK + 1, 2 * BLOCK + 1

_CURSOR = np.dtype(
    [(name, np.int64) for name in ("term", "word", "is_anchor", "first", "last", "block")]
    + [(name, np.int64) for name in ("row", "stop", "has_codes")]  # of the block, in the buffer
    + [("page", np.int64), ("factor", np.float64)]  # the next page; -1 if it is in a later block
)
_ENTRY = np.dtype([("score", np.float64), ("page", np.int64)])


class Restriction(NamedTuple):
    has_allowed: bool
    allowed: np.ndarray  # ascending pages, which match whether or not they hold a word
    within: np.ndarray  # by page, whether it passes the filters; empty for no filter
    boosts: np.ndarray  # by page; empty for none
    max_boost: float


class _State(NamedTuple):
    cursors: np.ndarray  # one for each posting list
    buffer: np.ndarray  # for each cursor, a block of pages, an end mark and a block of codes
    allowed: np.ndarray  # by window
    sums: np.ndarray  # by word and page of the window, that word's part of d·q
    held: np.ndarray  # by page of the window, the words that it holds
    best: np.ndarray  # a heap with the worst page on top


@kernel
def best_pages(
    text: WeightedLists,
    anchors: WeightedLists,
    pages: PageWeights,
    query: Query,
    only: Restriction,
    count: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The `count` best pages or all that match, best first, and their scores."""
    words, windows = len(query.shares), text.maxima.pages.shape[1]
    prunes = not only.has_allowed or len(only.allowed) > _WORTH_PRUNING * count
    bounded = windows if prunes else 0
    cursors, best = np.empty(2 * len(query.terms), _CURSOR), np.empty(count, _ENTRY)
    cursors = cursors[: _open(text, anchors, query, cursors)]
    state = _State(
        cursors,
        np.empty(len(cursors) * _CURSOR_ROOM, np.uint32),
        np.zeros(windows if only.has_allowed else 0, np.int64),
        np.zeros((words, 1 << MAX_SHIFT)),
        np.zeros(1 << MAX_SHIFT, np.int64),
        best,
    )
    flat, steep = np.empty((1, bounded), np.float32), np.empty((1, bounded), np.float32)
    bounds = Bounds(
        np.zeros(windows),
        np.zeros((words, bounded), np.float32),
        np.zeros((words, bounded), np.int64),
        np.zeros(bounded, np.int64),
        np.empty(words if prunes else 0, np.int64),
        Maxima(np.empty((1, bounded), np.int64), flat, steep),
        np.empty(POWERS, POWER),
    )
    found = _search(text, anchors, pages, query, only, state, bounds)
    numbers, scores = np.empty(found, np.int64), np.empty(found)
    for size in range(count - 1, -1, -1):
        if size < found:
            numbers[size], scores[size] = best[0]["page"], best[0]["score"]
        _replace_worst(best, size, best[size]["score"], best[size]["page"])
    return numbers, scores


@step
def _open(text: WeightedLists, anchors: WeightedLists, query: Query, cursors: np.ndarray) -> int:
    """Make a cursor for each list that has postings, and count them."""
    opened = 0
    for term in query.terms:
        for is_anchor in range(2 if len(anchors.weights) else 1):
            starts = anchors.lists.starts if is_anchor else text.lists.starts
            start, stop = starts[term["number"]], starts[term["number"] + 1]
            cursor = cursors[opened]
            cursor["term"], cursor["word"] = term["number"], term["word"]
            cursor["factor"], cursor["is_anchor"] = term["factor"], is_anchor
            cursor["first"], cursor["last"] = start // BLOCK, (stop - 1) // BLOCK
            opened += start < stop
    return opened


@step
def _search(
    text: WeightedLists,
    anchors: WeightedLists,
    pages: PageWeights,
    query: Query,
    only: Restriction,
    state: _State,
    bounds: Bounds,
) -> int:
    """Fill the heap. Returns how many pages it holds."""
    for power in bounds.powers:
        power["words"] = -1
    prunes, totals, promising = len(bounds.words) > 0, bounds.of_windows, -1.0
    if prunes:
        for cursor in state.cursors:
            term, word, factor = cursor["term"], cursor["word"], max(cursor["factor"], 0.0)
            if not query.negative >> word & 1:
                source = anchors if cursor["is_anchor"] else text
                bound_term(source, pages, query, bounds, term, word, factor, state.buffer)
        bound_windows(query, bounds)
        _order_words(query, bounds.commonest)
    for page in only.allowed:
        state.allowed[np.uint64(page >> pages.shift)] |= 1 << (page & (1 << pages.shift) - 1)
    for window, allowed in enumerate(state.allowed):
        totals[window] = (max(totals[window], 0.0) if prunes else np.inf) if allowed else PASSED
    if prunes:
        promising = _kth_largest(totals, state.best)
    _empty(state.best)
    found = _score_windows(text, anchors, pages, query, only, state, bounds, promising)
    if promising >= 0:
        found += _score_windows(text, anchors, pages, query, only, state, bounds, -1.0)
    return min(found, len(state.best))


@step
def _order_words(query: Query, words: np.ndarray) -> None:
    """By ascending share, which puts common words first."""
    for word in range(len(words)):
        rank = word
        while rank and query.shares[words[rank - 1]] > query.shares[word]:
            words[rank], rank = words[rank - 1], rank - 1
        words[rank] = word


@step
def _kth_largest(values: np.ndarray, heap: np.ndarray) -> float:
    """k is the heap's size. Never less than -1."""
    _empty(heap)
    for at, value in enumerate(values):
        if value > heap[0]["score"]:
            _replace_worst(heap, len(heap), value, at)
    return float(heap[0]["score"])


@step
def _score_windows(
    text: WeightedLists,
    anchors: WeightedLists,
    pages: PageWeights,
    query: Query,
    only: Restriction,
    state: _State,
    bounds: Bounds,
    least: float,
) -> int:
    """Score the windows that reach the `least` bound. Counts the pages that enter the heap."""
    for cursor in state.cursors:
        cursor["block"], cursor["page"] = cursor["first"] - 1, -1
    entered, margin = 0, 1 / (_ROUNDING * only.max_boost)
    needed = state.best[0]["score"] * margin - _UNDERFLOW
    for window, bound in enumerate(bounds.of_windows):
        if bound < max(least, needed):
            continue
        bounds.of_windows[window], low = PASSED, window << pages.shift
        wanted = state.allowed[window] if only.has_allowed else 0
        for word in range(0 if only.has_allowed else len(query.shares)):
            wanted |= bounds.pages[word, np.uint64(window)]
        if needed > 0 and len(bounds.commonest) > 1:
            wanted &= contenders(query, bounds, window, needed)
        if len(only.within):
            wanted = _passing(only.within, low, wanted)
        if not wanted:
            continue
        for number, cursor in enumerate(state.cursors):
            if cursor["is_anchor"]:
                _add_list(anchors, state, number, low, wanted)
            else:
                _add_list(text, state, number, low, wanted)
        entered += _offer(pages, query, only, state, bounds.powers, low, wanted)
        needed = state.best[0]["score"] * margin - _UNDERFLOW
    return entered


@inner_step
def _passing(flags: np.ndarray, low: int, wanted: int) -> int:
    passing = 0
    while wanted:
        passing |= (wanted & -wanted) * flags[np.uint64(low + lowest_bit(wanted))]
        wanted &= wanted - 1
    return passing


@inner_step
def _add_list(source: WeightedLists, state: _State, number: int, low: int, wanted: int) -> None:
    """Add a list's postings to the `wanted` pages of the window that starts at `low`."""
    cursor, buffer, at = state.cursors[number], state.buffer, number * _CURSOR_ROOM
    word, factor = cursor["word"], cursor["factor"]
    first, last = low + lowest_bit(wanted), low + highest_bit(wanted)
    while cursor["page"] <= last:
        row = cursor["row"]
        if cursor["page"] < 0 or buffer[np.uint64(cursor["stop"] - 1)] < first:
            if cursor["block"] == cursor["last"]:
                cursor["page"] = _NO_PAGE
                break
            block = block_with(source.lists, cursor["block"] + 1, cursor["last"], first)
            row, cursor["stop"] = unpack_pages(source.lists, cursor["term"], block, buffer, at)
            cursor["block"], cursor["has_codes"], buffer[at + BLOCK] = block, False, _NO_PAGE
        if buffer[np.uint64(row)] < first:
            row = at + rows_before(buffer, at, first)
            row += buffer[np.uint64(row)] < first
        if buffer[np.uint64(row)] <= last and not cursor["has_codes"]:
            unpack(source.lists.codes, cursor["block"], buffer, at + _CODES)
            cursor["has_codes"] = True
        while buffer[np.uint64(row)] <= last:
            offset = integer(buffer[np.uint64(row)]) - low
            weight = source.weights[buffer[np.uint64(row + _CODES)]] * (wanted >> offset & 1)
            state.sums[np.uint64(word), np.uint64(offset)] += weight * factor
            state.held[np.uint64(offset)] |= integer(weight > 0) << word
            row += 1
        cursor["row"], cursor["page"] = row, integer(buffer[row]) if row < cursor["stop"] else -1


@inner_step
def _offer(
    pages: PageWeights,
    query: Query,
    only: Restriction,
    state: _State,
    powers: np.ndarray,
    low: int,
    wanted: int,
) -> int:
    """Score the `wanted` pages of a window and clear their sums. Counts those that enter."""
    entered, best = 0, state.best
    while wanted:
        offset, wanted = np.uint64(lowest_bit(wanted)), wanted & wanted - 1
        product, page = 0.0, low + integer(offset)
        for word in range(len(query.shares)):
            product += state.sums[word, offset]
            state.sums[word, offset] = 0
        length, prior = pages.table[np.uint64(page), 0], pages.table[np.uint64(page), 1]
        divisor = query.base + query.slope * length
        score = max(product, 0.0) * (1 / divisor if divisor > 0 else 1.0)
        score = score * coverage(query, powers, state.held[offset]) * prior
        state.held[offset] = 0
        if len(only.boosts):
            score *= only.boosts[page]
        if _is_behind(best, integer(0), score, page):
            _replace_worst(best, len(best), score, page)
            entered += 1
    return entered


@step
def _empty(heap: np.ndarray) -> None:
    for entry in heap:
        entry["score"], entry["page"] = -1, 0


@step
def _replace_worst(heap: np.ndarray, size: int, score: float, page: int) -> None:
    """heapq's tuples are slower than this, and slow to compile."""
    row = integer(0)
    while 2 * row + 1 < size:
        child = 2 * row + 1
        if child + 1 < size:
            child += _is_behind(heap, child + 1, heap[child]["score"], heap[child]["page"])
        if not _is_behind(heap, child, score, page):
            break
        heap[row]["score"], heap[row]["page"] = heap[child]["score"], heap[child]["page"]
        row = child
    heap[row]["score"], heap[row]["page"] = score, page


@inner_step
def _is_behind(heap: np.ndarray, row: int, score: float, page: int) -> bool:
    own = heap[np.uint64(row)]
    return bool(own["score"] < score or (own["score"] == score and own["page"] > page))
