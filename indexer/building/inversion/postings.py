"""Turns a batch's token sequence into postings, by sorting."""

from typing import NamedTuple

import numpy as np

from indexer.analysis.terms import Layer
from indexer.building.duplicates import text_signatures
from indexer.building.inversion.lexicon import Expansion, Lexicon, Vocabulary
from indexer.building.inversion.positions import TokenTable
from indexer.document import Field
from indexer.index.postings import LONG_GAP, SLOTS
from indexer.ragged import (
    distinct,
    find,
    is_first,
    narrow,
    number_hashes,
    row_numbers,
    scramble,
    spans,
    stable_order,
    starts_of,
)

EARLY_POSITIONS = 60

# An occurrence's flags hold its field in the low bits, and one bit for each of three more fields.
_FIELD_BITS, _EARLY, _LABEL, _LEAD = 0x0F, 0x10, 0x20, 0x40


def _flag_counts() -> np.ndarray:
    """For each value of the flags, what one such occurrence adds to each column of counts."""
    flags = np.arange(2 * _LEAD)
    counts: np.ndarray = (flags[:, None] & _FIELD_BITS) == np.arange(SLOTS + 1)
    counts[:, Field.EARLY] = flags & _EARLY
    counts[:, Field.LABEL] = flags & _LABEL
    counts[:, Field.LEAD] = flags & _LEAD
    return counts


_FLAG_COUNTS = _flag_counts()
_HAS_POSITION = ~(_FLAG_COUNTS[:, Field.URL] | _FLAG_COUNTS[:, Field.FALLBACK_TITLE])
_COLUMN_HASHES = scramble(np.arange(1, SLOTS + 2))
_FLAG_HASHES = _FLAG_COUNTS.astype(np.uint64) @ _COLUMN_HASHES


class Occurrences(NamedTuple):
    term: np.ndarray
    page: np.ndarray
    position: np.ndarray
    flags: np.ndarray

    def by_term(self) -> "Occurrences":
        order = stable_order(self.term)
        return Occurrences(*(column[order] for column in self))


def invert(table: TokenTable, lexicon: Lexicon) -> dict[str, np.ndarray]:
    """The batch's terms, postings and positions, and the signature of each page's text."""
    found, vocabulary = lexicon.expand(np.append(table.tokens, table.anchor_tokens))
    in_pages = np.searchsorted(found.token, np.int32(len(table.tokens)))
    token, term, offset = (column[:in_pages] for column in found)
    anchors = Expansion(*(column[in_pages:] for column in found))
    page, flags = table.page[token], table.field[token]
    position = table.position[token] + offset

    in_text = flags - np.uint8(Field.HEADING1) <= Field.BODY - Field.HEADING1
    leading = table.leads[token] & (offset == 0)
    flags[leading & in_text & (flags >= Field.EMPHASIS)] |= _LEAD
    flags[in_text & (position < (table.text_start + EARLY_POSITIONS)[page])] |= _EARLY
    flags[_labels(table, anchors, token, term)] |= _LABEL

    one_per_word = vocabulary.in_layer(Layer.STEM) | vocabulary.in_layer(Layer.STOP)
    words = np.flatnonzero((in_text | (flags == Field.QUOTED)) & one_per_word[term])
    signatures = text_signatures(
        vocabulary.arrays["terms"], term[words], page[words], table.page_count
    )
    postings = _postings(Occurrences(term, page, position, flags).by_term(), vocabulary)
    return {**vocabulary.arrays, **postings, "signature": signatures}


def _labels(
    table: TokenTable, anchors: Expansion, token: np.ndarray, term: np.ndarray
) -> np.ndarray:
    """The occurrences in a heading whose term is also in that section's anchor."""
    sections = table.anchor_section[anchors.token - len(table.tokens)]
    in_anchors = sections.astype(np.int64) << 32 | anchors.term
    first = np.searchsorted(token, table.section_start)
    lengths = np.searchsorted(token, table.heading_end) - first
    headings = spans(first, lengths)
    in_headings = row_numbers(lengths).astype(np.int64) << 32 | term[headings]
    return headings[find(distinct(in_anchors), in_headings) >= 0]


def _postings(found: Occurrences, vocabulary: Vocabulary) -> dict[str, np.ndarray]:
    starts = np.append(np.flatnonzero(is_first(found.term, found.page)), len(found.term))
    firsts = starts[:-1]
    term_starts = np.searchsorted(found.term[firsts], np.arange(len(vocabulary) + 1))

    has_position = _HAS_POSITION[found.flags]
    is_exact = vocabulary.in_layer(Layer.EXACT)[found.term]
    positioned = has_position & ~is_exact
    gaps, slots = _gaps(
        row_numbers(np.diff(starts))[positioned], found.position[positioned], len(firsts)
    )
    # An exact form stores no positions. Counting them anyway lets it share its stem's row.
    position_counts = np.add.reduceat(has_position, firsts, dtype=np.int64)
    codes, counts = _count_table(
        found.flags, starts, np.where(is_exact[firsts], position_counts, slots)
    )
    return {
        "text.starts": term_starts,
        "text.pages": narrow(found.page[firsts]),
        "text.codes": narrow(codes),
        "text.counts": counts,
        "gaps": gaps,
        "gaps.starts": starts_of(slots)[term_starts],
    }


def _gaps(posting: np.ndarray, position: np.ndarray, total: int) -> tuple[np.ndarray, np.ndarray]:
    """Positions as differences within each posting, and the number of entries per posting."""
    gaps = np.where(is_first(posting), position, np.diff(position, prepend=np.int32(0)))
    long = np.flatnonzero(gaps >= LONG_GAP)
    if len(long):
        indexes = np.repeat(long, gaps[long] // LONG_GAP)
        gaps = np.insert(gaps % LONG_GAP, indexes, LONG_GAP)
        posting = np.insert(posting, indexes, posting[indexes])
    return gaps.astype(np.uint16), np.bincount(posting, minlength=total)


def _count_table(
    flags: np.ndarray, starts: np.ndarray, slots: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each posting's code, and the distinct rows of counts.

    A row's hash is the sum of its occurrences' hashes, so only one posting per row is counted.
    """
    hashes = np.add.reduceat(_FLAG_HASHES[flags], starts[:-1])
    hashes += slots.astype(np.uint64) * _COLUMN_HASHES[SLOTS]
    codes, examples = number_hashes(hashes)

    lengths = starts[examples + 1] - starts[examples]
    kinds = len(_FLAG_COUNTS)
    cells = row_numbers(lengths) * kinds + flags[spans(starts[examples], lengths)]
    tally = np.bincount(cells, minlength=len(examples) * kinds).reshape(-1, kinds)
    counts = (tally @ _FLAG_COUNTS.astype(float)).astype(np.int32)  # faster than in integers
    counts[:, SLOTS] = slots[examples]
    return codes, counts
