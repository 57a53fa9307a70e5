"""For each term, the pages that hold it, how often in which field, and at which positions."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from indexer.document import Field
from indexer.index.arrays import Arrays
from indexer.index.packed import BLOCK, PackedArray, Packer, PlainArray, open_numbers
from indexer.ragged import row_ranges, spans, starts_of

SLOTS = len(Field)
"""The column of the text's count table that holds a posting's number of entries in `gaps`.

Terms of the exact layer have no entries, whatever this column says.
"""

_FORMAT_1_COLUMNS = 15

LONG_GAP = 65535
"""A gap of this size is a filler: it advances the position and stands for no occurrence."""

POSTINGS_AT_ONCE = 1_000_000
_TERMS_KEPT = 64


class PackedPostings(NamedTuple):
    """What a kernel reads. The blocks run on from one term into the next."""

    starts: np.ndarray  # by term, its first posting
    pages: PackedArray  # the pages passed over since the term's posting before
    codes: PackedArray
    last_pages: np.ndarray  # by block, the page of its last posting
    gaps: PackedArray
    gap_starts: np.ndarray  # by term, its first gap
    block_gaps: np.ndarray  # by block, the first gap of the block that follows


class Postings:
    """Postings in term order, then page order. A code is a row of `counts`."""

    def __init__(self, arrays: Arrays, name: str) -> None:
        self._arrays, self._name = arrays, name
        self.starts = arrays[f"{name}.starts"]
        self._pages = open_numbers(arrays, f"{name}.pages")
        self._codes = open_numbers(arrays, f"{name}.codes")
        self.has_gaps = name == "text"
        self.gap_starts = arrays["gaps.starts"] if self.has_gaps else self.starts[:0]
        self._gaps = open_numbers(arrays, "gaps") if self.has_gaps else PlainArray(self.starts[:0])
        self._unpack: Callable[[PackedArray, int, int], np.ndarray] = PackedArray.between
        self._recent = lru_cache(_TERMS_KEPT)(lambda term: self.of_terms(term, term + 1))

    @cached_property
    def counts(self) -> np.ndarray:
        """Stored as narrow as may be, and widened so that sums of counts cannot overflow."""
        counts = self._arrays[f"{self._name}.counts"].astype(np.int32, copy=False)
        if counts.shape[1] == _FORMAT_1_COLUMNS:  # it had no fields for comments and quotations
            counts = np.insert(counts, [Field.COMMENT] * (SLOTS - Field.COMMENT), 0, axis=1)
        counts.flags.writeable = False
        return counts

    @cached_property
    def pages(self) -> np.ndarray:
        """Of every posting. Reading this unpacks them all."""
        return self.of_terms(0, len(self.starts) - 1)[0]

    @cached_property
    def codes(self) -> np.ndarray:
        """Of every posting. Reading this unpacks them all."""
        return self._codes.between(0, int(self.starts[-1]))

    def of(self, term: int) -> tuple[np.ndarray, np.ndarray]:
        """A term's pages, and the code of its counts in each."""
        return self._recent(term)

    def of_terms(self, first: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        """The pages and codes of a range of terms."""
        starts = self.starts[first : stop + 1]
        start, end = int(starts[0]), int(starts[-1])
        pages = self._page_numbers(self._between(self._pages, start, end), starts[1:] - starts[:-1])
        codes = self._between(self._codes, start, end)
        pages.flags.writeable = codes.flags.writeable = False
        return pages, codes

    def of_each(self, terms: Sequence[int]) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """The term, page and code of every posting of these terms, a bounded number at a time."""
        numbers = np.sort(np.array(terms, np.int64))
        firsts = self.starts[numbers].astype(np.int64)
        lengths = self.starts[numbers + 1] - firsts
        for first, stop in row_ranges(starts_of(lengths), POSTINGS_AT_ONCE):
            some, sizes = numbers[first:stop], lengths[first:stop]
            if len(some) and (np.diff(some) == 1).all():
                yield np.repeat(some, sizes), *self.of_terms(some[0], some[-1] + 1)
            else:
                rows = spans(firsts[first:stop], sizes)
                pages = self._page_numbers(self._pages.take(rows), sizes)
                yield np.repeat(some, sizes), pages, self._codes.take(rows)

    def gaps_of_terms(self, first: int, stop: int) -> np.ndarray:
        if not self.has_gaps:
            return np.zeros(0, np.uint16)
        gaps = self._gaps.between(int(self.gap_starts[first]), int(self.gap_starts[stop]))
        return gaps.astype(np.uint16, copy=False)

    def slots_of_terms(self, first: int, stop: int, codes: np.ndarray) -> np.ndarray:
        """The number of gaps of each posting of a range of terms, given their codes."""
        if not self.has_gaps:
            return np.zeros(len(codes), np.int32)
        lengths = np.diff(self.starts[first : stop + 1])
        slots: np.ndarray = self._arrays["text.counts"][:, -1].take(codes).astype(np.int32)
        slots *= np.repeat(np.diff(self.gap_starts[first : stop + 1]) > 0, lengths)
        return slots

    def positions(
        self, term: int, among: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The page and position of each occurrence, in all pages or `among` some that ascend."""
        pages, codes = self.of(term)
        slots = self.slots_of_terms(term, term + 1, codes)
        if among is None:
            gaps = self.gaps_of_terms(term, term + 1)
        else:
            rows = np.intersect1d(pages, among, assume_unique=True, return_indices=True)[1]
            firsts = starts_of(slots)[rows] + self.gap_starts[term]
            pages, slots = pages[rows], slots[rows]
            gaps = self._gaps.take(spans(firsts, slots))
        travelled = starts_of(gaps)
        positions = travelled[1:] - np.repeat(travelled[starts_of(slots)[:-1]], slots)
        occurs = gaps != LONG_GAP
        return np.repeat(pages.astype(np.int64), slots)[occurs], positions[occurs]

    def packed(self) -> PackedPostings:
        """Postings of fixed width, as in an index of format 1, are packed in memory for this."""
        name, arrays = self._name, self._arrays
        if isinstance(self._pages, PlainArray):
            pieces = defaultdict(list)
            packer = PostingsPacker(name, lambda key, piece: pieces[key].append(piece))
            for first, stop in row_ranges(self.starts, POSTINGS_AT_ONCE):
                pages, codes = self.of_terms(first, stop)
                lengths = np.diff(self.starts[first : stop + 1])
                slots = self.slots_of_terms(first, stop, codes)
                packer.add(lengths, pages, codes, slots, self.gaps_of_terms(first, stop))
            packer.finish()
            arrays = {key: np.concatenate(own) for key, own in pieces.items()}

        def numbers(key: str) -> PackedArray:
            return PackedArray(arrays[key], arrays[f"{key}.headers"])

        nothing = PackedArray(np.zeros(0, np.uint32), np.zeros(0, np.uint64))
        return PackedPostings(
            self.starts,
            numbers(f"{name}.pages"),
            numbers(f"{name}.codes"),
            arrays[f"{name}.last_pages"],
            numbers("gaps") if self.has_gaps else nothing,
            self.gap_starts,
            arrays["gaps.blocks"] if self.has_gaps else self.starts[:0].astype(np.int64),
        )

    def unpack_with(self, unpack: Callable[[PackedArray, int, int], np.ndarray]) -> None:
        """Use a quicker twin of `PackedArray.between`, such as the ranker's compiled one."""
        self._unpack = unpack

    def _between(self, numbers: PackedArray | PlainArray, start: int, stop: int) -> np.ndarray:
        if isinstance(numbers, PackedArray):
            return self._unpack(numbers, start, stop)
        return numbers.between(start, stop)

    def _page_numbers(self, stored: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """`lengths` says how many of the stored numbers each term has."""
        if isinstance(self._pages, PlainArray):
            return stored
        if len(lengths) == 1:
            return np.asarray((stored + 1).cumsum(dtype=np.uint32) - 1)
        running = starts_of(stored + 1)
        before = np.repeat(running[starts_of(lengths)[:-1]] + 1, lengths)
        return np.asarray(running[1:] - before, np.uint32)


class PostingsPacker:
    """Packs postings as they come, whole terms at a time, and notes their skip data."""

    def __init__(self, name: str, append: Callable[[str, np.ndarray], None]) -> None:
        self._name, self._append = name, append
        self._pages, self._codes = Packer(f"{name}.pages", append), Packer(f"{name}.codes", append)
        self._gaps = Packer("gaps", append) if name == "text" else None
        self._posting_count = self._gap_count = 0

    def add(
        self,
        lengths: np.ndarray,
        pages: np.ndarray,
        codes: np.ndarray,
        slots: np.ndarray,
        gaps: np.ndarray,
    ) -> None:
        """`lengths` are by term, and `slots` by posting."""
        passed = np.diff(pages.astype(np.int64), prepend=0) - 1
        firsts = starts_of(lengths)[:-1][lengths > 0]
        passed[firsts] = pages[firsts]
        self._pages.add(passed)
        self._codes.add(codes)
        block_ends = slice(BLOCK - 1 - self._posting_count % BLOCK, None, BLOCK)
        self._append(f"{self._name}.last_pages", pages[block_ends].astype(np.uint32))
        self._posting_count += len(pages)
        if self._gaps:
            self._gaps.add(gaps)
            self._append("gaps.blocks", starts_of(slots)[1:][block_ends] + self._gap_count)
            self._gap_count += len(gaps)

    def finish(self) -> None:
        for packer in filter(None, (self._pages, self._codes, self._gaps)):
            packer.finish()
