"""Finds the words of a list that lie within a few edits of one."""

from collections.abc import Iterator

import numpy as np


class NearWords:
    """An edit changes a word's length by at most one, and adds and removes at most one letter.

    Those tests run on arrays, and leave few words to be compared letter by letter.
    """

    def __init__(self, words: list[str]) -> None:
        self._words = words
        self._lengths = np.fromiter(map(len, words), np.int16, len(words))
        starts = np.cumsum(self._lengths) - self._lengths
        self._letters = np.bitwise_or.reduceat(_letter_bits("".join(words)), starts)

    def within(self, edits: int, word: str) -> Iterator[tuple[int, int]]:
        """Each one's distance and place in the list. A transposition is one edit."""
        from rapidfuzz.distance import OSA

        letters = np.bitwise_or.reduce(_letter_bits(word))
        likely = np.abs(self._lengths - min(len(word), 10_000)) <= edits
        likely &= np.bitwise_count(self._letters & ~letters) <= edits
        likely &= np.bitwise_count(letters & ~self._letters) <= edits
        for place in np.flatnonzero(likely).tolist():
            distance = OSA.distance(word, self._words[place], score_cutoff=edits)
            if distance <= edits:
                yield distance, place


def _letter_bits(text: str) -> np.ndarray:
    letters = np.frombuffer(text.encode("utf-32-le", "replace"), np.uint32)
    return np.uint32(1) << (letters & 31)
