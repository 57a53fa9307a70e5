"""Verifies the published index: every checksum, then that its arrays agree with each other."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from crawler import LinkvaneError
from indexer.analysis.terms import Layer
from indexer.index.arrays import DamagedIndexError
from indexer.index.generations import POINTER, REPAIR, generations, index_folder, published
from indexer.index.index import Index
from indexer.index.postings import SLOTS, Postings
from indexer.ragged import row_ranges, starts_of

_POSTINGS_AT_ONCE = 2_000_000


def check_index(data_folder: str | Path) -> list[str]:
    """Each fault found, with its remedy."""
    root = index_folder(data_folder)
    name = published(root)
    if name is None:
        if generations(root):
            return [f"{root / POINTER} is missing or names no generation. {REPAIR}"]
        return [f"There is no index in {data_folder}. Run `linkvane index` to build it."]
    try:
        index = Index(root / name)
    except (DamagedIndexError, OSError) as error:
        faults = [str(error)]
    except LinkvaneError as error:
        return [str(error)]
    else:
        faults = [f"{file} does not match its checksum" for file in index.arrays.altered()]
        faults = faults or [f"{fault} are inconsistent" for fault in _inconsistencies(index)]
    return [f"Index generation {name}: {fault}. {REPAIR}" for fault in faults]


def _inconsistencies(index: Index) -> Iterator[str]:
    pages, links, count = index.pages, index.links, index.page_count
    columns = pages.title_length, pages.text_start, pages.text_end, pages.date, pages.group
    if any(len(column) != count for column in columns) or (pages.group > np.arange(count)).any():
        yield "the pages"
    first = index.sections.first
    if not _are_starts(first, count, len(index.sections.start)) or (first[1:] == first[:-1]).any():
        yield "the sections"
    if not _are_starts(links.starts, count, len(links.target)) or not (
        _are_rows_sorted(links.starts, links.target, count) and (links.source != links.target).all()
    ):
        yield "the links"
    if not _are_postings_valid(index.anchors, index):
        yield "the postings of link text"
    if not _are_postings_valid(index.text, index):
        yield "the postings"
    elif not _are_gaps_valid(index):
        yield "the positions"


def _are_starts(starts: np.ndarray, rows: int, values: int) -> bool:
    if len(starts) != rows + 1 or starts[0] != 0 or starts[-1] != values:
        return False
    return bool((starts[1:] >= starts[:-1]).all())


def _are_rows_sorted(starts: np.ndarray, pages: np.ndarray, page_count: int) -> bool:
    """Whether each row holds distinct page numbers in ascending order."""
    for first, stop in row_ranges(starts, _POSTINGS_AT_ONCE):
        some = pages[starts[first] : starts[stop]]
        falls = np.flatnonzero(some[1:] <= some[:-1]) + 1 + starts[first]
        if (some >= page_count).any() or not np.isin(falls, starts[first:stop]).all():
            return False
    return True


def _are_postings_valid(postings: Postings, index: Index) -> bool:
    starts, term_count = postings.starts, len(index.terms)
    if not _are_starts(starts, term_count, starts[-1]):
        return False
    try:
        for first, stop in row_ranges(starts, _POSTINGS_AT_ONCE):
            pages, codes = postings.of_terms(first, stop)
            own = starts[first : stop + 1] - starts[first]
            if len(pages) != own[-1] or not _are_rows_sorted(own, pages, index.page_count):
                return False
            if len(codes) != own[-1] or (codes >= len(postings.counts)).any():
                return False
    except (IndexError, ValueError):
        return False
    return True


def _are_gaps_valid(index: Index) -> bool:
    if not _are_starts(index.gap_starts, len(index.terms), index.gap_starts[-1]):
        return False
    exact = index.terms.prefix_range(Layer.EXACT)
    for first, stop in row_ranges(index.text.starts, _POSTINGS_AT_ONCE):
        starts = index.text.starts[first : stop + 1]
        slots = index.text.counts[index.text.of_terms(first, stop)[1], SLOTS]
        expected = np.diff(starts_of(slots)[starts - starts[0]])
        expected[max(exact.start - first, 0) : max(exact.stop - first, 0)] = 0
        if (expected != np.diff(index.gap_starts[first : stop + 1])).any():
            return False
    return True
