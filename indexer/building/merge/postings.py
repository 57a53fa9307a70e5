"""Merges the segments' postings, one range of terms at a time."""

from collections.abc import Iterator
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from crawler import Progress
from indexer.building.segments import Segment, release_all
from indexer.building.workers import Workers
from indexer.building.writer import ArrayWriter
from indexer.index.postings import Postings, PostingsPacker
from indexer.index.strings import END, Strings, dictionary_hashes
from indexer.ragged import distinct, is_first, narrow, number_type, row_ranges, spans, starts_of

RANGE_SIZE = 1_000_000  # postings and positions in one task
_TERM_COST = 8  # a term takes about as much work as this many postings
_SAMPLES_PER_RANGE = 8
_SEGMENTS_MAPPED = 32  # reading a few bytes of each array maps megabytes around them


class Unsorted(NamedTuple):
    """The segments' pieces end to end. Link text has no gaps."""

    terms: np.ndarray  # joined strings; a term comes once for each segment that has it
    lengths: np.ndarray  # postings of each
    pages: np.ndarray  # new numbers; -1 for a page that is dropped
    codes: np.ndarray
    slots: np.ndarray
    gaps: np.ndarray


class TermRange(NamedTuple):
    text: Unsorted
    anchors: Unsorted
    page_count: int


class Sorted(NamedTuple):
    lengths: np.ndarray
    pages: np.ndarray
    codes: np.ndarray
    slots: np.ndarray
    gaps: np.ndarray


class SortedRange(NamedTuple):
    terms: bytes
    hashes: np.ndarray
    text: Sorted
    anchors: Sorted


class _SegmentPostings:
    """One kind of postings, text or link text, in all the segments that have it."""

    def __init__(self, name: str, segments: list[Segment]) -> None:
        self.name = name
        self.segments = segments
        self.terms = [Strings(segment.arrays, "terms") for segment in segments]
        self._postings = [Postings(segment.arrays, name) for segment in segments]
        self.counts, self._new_codes = self._merge_count_tables()

    def _merge_count_tables(self) -> tuple[np.ndarray, list[np.ndarray]]:
        """The distinct rows in use, and each segment's map from its codes to these.

        The commonest rows come first, so that most codes pack into few bits.
        """
        tables = [segment.arrays[f"{self.name}.counts"] for segment in self.segments]
        rows = np.concatenate(tables, dtype=np.int32)
        uses = np.concatenate([self._uses_of_codes(number) for number in range(len(tables))])
        used = np.flatnonzero(uses)
        used = used[np.lexsort(rows[used].T)]
        is_new = is_first(*rows[used].T)
        distinct_row = np.cumsum(is_new) - 1
        order = np.argsort(-np.bincount(distinct_row, uses[used]), kind="stable")
        codes = np.zeros(len(rows), number_type(len(order)))
        codes[used] = np.argsort(order)[distinct_row]
        return rows[used[is_new]][order], np.split(codes, starts_of([*map(len, tables)])[1:-1])

    def _uses_of_codes(self, number: int) -> np.ndarray:
        segment, postings = self.segments[number], self._postings[number]
        uses = np.zeros(len(segment.arrays[f"{self.name}.counts"]), np.int64)
        for first, stop in row_ranges(postings.starts, RANGE_SIZE):
            pages, codes = postings.of_terms(first, stop)
            uses += np.bincount(codes[segment.numbers[pages] >= 0], minlength=len(uses))
            segment.release()
        return uses

    def samples(self) -> Iterator[tuple[bytes, int]]:
        """Evenly spread terms of each segment, with the work from each up to the next."""
        step = max(RANGE_SIZE // (_SAMPLES_PER_RANGE * len(self.segments)), 1)
        for segment, terms in zip(self.segments, self.terms, strict=True):
            work = segment.arrays[f"{self.name}.starts"] + _TERM_COST * np.arange(len(terms) + 1)
            if self.name == "text":
                work += segment.arrays["gaps.starts"]
            picked = distinct(np.searchsorted(work, np.arange(0, work[-1], step), "right") - 1)
            amounts = np.diff(work[picked], append=work[-1])
            yield from zip(map(terms.encoded, picked.tolist()), amounts.tolist(), strict=True)
            segment.release()

    def between(self, low: bytes, high: bytes) -> Unsorted:
        pieces = []
        for number in range(len(self.segments)):
            pieces.append(self._piece(number, low, high))
            if len(pieces) % _SEGMENTS_MAPPED == 0:
                release_all(self.segments)
        unsorted = Unsorted(*map(np.concatenate, zip(*pieces, strict=True)))
        release_all(self.segments)
        return unsorted

    def _piece(self, number: int, low: bytes, high: bytes) -> Unsorted:
        segment, terms, postings = self.segments[number], self.terms[number], self._postings[number]
        first, stop = terms.count_below(low), terms.count_below(high)
        pages, codes = postings.of_terms(first, stop)
        term_starts = segment.arrays["terms.starts"]
        return Unsorted(
            terms=segment.arrays["terms"][term_starts[first] : term_starts[stop]],
            lengths=np.diff(postings.starts[first : stop + 1]),
            pages=segment.numbers.take(pages),
            codes=self._new_codes[number].take(codes),
            slots=postings.slots_of_terms(first, stop, codes),
            gaps=postings.gaps_of_terms(first, stop),
        )


def merge_postings(
    text_segments: list[Segment],
    link_text_segments: list[Segment],
    page_count: int,
    index: ArrayWriter,
    workers: Workers,
    progress: Progress,
) -> None:
    text = _SegmentPostings("text", text_segments)
    anchors = _SegmentPostings("anchors", link_text_segments)
    index.add({"text.counts": narrow(text.counts), "anchors.counts": narrow(anchors.counts)})
    bounds = list(pairwise(_range_bounds([*text.samples(), *anchors.samples()])))
    tasks = (TermRange(text.between(*pair), anchors.between(*pair), page_count) for pair in bounds)
    hashes, packers = [], {name: PostingsPacker(name, index.append) for name in ("text", "anchors")}
    for done, merged in enumerate(workers.map(sort_range, tasks), 1):
        index.append_strings("terms", merged.terms)
        hashes.append(merged.hashes)
        for name, postings in ("text", merged.text), ("anchors", merged.anchors):
            index.append_rows(name, postings.lengths)
            packers[name].add(*postings)
        gap_starts = starts_of(merged.text.slots)[starts_of(merged.text.lengths)]
        index.append_rows("gaps", np.diff(gap_starts))
        progress("Merging", done, len(bounds))
    for packer in packers.values():
        packer.finish()
    index.add_hash_table("terms", np.concatenate(hashes))
    for name in "terms", "text", "anchors", "gaps":
        index.narrow_starts(name)


def _range_bounds(samples: list[tuple[bytes, int]]) -> list[bytes]:
    """Terms that cut the dictionary into ranges of about equal work."""
    bounds, work = [b""], 0
    for term, amount in sorted(samples):
        if work >= RANGE_SIZE and term != bounds[-1]:
            bounds.append(term)
            work = 0
        work += amount
    return [*bounds, END]


def sort_range(task: TermRange) -> SortedRange:
    """A worker's task: sort the postings of one range of terms, gathered from all segments."""
    text_keys, text_lengths = _kept_terms(task.text)
    anchor_keys, anchor_lengths = _kept_terms(task.anchors)
    keys = sorted(dict.fromkeys(text_keys + anchor_keys))
    numbers = dict(zip(keys, range(len(keys)), strict=True))

    def arrange(postings: Unsorted, kept_keys: list[bytes], lengths: np.ndarray) -> Sorted:
        terms = np.repeat(np.fromiter(map(numbers.get, kept_keys), np.int64), lengths)
        return _sort(postings, terms, len(keys), task.page_count)

    joined = END.join([*keys, b""])
    return SortedRange(
        joined,
        dictionary_hashes(joined),
        arrange(task.text, text_keys, text_lengths),
        arrange(task.anchors, anchor_keys, anchor_lengths),
    )


def _kept_terms(postings: Unsorted) -> tuple[list[bytes], np.ndarray]:
    """The terms that still have postings, and how many each has."""
    dropped = np.flatnonzero(postings.pages < 0)
    lengths = postings.lengths - np.diff(np.searchsorted(dropped, starts_of(postings.lengths)))
    keys = postings.terms.tobytes().split(END)
    return list(compress(keys, lengths.tolist())), lengths[lengths > 0]


def _sort(postings: Unsorted, terms: np.ndarray, term_count: int, page_count: int) -> Sorted:
    """`terms` has the new term number of each posting that is kept."""
    kept = np.flatnonzero(postings.pages >= 0)
    # Each segment's postings are in order already, which the stable sort makes use of.
    order = kept[np.argsort(terms << 32 | postings.pages[kept], kind="stable")]
    lengths = np.bincount(terms, minlength=term_count)
    slots = postings.slots[order]
    gaps = postings.gaps[spans(starts_of(postings.slots)[order], slots)]
    pages = postings.pages[order].astype(number_type(page_count))
    return Sorted(lengths, pages, postings.codes[order], slots, gaps)
