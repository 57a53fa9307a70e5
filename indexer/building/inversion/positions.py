"""Lays a batch of documents out as one sequence of token numbers, and gives them positions."""

from collections.abc import Iterable
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from indexer.building.inversion.lexicon import (
    BLOCK_BREAK,
    FIELD_BREAK,
    LINE_END,
    NUMBER_BYTES,
    Lexicon,
    pack,
    unpack,
)
from indexer.document import Document, Field, Section
from indexer.ragged import row_numbers, starts_of

_BLOCK_BREAK, _FIELD_BREAK = pack(BLOCK_BREAK), pack(FIELD_BREAK)
_LINE_END = f" {LINE_END} "


class _PageOffsets(NamedTuple):
    start: int
    title_end: int
    text_start: int
    text_end: int


class TokenSequence:
    """Collects the tokens of documents. Work per token is left to `TokenTable`'s arrays.

    Tokens are packed numbers, and the offsets that are kept of them count bytes.
    """

    def __init__(self, lexicon: Lexicon) -> None:
        self.tokens = bytearray()
        self.anchor_tokens = bytearray()
        self.run_starts: list[int] = []
        self.run_fields: list[int] = []
        self.pages: list[_PageOffsets] = []
        self.section_starts: list[int] = []
        self.heading_ends: list[int] = []
        self.heading_fields: list[Field] = []
        self.anchor_ends: list[int] = []  # in `anchor_tokens`
        self.section_counts: list[int] = []
        self.lexicon = lexicon
        self._cut = lexicon.analyser.tokens

    def add(self, document: Document, language: str, url_words: str) -> None:
        self._numbers_of = self.lexicon.tokens_of(language).__getitem__
        tokens = self.tokens
        start = len(tokens)
        self._add_runs([(Field.TITLE, "" if document.title_is_fallback else document.title)])
        title_end = len(tokens)
        tokens += _FIELD_BREAK
        self._add_runs([(Field.DESCRIPTION, document.description)])
        if document.keywords:
            tokens += _BLOCK_BREAK
            self._add_runs([(Field.DESCRIPTION, document.keywords)])
        tokens += _FIELD_BREAK
        text_start = len(tokens)
        for section in document.sections:
            self._add_section(section)
        self.pages.append(_PageOffsets(start, title_end, text_start, len(tokens)))
        self.section_counts.append(len(document.sections))
        self._add_runs([(Field.URL, url_words)])
        if document.title_is_fallback:
            self._add_runs([(Field.FALLBACK_TITLE, document.title)])

    def _add_section(self, section: Section) -> None:
        tokens = self.tokens
        self.section_starts.append(len(tokens))
        self._add_runs([(section.heading_field, section.heading)])
        if section.heading:
            anchor = self._cut(unquote(section.anchor))
            self.anchor_tokens += b"".join(map(self._numbers_of, anchor))
        self.heading_ends.append(len(tokens))
        self.heading_fields.append(section.heading_field)
        self.anchor_ends.append(len(self.anchor_tokens))
        tokens += _BLOCK_BREAK
        self._add_runs(section.runs)
        tokens += _BLOCK_BREAK

    def _add_runs(self, runs: Iterable[tuple[Field, str]]) -> None:
        tokens, cut, numbers_of = self.tokens, self._cut, self._numbers_of
        for field, text in runs:
            self.run_starts.append(len(tokens))
            self.run_fields.append(field)
            tokens += b"".join(map(numbers_of, cut(text.replace("\n", _LINE_END))))


class TokenTable:
    """A token sequence as arrays: each token's number, page, field and position."""

    def __init__(self, sequence: TokenSequence) -> None:
        self.tokens = unpack(sequence.tokens)
        self.anchor_tokens = unpack(sequence.anchor_tokens)
        pages = np.array(sequence.pages, np.int64).reshape(-1, 4)
        page_start, title_end, text_start, text_end = pages.T // NUMBER_BYTES
        sections = sequence.section_starts, sequence.heading_ends, sequence.anchor_ends
        section_start, heading_end, anchor_end = np.array(sections, np.int64) // NUMBER_BYTES

        self.page_count = len(pages)
        self.page = row_numbers(np.diff(page_start, append=len(self.tokens)))
        run_lengths = np.diff([*sequence.run_starts, len(sequence.tokens)]) // NUMBER_BYTES
        self.field = np.repeat(np.array(sequence.run_fields, np.uint8), run_lengths)
        self.anchor_section = row_numbers(np.diff(anchor_end, prepend=0))
        self.section_start, self.heading_end = section_start, heading_end

        widths = sequence.lexicon.widths(self.tokens)
        self.leads = self._first_in_blocks(widths)
        # A block break takes a position only after a word.
        widths[self.leads & (self.tokens == BLOCK_BREAK)] = 0
        passed = starts_of(widths)
        origin = passed[page_start]
        self.position = (passed[:-1] - origin[self.page]).astype(np.int32)
        self.text_start = passed[text_start] - origin
        last_break = passed[text_end] - origin - 1
        heading_length = np.minimum(passed[heading_end] - passed[section_start], 0xFFFF)
        self.arrays = {
            "pages.title_length": (passed[title_end] - origin).astype(np.uint32),
            "pages.text_start": self.text_start.astype(np.uint32),
            "pages.text_end": np.maximum(last_break, self.text_start).astype(np.uint32),
            "sections.starts": starts_of(sequence.section_counts),
            "sections.position": self.position[section_start].astype(np.uint32),
            "sections.heading_length": heading_length.astype(np.uint16),
            "sections.heading_field": np.array(sequence.heading_fields, np.uint8),
        }

    def _first_in_blocks(self, widths: np.ndarray) -> np.ndarray:
        """Which tokens are the first to take a position after a break."""
        wide = np.flatnonzero(widths)
        firsts = np.zeros(len(widths), bool)
        firsts[wide[1:][self.tokens[wide[:-1]] <= FIELD_BREAK]] = True
        return firsts
