"""Array operations for ragged rows, held as flat values and each row's start, and for hashes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np


def starts_of(lengths: np.ndarray | Sequence[int]) -> np.ndarray:
    """Where each row starts, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:], dtype=np.int64)
    return starts


def row_numbers(lengths: np.ndarray | Sequence[int]) -> np.ndarray:
    """The row of each value."""
    return np.repeat(np.arange(len(lengths), dtype=np.int32), np.asarray(lengths, np.int64))


def spans(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`range(start, start + length)` for each pair, joined."""
    offsets = starts_of(lengths)
    indexes: np.ndarray = np.repeat(starts - offsets[:-1], lengths)
    indexes += np.arange(offsets[-1])
    return indexes


def is_first(*columns: np.ndarray) -> np.ndarray:
    """True where a row of the columns differs from the row before it."""
    first = np.zeros(len(columns[0]), bool)
    first[:1] = True
    for column in columns:
        first[1:] |= column[1:] != column[:-1]
    return first


def distinct(values: np.ndarray) -> np.ndarray:
    """As `np.unique`, whose hash table is many times slower than sorting large integer arrays."""
    ordered = np.sort(values)
    return ordered.compress(is_first(ordered))


def stable_order(numbers: np.ndarray) -> np.ndarray:
    """As a stable `argsort` of numbers below 2³². numpy sorts 16 bits in linear time."""
    order = np.argsort(numbers.astype(np.uint16), kind="stable")
    if numbers.max(initial=0) >> 16:
        order = order[np.argsort((numbers >> 16).astype(np.uint16)[order], kind="stable")]
    return order


def number_hashes(hashes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct hashes. Returns each hash's number, and one index for each number.

    This avoids a sort. Each round puts the waiting hashes into a table, where one per cell stays;
    that hash and its equals are numbered, and the others wait for the next round.
    """
    leaders, waiting, left = np.empty(len(hashes), np.int64), np.arange(len(hashes)), hashes
    while len(waiting):
        cells = (left % np.uint64(2 * len(waiting) + 1)).astype(np.int64)
        table = np.empty(2 * len(waiting) + 1, np.int64)
        table[cells] = waiting
        leaders[waiting] = winners = table[cells]
        lost = hashes[winners] != left
        waiting, left = waiting[lost], left[lost]
    leads = leaders == np.arange(len(hashes))
    return (np.cumsum(leads) - 1)[leaders], np.flatnonzero(leads)


def find(ordered: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The index of each value in a sorted array, or -1."""
    if not len(ordered):
        return np.full(len(values), -1)
    indexes = np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)
    return np.where(ordered[indexes] == values, indexes, -1)


def row_ranges(starts: np.ndarray, size: int) -> Iterator[tuple[int, int]]:
    """Cut the rows into ranges of about `size` values. There is always at least one."""
    cuts = distinct(np.searchsorted(starts, np.arange(size, starts[-1], size)))
    rows = len(starts) - 1
    return pairwise([0, *cuts[cuts < rows].tolist(), rows])


def number_type(count: int) -> type[np.unsignedinteger]:
    """The smaller of two types that can number this many things."""
    return np.uint16 if count <= 1 << 16 else np.uint32


def narrow(numbers: np.ndarray) -> np.ndarray:
    return numbers.astype(number_type(int(numbers.max(initial=0)) + 1))


def scramble(values: np.ndarray) -> np.ndarray:
    """Make each bit depend on all the others (the last step of SplitMix64)."""
    values = values.astype(np.uint64)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        values ^= values >> np.uint64(shift)
        values *= np.uint64(factor)
    values ^= values >> np.uint64(31)
    return values
