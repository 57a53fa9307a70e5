"""Unsigned 32-bit numbers in bit-packed blocks, with exceptions (patched frame of reference).

A block holds the low bits of its 128 numbers, all of one width. The few numbers that need more are
its exceptions: a bitmap names them, and their high bits follow. The low bits are dealt to four
lanes in turn, so that a processor unpacks four at once. docs/index-format.md has the layout.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from indexer.index.arrays import Arrays

BLOCK = 128
LANES = 4
BITMAP_WORDS = BLOCK // 32
PADDING = 2 * LANES
"""Zero words after the last block, since a reader always loads the word after the one it needs."""

_EXCEPTION_COST = 2  # bits charged beyond an exception's size, because each is slow to unpack
_AT_ONCE = 512 * BLOCK  # what stays in the processor's cache
_ROW, _LANE = np.divmod(np.arange(BLOCK), LANES)
_WIDTHS = np.arange(33)


class PackedArray(NamedTuple):
    words: np.ndarray  # uint32
    headers: np.ndarray  # uint64, by block: its first word × 2¹⁶ + high width × 2⁸ + low width

    def blocks(self, numbers: np.ndarray | slice) -> np.ndarray:
        """A row of 128 numbers for each of these blocks."""
        headers = self.headers[numbers].astype(np.int64)[:, None]
        firsts, high, low = headers >> 16, headers >> 8 & 0xFF, headers & 0xFF
        bits = _ROW * low
        values = self._read(firsts + (bits >> 5) * LANES + _LANE, LANES, bits, low)
        if len(patched := high.nonzero()[0]):
            bitmaps = (firsts + LANES * low)[patched]
            flags = self.words[bitmaps + np.arange(BITMAP_WORDS)].view(np.uint8)
            rows, columns = np.unpackbits(flags, 1, bitorder="little").nonzero()
            blocks = patched[rows]
            bits = (np.arange(len(rows)) - rows.searchsorted(rows)) * high[blocks, 0]
            words = bitmaps[rows, 0] + BITMAP_WORDS + (bits >> 5)
            values[blocks, columns] |= self._read(words, 1, bits, high[blocks, 0]) << low[blocks, 0]
        return values

    def between(self, start: int, stop: int) -> np.ndarray:
        values = np.empty(stop - start, np.uint32)
        for at in range(start, stop, _AT_ONCE):
            end, skipped = min(at + _AT_ONCE, stop), at % BLOCK
            blocks = self.blocks(slice(at // BLOCK, -(-end // BLOCK))).ravel()
            values[at - start : end - start] = blocks[skipped : skipped + end - at]
        return values

    def take(self, indexes: np.ndarray) -> np.ndarray:
        """Quickest where the indexes ascend."""
        blocks = indexes // BLOCK
        is_new = np.diff(blocks, prepend=-1) != 0
        rows: np.ndarray = (is_new.cumsum() - 1) * BLOCK + indexes % BLOCK
        return self.blocks(blocks[is_new]).take(rows)

    def _read(
        self, words: np.ndarray, step: int, bits: np.ndarray, width: np.ndarray
    ) -> np.ndarray:
        pairs = self.words.take(words + step).astype(np.int64) << 32 | self.words.take(words)
        values: np.ndarray = pairs >> (bits & 31) & (1 << width) - 1
        return values


class PlainArray(NamedTuple):
    """Numbers of fixed width, as a build's segments and an index of format 1 hold them."""

    numbers: np.ndarray

    def between(self, start: int, stop: int) -> np.ndarray:
        return self.numbers[start:stop]

    def take(self, indexes: np.ndarray) -> np.ndarray:
        return self.numbers.take(indexes)


def open_numbers(arrays: Arrays, name: str) -> PackedArray | PlainArray:
    if f"{name}.headers" in arrays:
        return PackedArray(arrays[name], arrays[f"{name}.headers"])
    return PlainArray(arrays[name])


class Packer:
    """Packs numbers as they come, and hands on pieces of the arrays `name` and `name.headers`."""

    def __init__(self, name: str, append: Callable[[str, np.ndarray], None]) -> None:
        self._name = name
        self._append = append
        self._waiting = np.zeros(0, np.uint32)
        self._words = 0

    def add(self, numbers: np.ndarray) -> None:
        numbers = np.concatenate([self._waiting, numbers], dtype=np.uint32, casting="unsafe")
        whole = len(numbers) - len(numbers) % BLOCK
        for start in range(0, whole, _AT_ONCE):
            self._write(numbers[start : min(start + _AT_ONCE, whole)])
        self._waiting = numbers[whole:].copy()

    def finish(self) -> None:
        self._write(self._waiting)
        self._append(self._name, np.zeros(PADDING, np.uint32))

    def _write(self, numbers: np.ndarray) -> None:
        words, headers = _pack(numbers, self._words)
        self._append(self._name, words)
        self._append(f"{self._name}.headers", headers)
        self._words += len(words)


def _pack(numbers: np.ndarray, first_word: int) -> PackedArray:
    """Blocks that will start at `first_word`. Zeros fill the last, and no padding follows."""
    values = np.zeros((-(-len(numbers) // BLOCK), BLOCK), np.int64)
    values.ravel()[: len(numbers)] = numbers
    low, high, exceptions = _best_widths(values)
    sizes = LANES * low + (high > 0) * BITMAP_WORDS + (exceptions * high + 31 >> 5)
    firsts = sizes.cumsum() - sizes
    pairs = np.zeros(sizes.sum() + PADDING, np.int64)  # each word, and what spills out of it
    words = np.zeros(len(pairs), np.uint32)

    def write(indexes: np.ndarray, step: int, bits: np.ndarray, parts: np.ndarray) -> None:
        pairs[:] = 0
        np.add.at(pairs, indexes.ravel(), (parts << (bits & 31)).ravel())
        words[:] |= pairs.astype(np.uint32)
        words[step:] |= (pairs[:-step] >> 32).astype(np.uint32)

    bits = _ROW * low[:, None]
    lanes = firsts[:, None] + (bits >> 5) * LANES + _LANE
    write(lanes, LANES, bits, values & ((1 << low) - 1)[:, None])
    blocks, columns = (values >> low[:, None]).nonzero()
    bitmaps = (firsts + LANES * low)[blocks]
    write(bitmaps + (columns >> 5), 1, columns, np.ones(len(blocks), np.int64))
    bits = (np.arange(len(blocks)) - (exceptions.cumsum() - exceptions)[blocks]) * high[blocks]
    write(bitmaps + BITMAP_WORDS + (bits >> 5), 1, bits, values[blocks, columns] >> low[blocks])
    headers = (firsts + first_word) << 16 | high << 8 | low
    return PackedArray(words[:-PADDING], headers.astype(np.uint64))


def _best_widths(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each block, the low and high widths that make it smallest, and its exceptions."""
    lengths, blocks = np.frexp(values)[1], np.arange(len(values))
    cells = (lengths + len(_WIDTHS) * blocks[:, None]).ravel()
    counts = np.bincount(cells, minlength=len(values) * len(_WIDTHS)).reshape(-1, len(_WIDTHS))
    wider = BLOCK - counts.cumsum(axis=1)
    high = np.maximum(lengths.max(axis=1, keepdims=True, initial=0) - _WIDTHS, 0)
    low = (BLOCK * _WIDTHS + (wider > 0) * BLOCK + wider * (high + _EXCEPTION_COST)).argmin(axis=1)
    return low, high[blocks, low], wider[blocks, low]
