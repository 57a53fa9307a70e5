"""`ranker.score.vector`, compiled: one pass over the postings that keeps only the best pages.

The arithmetic runs in the same order as there, so that the two agree on ties.
"""

from typing import NamedTuple

import numpy as np

from ranker.compiled.jit import kernel, step

QUERY_TERM = np.dtype([("number", np.int64), ("word", np.int64), ("factor", np.float64)])
_REMEMBERED_SETS = 64


class WeightedPostings(NamedTuple):
    starts: np.ndarray
    pages: np.ndarray
    codes: np.ndarray
    weights: np.ndarray  # by code; empty where the model does not use these postings


class PageWeights(NamedTuple):
    lengths: np.ndarray
    priors: np.ndarray  # the product of every factor that does not depend on the query


class Accumulators(NamedTuple):
    """All zero between queries."""

    products: np.ndarray  # by page, d·q
    held: np.ndarray  # by page, a bit for each word that it holds
    seen: np.ndarray  # room to list the pages that hold any


@kernel
def best_pages(
    text: WeightedPostings,
    anchors: WeightedPostings,
    page_weights: PageWeights,
    scratch: Accumulators,
    terms: np.ndarray,
    shares: np.ndarray,
    base: float,
    slope: float,
    coverage: float,
    count: int,
) -> tuple[np.ndarray, np.ndarray, int]:
    """The `count` best pages, best first; their scores before the prior; how many match.

    `terms` are `QUERY_TERM`s. A page's divisor is `base` + `slope` × its length.
    """
    products, held, seen = scratch
    lengths, priors = page_weights
    total = 0
    for entry in terms:
        term, word, factor = entry["number"], entry["word"], entry["factor"]
        total = _add_term(text, term, word, factor, scratch, total)
        if len(anchors.weights):
            total = _add_term(anchors, term, word, factor, scratch, total)

    size: int = min(count, total)
    keys, pages = np.empty(size), np.empty(size, np.int64)
    for row in range(size):
        keys[row] = -1
    powers = np.empty(_REMEMBERED_SETS)
    for words in range(_REMEMBERED_SETS):
        powers[words] = -1
    for row in range(total):
        page = seen[row]
        divisor = base + slope * lengths[page]
        score = products[page] * (1 / divisor if divisor > 0 else 1.0)
        # Coverage can only lower a score, and its power is the costliest step.
        if score * priors[page] * 1.000001 >= keys[0]:
            if coverage:
                score *= _coverage(held[page], shares, coverage, powers)
            products[page] = score
            if _is_behind(keys[0], pages[0], score * priors[page], np.int64(page)):
                _replace_worst(keys, pages, size, score * priors[page], np.int64(page))

    for last in range(size - 1, 0, -1):
        key, page = keys[last], pages[last]
        pages[last] = pages[0]
        _replace_worst(keys, pages, last, key, page)
    for row in range(size):
        keys[row] = products[pages[row]]
    for row in range(total):
        products[seen[row]] = held[seen[row]] = 0
    return pages, keys, total


@step
def _add_term(
    postings: WeightedPostings,
    term: int,
    word: int,
    factor: float,
    scratch: Accumulators,
    total: int,
) -> int:
    starts, pages, codes, weights = postings
    products, held, seen = scratch
    bit = 1 << word
    # Unsigned numbers spare each look-up its test for a negative index.
    for posting in range(np.uint64(starts[term]), np.uint64(starts[term + 1])):
        weight = weights[codes[posting]]
        if weight > 0:
            page = pages[posting]
            # No branch: whether a page was seen before is too random to predict.
            seen[np.uint64(total)] = page
            total += held[page] == 0
            held[page] |= bit
            products[page] += weight * factor
    return total


@step
def _coverage(words: int, shares: np.ndarray, power: float, powers: np.ndarray) -> float:
    if words < _REMEMBERED_SETS and powers[words] >= 0:
        return float(powers[words])
    covered = 0.0
    for word in range(len(shares)):
        covered += shares[word] * (words >> word & 1)
    if words < _REMEMBERED_SETS:
        powers[words] = covered**power
    return float(covered**power)


@step
def _is_behind(key: float, page: np.int64, other_key: float, other_page: np.int64) -> bool:
    return key < other_key or (key == other_key and page > other_page)


@step
def _replace_worst(
    keys: np.ndarray, pages: np.ndarray, size: int, key: float, page: np.int64
) -> None:
    """In a heap with the worst page on top. heapq's tuples are slower, and slow to compile."""
    row = 0
    while 2 * row + 1 < size:
        child, other = 2 * row + 1, 2 * row + 2
        if other < size and _is_behind(keys[other], pages[other], keys[child], pages[child]):
            child = other
        if not _is_behind(keys[child], pages[child], key, page):
            break
        keys[row], pages[row] = keys[child], pages[child]
        row = child
    keys[row], pages[row] = key, page
