"""The terms that one batch uses, numbered in key order."""

import numpy as np

from indexer.build.ragged import is_first, spans, starts_of
from indexer.terms.keys import Layer

_STEP = 7  # bytes compared in one round; an eighth says how many are left
_KEPT_BITS = np.array([(1 << 64) - (1 << 64 - 8 * n) for n in range(_STEP + 1)], np.uint64)


class Vocabulary:
    def __init__(self, keys: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> None:
        """Each start and length marks a key, which may come more than once, among joined keys."""
        self.numbers, examples = rank_strings(keys, starts, lengths)  # of each of those
        starts, sizes = starts[examples], lengths[examples] + 1
        self.arrays = {"terms": keys[spans(starts, sizes)], "terms.starts": starts_of(sizes)}
        self._layers = keys[starts]

    def __len__(self) -> int:
        return len(self._layers)

    def in_layer(self, layer: Layer) -> np.ndarray:
        return self._layers == ord(layer)


def rank_strings(
    data: np.ndarray, starts: np.ndarray, lengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The number of each string among the sorted distinct ones, and a string for each number.

    This is a radix sort: each round orders the strings that are still tied by their next bytes.
    """
    padded = np.append(data, np.zeros(8, np.uint8))
    eight_bytes = np.ndarray(len(data) + 1, ">u8", padded, strides=(1,))
    order = np.arange(len(starts))
    differs = order == 0  # from the string before it in `order`
    tied, depth = order.copy(), 0
    while len(tied):
        strings, groups = order[tied], np.cumsum(differs[tied], dtype=np.uint32)
        left = lengths[strings] - depth
        chunks = eight_bytes[starts[strings] + depth] & _KEPT_BITS[np.minimum(left, _STEP)]
        chunks |= np.minimum(left, _STEP + 1).astype(np.uint64)
        within = np.lexsort([*_digits(chunks), *_digits(groups)])
        order[tied] = strings[within]
        differs[tied] = first = is_first(groups, chunks[within])
        is_alone = first & np.append(first[1:], True)
        tied, depth = tied[~is_alone & (left[within] > _STEP)], depth + _STEP
    numbers = np.empty(len(order), np.int32)
    numbers[order] = np.cumsum(differs) - 1
    return numbers, order[differs]


def _digits(numbers: np.ndarray) -> list[np.ndarray]:
    """16 bits at a time, lowest first: numpy sorts those in linear time."""
    return [(numbers >> shift).astype(np.uint16) for shift in range(0, 8 * numbers.itemsize, 16)]
