"""`ranker.scoring.similarity`, compiled: one pass over the postings that keeps only the best pages.

The arithmetic runs in the same order as there, so that the two agree on ties.
"""

import numpy as np

from ranker.fast.compiling import kernel, step

Postings = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""Starts, pages, codes, and the weight of each code."""
Scratch = tuple[np.ndarray, np.ndarray, np.ndarray]
"""By page: d·q, and a bit for each word that it holds. Then room to list the pages seen."""

_REMEMBERED_SETS = 64


@kernel
def best_pages(
    text: Postings,
    anchors: Postings,
    lengths: np.ndarray,
    priors: np.ndarray,
    scratch: Scratch,
    terms: np.ndarray,
    shares: np.ndarray,
    base: float,
    slope: float,
    coverage: float,
    count: int,
) -> tuple[np.ndarray, np.ndarray, int]:
    """The `count` best pages, best first; their scores before the prior; how many match.

    `terms` holds three numbers for each term: its own, that of its word, and its factor.
    A page's divisor is `base` + `slope` × its length.
    """
    products, held, seen = scratch
    total = 0
    for at in range(0, len(terms), 3):
        term, word, factor = int(terms[at]), int(terms[at + 1]), terms[at + 2]
        total = _add_term(text, term, word, factor, scratch, total)
        if len(anchors[3]):
            total = _add_term(anchors, term, word, factor, scratch, total)

    size: int = min(count, total)
    keys, pages = np.empty(size), np.empty(size, np.int64)
    for place in range(size):
        keys[place] = -1
    powers = np.empty(_REMEMBERED_SETS)
    for words in range(_REMEMBERED_SETS):
        powers[words] = -1
    for place in range(total):
        page = seen[place]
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
    for place in range(size):
        keys[place] = products[pages[place]]
    for place in range(total):
        products[seen[place]] = held[seen[place]] = 0
    return pages, keys, total


@step
def _add_term(
    postings: Postings, term: int, word: int, factor: float, scratch: Scratch, total: int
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
        return powers[words]
    covered = 0.0
    for word in range(len(shares)):
        covered += shares[word] * (words >> word & 1)
    if words < _REMEMBERED_SETS:
        powers[words] = covered**power
    return covered**power


@step
def _is_behind(key: float, page: int, other_key: float, other_page: int) -> bool:
    return key < other_key or (key == other_key and page > other_page)


@step
def _replace_worst(keys: np.ndarray, pages: np.ndarray, size: int, key: float, page: int) -> None:
    """In a heap with the worst page on top. heapq's tuples are slower, and slow to compile."""
    place = 0
    while 2 * place + 1 < size:
        child, other = 2 * place + 1, 2 * place + 2
        if other < size and _is_behind(keys[other], pages[other], keys[child], pages[child]):
            child = other
        if not _is_behind(keys[child], pages[child], key, page):
            break
        keys[place], pages[place] = keys[child], pages[child]
        place = child
    keys[place], pages[place] = key, page
