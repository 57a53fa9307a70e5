"""A short signature of each page's text, from which the overlap of two pages is estimated.

This is one-permutation MinHash (Li, Owen and Zhang, 2012) of runs of three words, keeping one
byte of each minimum.
"""

import numpy as np

from indexer.build.analysis.vocabulary import Vocabulary
from indexer.build.hashing import scramble
from indexer.index.strings import string_hashes

BINS = 128
EMPTY = 0
_NOTHING = np.iinfo(np.uint64).max


def text_signatures(
    vocabulary: Vocabulary, words: np.ndarray, pages: np.ndarray, page_count: int
) -> np.ndarray:
    """One row of `BINS` bytes per page, from the term and the page of each word in order."""
    hashes = scramble(string_hashes(vocabulary.arrays["terms"].tobytes()))[words]
    shingles = scramble(hashes[:-2] + 3 * hashes[1:-1] + 5 * hashes[2:])
    within_page = pages[:-2] == pages[2:]
    shingles = shingles[within_page]
    cells = pages[2:][within_page] * BINS + (shingles & np.uint64(BINS - 1)).astype(np.int64)
    minima = np.full(page_count * BINS, _NOTHING)
    np.minimum.at(minima, cells, shingles)
    return np.where(minima == _NOTHING, EMPTY, minima % 255 + 1).astype(np.uint8).reshape(-1, BINS)


def overlap(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """For pairs of signatures, the share of all their word runs that both texts hold."""
    filled = (left != EMPTY) | (right != EMPTY)
    return ((left == right) & filled).sum(axis=1) / np.maximum(filled.sum(axis=1), 1)
