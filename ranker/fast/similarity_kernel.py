"""`ranker.scoring.similarity`, compiled: one pass over the postings that keeps only the best pages.

The arithmetic runs in the same order as there, so that the two agree on ties.
"""

import heapq

import numba
import numpy as np

Postings = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""Starts, pages, codes, and the weight of each code."""
Scratch = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]
"""By page: d·q, the share covered, the last word seen or 0. Then room to list the pages seen."""


@numba.njit(cache=True, nogil=True)
def best_pages(
    text: Postings,
    anchors: Postings,
    terms: np.ndarray,
    scratch: Scratch,
    lengths: np.ndarray,
    base: float,
    slope: float,
    coverage: float,
    priors: np.ndarray,
    count: int,
) -> tuple[np.ndarray, np.ndarray, int]:
    """The `count` best pages, best first; their scores before the prior; how many match.

    `terms` holds four numbers for each term: its number, its word counted from 1, that word's
    share, and its factor. A page's divisor is `base` + `slope` × its length.
    """
    products, covered, last_word, seen = scratch
    total = 0
    for at in range(0, len(terms), 4):
        total = _add_term(text, terms[at : at + 4], scratch, total)
        if len(anchors[3]):
            total = _add_term(anchors, terms[at : at + 4], scratch, total)

    heap = [(-1.0, 0, 0.0) for _ in range(min(count, total))]
    floor = -1.0
    for page in seen[:total]:
        divisor = base + slope * lengths[page]
        score = products[page] * (1 / divisor if divisor > 0 else 1.0)
        # Coverage can only lower a score, and the power is the costliest step.
        if score * priors[page] * 1.000001 >= floor:
            if coverage:
                score *= covered[page] ** coverage
            entry = (score * priors[page], -np.int64(page), score)
            if entry > heap[0]:
                heapq.heapreplace(heap, entry)
                floor = heap[0][0]
        products[page] = covered[page] = last_word[page] = 0

    pages, scores = np.empty(len(heap), np.int64), np.empty(len(heap))
    for place in range(len(heap) - 1, -1, -1):
        _, negated, scores[place] = heapq.heappop(heap)
        pages[place] = -negated
    return pages, scores, total


@numba.njit(cache=True, nogil=True)
def _add_term(postings: Postings, term: np.ndarray, scratch: Scratch, total: int) -> int:
    starts, pages, codes, weights = postings
    products, covered, last_word, seen = scratch
    number, word, share, factor = int(term[0]), int(term[1]), term[2], term[3]
    for posting in range(np.uint64(starts[number]), np.uint64(starts[number + 1])):
        weight = weights[codes[posting]]
        if weight > 0:
            page = pages[posting]
            last = last_word[page]
            # No branches: whether a page was seen before is too random to predict.
            seen[np.uint64(total)] = page
            total += last == 0
            products[page] += weight * factor
            covered[page] += share * (last != word)
            last_word[page] = word
    return total
