"""For each term, the pages that hold it and how often in which field."""

from functools import cached_property

import numpy as np

from indexer.document import Field
from indexer.index.arrays import Arrays

SLOTS = len(Field)
"""The column of the text's count table that holds a posting's number of entries in `gaps`.

Terms of the exact layer have no entries, whatever this column says.
"""

LONG_GAP = 65535
"""A gap of this size is a filler: it advances the position and stands for no occurrence."""


class Postings:
    """Postings in term order, then page order. A code is a row of `counts`."""

    def __init__(self, arrays: Arrays, name: str) -> None:
        self.starts = arrays[f"{name}.starts"]
        self.pages = arrays[f"{name}.pages"]
        self.codes = arrays[f"{name}.codes"]
        self._stored_counts = arrays[f"{name}.counts"]
        self._starts = self.starts.data

    @cached_property
    def counts(self) -> np.ndarray:
        """Stored as narrow as may be, and widened so that sums of counts cannot overflow."""
        counts = self._stored_counts.astype(np.int32, copy=False)
        counts.flags.writeable = False
        return counts

    def of(self, term: int) -> tuple[np.ndarray, np.ndarray]:
        """A term's pages, and the code of its counts in each."""
        start, stop = self._starts[term], self._starts[term + 1]
        return self.pages[start:stop], self.codes[start:stop]


def decode_positions(
    pages: np.ndarray, slots: np.ndarray, gaps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The page and position of each occurrence, from postings with `slots` gaps each."""
    running_sum = np.zeros(len(gaps) + 1, np.int64)
    np.cumsum(gaps, out=running_sum[1:])
    before_posting = running_sum[np.cumsum(slots) - slots]
    positions = running_sum[1:] - np.repeat(before_posting, slots)
    occurs = gaps != LONG_GAP
    return np.repeat(pages, slots)[occurs], positions[occurs]
