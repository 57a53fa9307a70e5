"""`ranker.score.vector`, compiled, for the best pages alone: block-max MaxScore.

After Turtle and Flood, "Query evaluation: strategies and optimizations" (1995), and Ding and Suel,
"Faster top-k document retrieval using block-max indexes" (2011). Pages are taken a window at a
time. The commonest words that could not together lift a page among the best so far are deferred:
they are looked up only in the pages that the other words bring, and that can still get there.

Sums run in the same order as in the plain path, so that the two agree on ties.
"""

from typing import NamedTuple

import numpy as np

from indexer import BLOCK
from ranker.compiled.blocks import (
    Lists,
    block_with,
    number_at,
    row_of,
    rows_before,
    unpack,
    unpack_pages,
)
from ranker.compiled.jit import inner_step, integer, kernel, lowest_bit, step

MAX_WINDOW = 4096
_MIN_WINDOW = 256
_CANDIDATE = integer(-1 << 63)
"""The bit of `Window.held` that no word has."""
_CANDIDATES_PER_BLOCK = 24
"""With more than this, it is quicker to read a whole block than to seek each candidate in it."""
_WORTH_PRUNING = 2000
"""Fewer allowed pages than this are scored in less time than the bounds would take."""
_ROUNDING = 1.00001  # covers 32-bit bounds, and sums in another order
_MEMO = 64

QUERY_TERM = np.dtype([("number", np.int64), ("word", np.int64), ("factor", np.float64)])
_CURSOR = np.dtype(
    [(name, np.int64) for name in ("term", "word", "is_anchor", "last", "unpacked")]
    + [(name, np.int64) for name in ("block", "end")]  # the blocks that reach into the window
    + [(name, np.int64) for name in ("start", "stop")]  # of the unpacked block, in the buffer
    + [("factor", np.float64), ("bound", np.float64)]
)
_WORD = np.dtype([("postings", np.int64), ("bound", np.float64), ("by_length", np.int64)])
_ENTRY = np.dtype([("score", np.float64), ("page", np.int64)])
_POWER = np.dtype([("words", np.int64), ("value", np.float64)])


class WeightedLists(NamedTuple):
    lists: Lists
    weights: np.ndarray  # by code; empty where the model does not use these lists
    maxima: np.ndarray
    """For a term's block, in row term + block: its largest weight × prior, and the largest of
    that divided by the page's length. They depend on the model, so each is 0 until first needed."""


class PageWeights(NamedTuple):
    lengths: np.ndarray
    priors: np.ndarray  # the product of every factor that does not depend on the query


class Window(NamedTuple):
    """By a page's offset in the window. All but `candidates` are zero between queries."""

    sums: np.ndarray  # by word and offset, that word's part of d·q
    held: np.ndarray  # a bit for each word that the page holds
    seen: np.ndarray  # a bit for each offset that holds any
    candidates: np.ndarray


class Query(NamedTuple):
    terms: np.ndarray  # of `QUERY_TERM`, word after word
    shares: np.ndarray  # by word
    negative: int  # a bit for each word that counts against a page, and brings none
    coverage: float
    base: float  # a page's divisor is base + slope × its length
    slope: float
    flat: float  # 1 / divisor is at most flat + steep / length
    steep: float


class Restriction(NamedTuple):
    has_allowed: bool
    allowed: np.ndarray  # ascending pages, which match whether or not they hold a word
    within: np.ndarray  # by page, whether it passes the filters; empty for no filter
    boosts: np.ndarray  # by page; empty for none
    max_boost: float


class _State(NamedTuple):
    cursors: np.ndarray  # one for each posting list
    buffer: np.ndarray  # a block of pages and one of codes for each cursor, and one more of each
    words: np.ndarray
    powers: np.ndarray


@kernel
def best_pages(
    text: WeightedLists,
    anchors: WeightedLists,
    pages: PageWeights,
    window: Window,
    query: Query,
    only: Restriction,
    count: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The `count` best pages or all that match, best first, and their scores."""
    cursors, words = np.empty(2 * len(query.terms), _CURSOR), np.empty(len(query.shares), _WORD)
    cursors = cursors[: _open(text, anchors, query, cursors, words)]
    buffer = np.empty((len(cursors) + 1) * 2 * BLOCK, np.uint32)
    state, best = _State(cursors, buffer, words, np.empty(_MEMO, _POWER)), np.empty(count, _ENTRY)
    found = _search(text, anchors, pages, window, query, only, state, best)
    numbers, scores = np.empty(found, np.int64), np.empty(found)
    for size in range(count - 1, -1, -1):
        if size < found:
            numbers[size], scores[size] = best[0]["page"], best[0]["score"]
        _replace_worst(best, size, best[size]["score"], best[size]["page"])
    return numbers, scores


@step
def _open(
    text: WeightedLists,
    anchors: WeightedLists,
    query: Query,
    cursors: np.ndarray,
    words: np.ndarray,
) -> int:
    """Put a cursor on each list that has postings, and order the words. Counts the cursors."""
    opened = 0
    for word in words:
        word["postings"] = 0
    for term in query.terms:
        for is_anchor in range(2 if len(anchors.weights) else 1):
            starts = anchors.lists.starts if is_anchor else text.lists.starts
            start, stop = starts[term["number"]], starts[term["number"] + 1]
            cursor = cursors[opened]
            cursor["term"], cursor["word"] = term["number"], term["word"]
            cursor["factor"], cursor["is_anchor"] = term["factor"], is_anchor
            cursor["block"], cursor["last"] = start // BLOCK, (stop - 1) // BLOCK
            cursor["unpacked"] = -1
            words[term["word"]]["postings"] += stop - start
            opened += start < stop
    for word in range(len(words)):
        rank = word
        while rank and words[words[rank - 1]["by_length"]]["postings"] > words[word]["postings"]:
            words[rank]["by_length"] = words[rank - 1]["by_length"]
            rank -= 1
        words[rank]["by_length"] = word
    return opened


@step
def _search(
    text: WeightedLists,
    anchors: WeightedLists,
    pages: PageWeights,
    window: Window,
    query: Query,
    only: Restriction,
    state: _State,
    best: np.ndarray,
) -> int:
    """Fill `best`, a heap with the worst page on top. Returns how many pages it holds."""
    for entry in best:
        entry["score"], entry["page"] = -1, 0
    for power in state.powers:
        power["words"] = -1
    page_count, everything = len(pages.priors), (1 << len(state.words)) - 1
    prunes = not only.has_allowed or len(only.allowed) >= _WORTH_PRUNING
    found = next_allowed = high = integer(0)
    while high < page_count:
        # Small windows at first, so that the score needed rises soon.
        low, high = high, high + min(max(high // 2, _MIN_WINDOW), MAX_WINDOW)
        needed = best[0]["score"] / (_ROUNDING * only.max_boost) if prunes else -1.0
        total = _bound_words(text, anchors, pages, query, state, low, high, needed)
        deferred = everything if only.has_allowed else _deferrable(query, state, needed)
        for at, cursor in enumerate(state.cursors):
            if not deferred >> cursor["word"] & 1:
                source = anchors if cursor["is_anchor"] else text
                _add_list(source, window, query, state, at, low, high, needed - total, _CANDIDATE)
        while next_allowed < len(only.allowed) and only.allowed[next_allowed] < high:
            offset = only.allowed[next_allowed] - low
            window.seen[offset >> 6] |= 1 << (offset & 63)
            window.held[offset] = _CANDIDATE
            next_allowed += 1
        left = _list_candidates(window, high - low)
        for rank in range(len(state.words)):
            word = state.words[rank]["by_length"]
            if left and deferred >> word & 1:
                left = _sift(pages, window, query, only, state, left, low, deferred, needed)
                _add_deferred(text, anchors, window, query, state, word, left, low, high)
                deferred ^= 1 << word
        if left:
            left = _sift(pages, window, query, only, state, left, low, deferred, needed)
            found += _offer(pages, window, query, only, state, left, low, best)
    return min(found, len(best))


@step
def _bound_words(
    text: WeightedLists,
    anchors: WeightedLists,
    pages: PageWeights,
    query: Query,
    state: _State,
    low: int,
    high: int,
    needed: float,
) -> float:
    """Move the cursors to the window, and note the most that each word can add to a score there."""
    total = 0.0
    for word in state.words:
        word["bound"] = 0
    for cursor in state.cursors:
        source = anchors if cursor["is_anchor"] else text
        block = cursor["block"] = block_with(source.lists, cursor["block"], cursor["last"], low)
        cursor["end"] = block_with(source.lists, block, cursor["last"], high - 1) + 1
        bound = 0.0
        for block in range(cursor["block"], cursor["end"] if needed > 0 else 0):
            if not source.maxima[np.uint64(cursor["term"] + block), 0]:
                _note_maxima(source, pages, cursor["term"], block, state.buffer)
            bound = max(bound, _block_bound(source, query, cursor["term"], block))
        cursor["bound"] = bound * max(cursor["factor"], 0.0)
        state.words[cursor["word"]]["bound"] += cursor["bound"]
        total += cursor["bound"]
    return total


@step
def _note_maxima(
    source: WeightedLists, pages: PageWeights, term: int, block: int, buffer: np.ndarray
) -> None:
    at = len(buffer) - 2 * BLOCK
    start, stop = unpack_pages(source.lists, term, block, buffer, at)
    unpack(source.lists.codes, block, buffer, at + BLOCK)
    flat = steep = 1e-30
    for row in range(np.uint64(start), np.uint64(stop)):
        page = buffer[row]
        weight = source.weights[buffer[row + np.uint64(BLOCK)]] * pages.priors[page]
        flat, steep = max(flat, weight), max(steep, weight / max(pages.lengths[page], 1e-20))
    # Another thread may read the row meanwhile. It takes a 0 for no bound at all.
    source.maxima[term + block, 1], source.maxima[term + block, 0] = min(steep, 1e38), flat


@inner_step
def _block_bound(source: WeightedLists, query: Query, term: int, block: int) -> float:
    row = np.uint64(term + block)
    flat, steep = source.maxima[row, 0], source.maxima[row, 1]
    return float(query.flat * flat + query.steep * steep) if flat and steep else 1e300


@step
def _deferrable(query: Query, state: _State, needed: float) -> int:
    """A bit for each of the commonest words that together give less than is `needed`."""
    deferred, bound = query.negative, 0.0
    for rank in range(len(state.words) - 1 if needed > 0 else -1, -1, -1):
        word = state.words[rank]["by_length"]
        more = bound + state.words[word]["bound"]
        if more * _coverage(query, state.powers, deferred | 1 << word) < needed:
            deferred, bound = deferred | 1 << word, more
    return deferred


@step
def _add_list(
    source: WeightedLists,
    window: Window,
    query: Query,
    state: _State,
    number: int,
    low: int,
    high: int,
    lacking: float,
    admit: int,
) -> None:
    """Add a list's postings in the window, but for blocks whose pages cannot reach the best.

    `lacking` is the score needed, less the bounds of all lists. With an `admit` of 0, only
    pages that are candidates already gain.
    """
    cursor, buffer, at = state.cursors[number], state.buffer, number * 2 * BLOCK
    term, word, factor = cursor["term"], cursor["word"], cursor["factor"]
    needed = lacking + cursor["bound"]
    for block in range(cursor["block"], cursor["end"]):
        if needed > 0 and _block_bound(source, query, term, block) * factor < needed:
            continue
        if cursor["unpacked"] != block:
            cursor["start"], cursor["stop"] = unpack_pages(source.lists, term, block, buffer, at)
            unpack(source.lists.codes, block, buffer, at + BLOCK)
            cursor["unpacked"] = block
        start, stop = cursor["start"], cursor["stop"]
        if buffer[stop - 1] < low:
            continue
        if buffer[start] < low:
            start = at + rows_before(buffer, at, low)
        if buffer[stop - 1] >= high:
            stop = at + rows_before(buffer, at, high)
        for row in range(np.uint64(start), np.uint64(stop)):
            offset = np.uint64(buffer[row] - low)
            weight, held = source.weights[buffer[row + np.uint64(BLOCK)]], window.held[offset]
            gains = (weight > 0) & (held | admit != 0)  # no branch, since it cannot be predicted
            window.sums[np.uint64(word), offset] += weight * factor * gains
            window.held[offset] = held | (1 << word | admit) * gains
            if admit:
                window.seen[offset >> np.uint64(6)] |= integer(gains) << (integer(offset) & 63)


@step
def _list_candidates(window: Window, size: int) -> int:
    count = 0
    for at in range((size + 63) >> 6):
        flags, window.seen[at] = window.seen[at], 0
        while flags:
            window.candidates[np.uint64(count)] = 64 * at + lowest_bit(flags)
            flags &= flags - 1
            count += 1
    return count


@step
def _sift(
    pages: PageWeights,
    window: Window,
    query: Query,
    only: Restriction,
    state: _State,
    count: int,
    low: int,
    deferred: int,
    needed: float,
) -> int:
    """Keep the candidates that pass the filters, and that the deferred words could lift enough."""
    rest, kept = 0.0, 0
    for word in range(len(state.words)):
        rest += state.words[word]["bound"] * (deferred >> word & 1)
    for at in range(count):
        offset = window.candidates[at]
        page, held = np.uint64(low + offset), window.held[np.uint64(offset)]
        most = _similarity(pages, window, query, offset, low) * pages.priors[page] + rest
        if (
            most >= needed
            and (not len(only.within) or only.within[page])
            and most * _coverage(query, state.powers, held | deferred) >= needed
        ):
            window.candidates[np.uint64(kept)] = offset
            kept += 1
        else:
            _clear(window, offset)
    return kept


@step
def _add_deferred(
    text: WeightedLists,
    anchors: WeightedLists,
    window: Window,
    query: Query,
    state: _State,
    word: int,
    count: int,
    low: int,
    high: int,
) -> None:
    for number, cursor in enumerate(state.cursors):
        if cursor["word"] != word:
            continue
        source, at = anchors if cursor["is_anchor"] else text, number * 2 * BLOCK
        block, unpacked, start = cursor["block"], cursor["unpacked"], cursor["start"]
        if count > _CANDIDATES_PER_BLOCK * (cursor["end"] - block):
            _add_list(source, window, query, state, number, low, high, -np.inf, integer(0))
            continue
        for offset in window.candidates[:count]:
            block = block_with(source.lists, block, cursor["end"] - 1, low + offset)
            if block != unpacked:
                unpacked, cursor["unpacked"] = block, -1
                start = unpack_pages(source.lists, cursor["term"], block, state.buffer, at)[0]
            row = row_of(state.buffer, at, start, low + offset)
            if row >= 0:
                code = number_at(source.lists.codes, block * BLOCK + row - at)
                weight, slot = source.weights[np.uint64(code)], np.uint64(offset)
                window.sums[np.uint64(word), slot] += weight * cursor["factor"]
                window.held[slot] |= integer(weight > 0) << word


@step
def _offer(
    pages: PageWeights,
    window: Window,
    query: Query,
    only: Restriction,
    state: _State,
    count: int,
    low: int,
    best: np.ndarray,
) -> int:
    """Score the candidates, and count those that enter the heap."""
    entered = 0
    for offset in window.candidates[:count]:
        page, score = low + offset, _similarity(pages, window, query, offset, low)
        score = score * _coverage(query, state.powers, window.held[offset]) * pages.priors[page]
        if len(only.boosts):
            score *= only.boosts[page]
        if score > best[0]["score"]:  # of equal scores, the earlier page stays
            _replace_worst(best, len(best), score, page)
            entered += 1
        _clear(window, offset)
    return entered


@inner_step
def _similarity(pages: PageWeights, window: Window, query: Query, offset: int, low: int) -> float:
    product, held = 0.0, window.held[np.uint64(offset)] & ~_CANDIDATE
    while held:
        product += window.sums[np.uint64(lowest_bit(held)), np.uint64(offset)]
        held &= held - 1
    divisor = query.base + query.slope * pages.lengths[np.uint64(low + offset)]
    return max(product, 0.0) * (1 / divisor if divisor > 0 else 1.0)


@inner_step
def _clear(window: Window, offset: int) -> None:
    held, window.held[np.uint64(offset)] = window.held[np.uint64(offset)] & ~_CANDIDATE, 0
    while held:
        window.sums[np.uint64(lowest_bit(held)), np.uint64(offset)] = 0
        held &= held - 1


@inner_step
def _coverage(query: Query, powers: np.ndarray, words: int) -> float:
    """The factor for holding these words. A power is slow, so the latest are remembered."""
    if not query.coverage:
        return 1.0
    words &= ~_CANDIDATE
    power = powers[np.uint64((words ^ words >> 6 ^ words >> 12) & _MEMO - 1)]
    if power["words"] != words:
        covered = 0.0
        for word in range(len(query.shares)):
            covered += query.shares[word] * (words >> word & 1)
        power["words"], power["value"] = words, covered**query.coverage
    return float(power["value"])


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
