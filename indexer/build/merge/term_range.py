"""The task that sorts the postings of one range of terms, gathered from all segments."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from indexer.build.ragged import number_type, spans, starts_of
from indexer.index.strings import END, string_hashes


class Unsorted(NamedTuple):
    """The segments' pieces end to end. Link text has no slots or gaps."""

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
    gap_lengths: np.ndarray
    gaps: np.ndarray


class SortedRange(NamedTuple):
    terms: bytes
    hashes: np.ndarray
    text: Sorted
    anchors: Sorted


def sort_range(task: TermRange) -> SortedRange:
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
        string_hashes(joined),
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
    gap_lengths, gaps = np.zeros(term_count, np.int64), postings.gaps
    if len(gaps):
        slots = postings.slots[order]
        gaps = gaps[spans(starts_of(postings.slots)[order], slots)]
        gap_lengths = np.diff(starts_of(slots)[starts_of(lengths)])
    pages = postings.pages[order].astype(number_type(page_count))
    return Sorted(lengths, pages, postings.codes[order], gap_lengths, gaps)
