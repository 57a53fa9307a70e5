"""Writes the table of terms, with their weights and locations, and the vocabulary for repair."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from crawler import Progress
from indexer import LONG_GAP, Layer, term_text
from ranker import HEADING_USE, Precomputed, letters_of
from web.static_site.pages import PublishedPages
from web.static_site.pieces import (
    Pieces,
    batches,
    browser_order,
    first_keys,
    gaps_in_rows,
    in_pieces,
    piece_size,
    varint_rows,
)

WEIGHT_STEP = 1.04
"""A weight is kept as a power of this, so it is right within 2%."""
LEAST_WEIGHT = 0.01
_POSTINGS_AT_ONCE = 200_000


class Term(NamedTuple):
    key: str  # its text comes first, so that the layers of one word share a piece
    record: bytes
    locations: bytes
    use: int  # 0 unless it is a word or name as written

    @property
    def size(self) -> int:
        return len(self.key) + len(self.record)


def read_terms(weights: Precomputed, pages: PublishedPages, progress: Progress) -> list[Term]:
    index, headings = weights.index, _Headings(pages)
    starts = index.text.starts.astype(np.int64)
    firsts = np.unique(np.searchsorted(starts[:-1], range(0, starts[-1] + 1, _POSTINGS_AT_ONCE)))
    terms: list[Term] = []
    for first, stop in zip(firsts.tolist(), [*firsts[1:].tolist(), len(index.terms)], strict=True):
        terms += _terms_between(first, stop, weights, pages, headings) if first < stop else ()
        progress("Weighing terms", stop, len(index.terms))
    return sorted(terms, key=lambda term: browser_order(term.key))


def write_terms(terms: list[Term], pieces: Pieces) -> dict[str, Any]:
    names, ranges = [], []
    size = piece_size(sum(len(term.locations) for term in terms))
    # A query reads more of these pieces than of any other kind, so they are half the usual size.
    limit = piece_size(sum(term.size for term in terms)) // 2
    for batch in batches(terms, lambda term: term.size, limit):
        located = []
        for run in batches(batch, lambda term: len(term.locations), size):
            numbers = b"".join(term.locations for term in run)
            located.append([len(run), pieces.add(None, numbers) if numbers else ""])
        header = {"keys": [term.key for term in batch], "locations": located}
        names.append(pieces.add(header, b"".join(term.record for term in batch)))
        ranges.append((batch[0].key, batch[-1].key))
    return {"keys": first_keys(ranges), "pieces": names}


def write_words(terms: list[Term], written: Mapping[str, str], pieces: Pieces) -> dict[str, Any]:
    """Words and names in the order of their letters. `written` gives them their accents back."""
    spellings: dict[str, dict[str, int]] = defaultdict(dict)
    for term in terms:
        form = term.key.rpartition(" ")[0]
        if term.use and (letters := letters_of(form)):
            spellings[letters][form] = spellings[letters].get(form, 0) + term.use
    names, ranges = [], []
    ordered = sorted(spellings, key=browser_order)
    for batch in in_pieces(ordered, lambda key: (len(key) + 5) * len(spellings[key])):
        uses = {form: use for letters in batch for form, use in spellings[letters].items()}
        accented = [[form, written[form]] for form in uses if form in written]
        names.append(pieces.add({"forms": [*uses], "uses": [*uses.values()], "written": accented}))
        ranges.append((batch[0], batch[-1]))
    return {"keys": first_keys(ranges), "pieces": names}


def weight_codes(weights: np.ndarray) -> np.ndarray:
    powers = np.log(np.maximum(weights / LEAST_WEIGHT, 1)) / np.log(WEIGHT_STEP)
    return np.asarray(powers.round(), np.int64)


class _Headings:
    """The location and length of every title and heading, in ascending order."""

    def __init__(self, pages: PublishedPages) -> None:
        sections = pages.index.sections
        owners = np.repeat(np.arange(len(pages.start)), np.diff(sections.first).astype(np.int64))
        starts = np.concatenate([pages.start, pages.start[owners] + sections.start])
        lengths = np.concatenate([pages.index.pages.title_length, sections.heading_length])
        kept = np.concatenate([pages.is_shown, pages.is_shown[owners]]) & (lengths > 0)
        order = np.argsort(starts[kept], kind="stable")
        self.starts = np.concatenate([[-1], starts[kept][order]])
        self.lengths = np.concatenate([[0], lengths[kept][order]]).astype(np.int64)

    def around(self, rows: np.ndarray, locations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row and heading, once, such that one of the row's locations is in the heading."""
        headings = np.searchsorted(self.starts, locations, "right") - 1
        inside = locations < self.starts[headings] + self.lengths[headings]
        pairs = np.unique(rows[inside] * len(self.starts) + headings[inside])
        return pairs // len(self.starts), pairs % len(self.starts)


def _terms_between(
    first: int, stop: int, weights: Precomputed, pages: PublishedPages, headings: _Headings
) -> Iterator[Term]:
    """A record is df, three lengths, and four columns: pages, weights, headings, their lengths."""
    count, found = stop - first, weights.weights(first, stop)
    terms, holders, values, in_heading, in_text = (c[pages.is_shown[found.pages]] for c in found)
    rows = terms - first
    located, locations = _locations(first, stop, pages)
    headed, heading = headings.around(located, locations)
    lengths = [np.bincount(each, minlength=count) for each in (rows, headed, located)]
    counts = np.column_stack([weights.df[first:stop], *lengths])
    columns = (
        varint_rows(np.repeat(np.arange(count), counts.shape[1]), counts.ravel(), count),
        varint_rows(rows, gaps_in_rows(rows, pages.number[holders]), count),
        varint_rows(rows, 2 * weight_codes(values) + in_heading, count),
        varint_rows(headed, gaps_in_rows(headed, headings.starts[heading]), count),
        varint_rows(headed, headings.lengths[heading], count),
    )
    uses = np.bincount(rows, np.where(in_heading, HEADING_USE, in_text), count).astype(int)
    # A word that only links have may come from a hidden page.
    is_published = lengths[0] > 0 if pages.is_shown.all() else uses > 0
    for key, record, own, use, is_kept in zip(
        weights.index.terms.keys(range(first, stop)),
        map(b"".join, zip(*columns, strict=True)),
        varint_rows(located, gaps_in_rows(located, locations), count),
        uses.tolist(),
        is_published.tolist(),
        strict=True,
    ):
        if is_kept:
            text, is_written = term_text(key), key[0] in (Layer.EXACT, Layer.STOP)
            yield Term(f"{text} {key.removesuffix(text)}", record, own, use * is_written)


def _locations(first: int, stop: int, pages: PublishedPages) -> tuple[np.ndarray, np.ndarray]:
    """The row of the term, and the location, of each occurrence."""
    text = pages.index.text
    holders, codes = text.of_terms(first, stop)
    slots, gaps = text.slots_of_terms(first, stop, codes), text.gaps_of_terms(first, stop)
    travelled = np.concatenate([[0], gaps.cumsum(dtype=np.int64)])
    origins = pages.start[holders] - travelled[slots.cumsum() - slots]
    rows = np.repeat(np.arange(stop - first), np.diff(text.starts[first : stop + 1].astype(int)))
    kept = (gaps != LONG_GAP) & np.repeat(pages.is_shown[holders], slots)
    return np.repeat(rows, slots)[kept], (travelled[1:] + np.repeat(origins, slots))[kept]
