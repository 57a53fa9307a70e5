"""Joins what the segments hold for each page, in the order of the new page numbers."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Literal, TypeAlias

import numpy as np

from indexer.building.segments import Segment
from indexer.building.writer import ArrayWriter
from indexer.index.arrays import Arrays
from indexer.index.strings import dictionary_hashes, join_strings, split_strings
from indexer.ragged import is_first, narrow, row_numbers

_Category: TypeAlias = Literal["language", "kind", "site", "source", "role", "guesses", "version"]
_CATEGORIES: tuple[_Category, ...] = ("language", "kind", "site", "source", "role", "guesses")
_PAGES_PER_COPY = 10_000

# Arrays with one item per page, and arrays with one row per page under the name of their starts.
_INDEX_COLUMNS = tuple(
    f"pages.{name}" for name in ("title_hash", "title_length", "text_start", "text_end", "date")
)
_INDEX_ROWS = {
    "sections": ("sections.position", "sections.heading_length", "sections.heading_field"),
    **{name: (name,) for name in ("pages.id", "pages.url", "pages.title", "stored")},
}
_CACHE_COLUMNS = ("signature", "duplicate_keys", "imported")
_CACHE_ROWS: dict[str, tuple[str, ...]] = {
    "found_links": ("found_links.target", "found_links.text", "found_links.in_content"),
    "found_fragments": ("found_fragments.target", "found_fragments.hashes"),
    **{name: (name,) for name in _CATEGORIES},
}


def merge_pages(segments: list[Segment], index: ArrayWriter, cache: ArrayWriter) -> None:
    copied = 0
    for segment, rows in _page_ranges(segments):
        _copy(segment.arrays, rows, _INDEX_COLUMNS, _INDEX_ROWS, index)
        _copy(segment.arrays, rows, _CACHE_COLUMNS, _CACHE_ROWS, cache)
        if (copied := copied + len(rows)) >= _PAGES_PER_COPY:
            segment.release()
            copied = 0
    index.add_hash_table("pages.id", dictionary_hashes(index.read("pages.id").tobytes()))
    for category in _CATEGORIES:
        write_category(category, split_strings(cache.read(category).data), index)


def write_aliases(aliases: Mapping[str, int], index: ArrayWriter) -> None:
    urls = sorted(aliases)
    joined = join_strings(urls)
    index.append_strings("aliases", joined)
    index.add_hash_table("aliases", dictionary_hashes(joined))
    index.append("aliases.page", np.array([aliases[url] for url in urls], np.int32))


def _page_ranges(segments: list[Segment]) -> Iterator[tuple[Segment, range]]:
    """The new pages in order, as ranges of consecutive pages of one segment."""
    yield segments[0], range(0)  # gives every array its type, even in an index without pages
    numbers = np.concatenate([segment.numbers for segment in segments])
    order = np.argsort(numbers)[np.count_nonzero(numbers < 0) :]
    owner = row_numbers([len(segment.numbers) for segment in segments])[order]
    row = np.concatenate([np.arange(len(segment.numbers)) for segment in segments])[order]
    page = np.arange(len(order))
    firsts = np.flatnonzero(is_first(owner, row - page, page // _PAGES_PER_COPY))
    for first, length in zip(firsts, np.diff(firsts, append=len(order)), strict=True):
        yield segments[owner[first]], range(row[first], row[first] + length)


def _copy(
    arrays: Arrays,
    rows: range,
    columns: tuple[str, ...],
    ragged: Mapping[str, tuple[str, ...]],
    writer: ArrayWriter,
) -> None:
    for name in columns:
        writer.append(name, arrays[name][rows.start : rows.stop])
    for group, names in ragged.items():
        starts = arrays[f"{group}.starts"][rows.start : rows.stop + 1]
        writer.append_rows(group, starts[1:] - starts[:-1])
        for name in names:
            writer.append(name, arrays[name][starts[0] : starts[-1]])


def write_category(category: _Category, values: list[str], index: ArrayWriter) -> None:
    """Write the distinct values once, commonest first, and for each page the number of its own."""
    counts = Counter(values)
    names = sorted(counts, key=lambda name: (-counts[name], name))
    codes = {name: code for code, name in enumerate(names)}
    index.facts[category] = names
    index.append(f"pages.{category}", narrow(np.fromiter(map(codes.get, values), np.int64)))
