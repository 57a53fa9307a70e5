"""Lays a batch of documents out as one sequence of token numbers, and gives them positions."""

from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from indexer.build.analysis.lexicon import BLOCK_BREAK, FIELD_BREAK, Lexicon, TokenNumbers
from indexer.build.ragged import row_numbers, starts_of
from indexer.document import Document, Field, Section


class PageMarks(NamedTuple):
    """Indexes into the token sequence."""

    start: int
    title_end: int
    text_start: int
    text_end: int


class SectionMarks(NamedTuple):
    """`start` and `heading_end` are indexes into the token sequence."""

    page: int
    start: int
    heading_end: int
    heading_field: int
    anchor_length: int


class TokenSequence:
    """Collects the tokens of documents. Work per token is left to `Layout`'s arrays."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.tokens: list[int] = []
        self.anchor_tokens: list[int] = []
        self.run_starts: list[int] = []
        self.run_fields: list[int] = []
        self.pages: list[PageMarks] = []
        self.sections: list[SectionMarks] = []
        self.lexicon = lexicon
        self._cut = lexicon.analyser.tokens

    def add(self, document: Document, language: str, url_words: str) -> None:
        numbers, tokens = self.lexicon.tokens_of(language), self.tokens
        start = len(tokens)
        self._add_run(Field.TITLE, "" if document.title_is_fallback else document.title, numbers)
        title_end = len(tokens)
        tokens.append(FIELD_BREAK)
        self._add_run(Field.DESCRIPTION, document.description, numbers)
        tokens.append(FIELD_BREAK)
        text_start = len(tokens)
        for section in document.sections:
            self._add_section(section, numbers)
        self.pages.append(PageMarks(start, title_end, text_start, len(tokens)))
        self._add_run(Field.URL, url_words, numbers)
        if document.title_is_fallback:
            self._add_run(Field.FALLBACK_TITLE, document.title, numbers)

    def _add_section(self, section: Section, numbers: TokenNumbers) -> None:
        start = len(self.tokens)
        self._add_run(section.heading_field, section.heading, numbers)
        anchor = self._cut(unquote(section.anchor)) if section.heading else []
        self.anchor_tokens += map(numbers.__getitem__, anchor)
        self.sections.append(
            SectionMarks(
                len(self.pages), start, len(self.tokens), section.heading_field, len(anchor)
            )
        )
        self.tokens.append(BLOCK_BREAK)
        for field, text in section.runs:
            self._add_run(field, text, numbers)
        self.tokens.append(BLOCK_BREAK)

    def _add_run(self, field: Field, text: str, numbers: TokenNumbers) -> None:
        tokens, cut, number_of = self.tokens, self._cut, numbers.__getitem__
        self.run_starts.append(len(tokens))
        self.run_fields.append(field)
        for block in text.split("\n"):
            tokens += map(number_of, cut(block))
            tokens.append(BLOCK_BREAK)
        tokens.pop()


class Layout:
    """A token sequence as arrays: each token's number, page, field and position."""

    def __init__(self, sequence: TokenSequence) -> None:
        self.tokens = np.array(sequence.tokens, np.int32)
        self.anchor_tokens = np.array(sequence.anchor_tokens, np.int32)
        pages = np.array(sequence.pages, np.int64).reshape(-1, len(PageMarks._fields))
        page_start, title_end, text_start, text_end = pages.T
        sections = np.array(sequence.sections, np.int64).reshape(-1, len(SectionMarks._fields))
        section_page, section_start, heading_end, heading_field, anchor_length = sections.T

        self.page_count = len(pages)
        self.page = row_numbers(np.diff(page_start, append=len(self.tokens)))
        run_lengths = np.diff(np.array([*sequence.run_starts, len(self.tokens)]))
        self.field = np.repeat(np.array(sequence.run_fields, np.uint8), run_lengths)
        self.anchor_section = row_numbers(anchor_length)
        self.section_start, self.heading_end = section_start, heading_end

        passed = starts_of(self._widths(sequence.lexicon))
        origin = passed[page_start]
        self.position = (passed[:-1] - origin[self.page]).astype(np.int32)
        self.text_start = passed[text_start] - origin
        last_break = passed[text_end] - origin - 1
        heading_length = np.minimum(passed[heading_end] - passed[section_start], 0xFFFF)
        self.arrays = {
            "pages.title_length": (passed[title_end] - origin).astype(np.uint32),
            "pages.text_start": self.text_start.astype(np.uint32),
            "pages.text_end": np.maximum(last_break, self.text_start).astype(np.uint32),
            "sections.starts": starts_of(np.bincount(section_page, minlength=len(pages))),
            "sections.position": self.position[section_start].astype(np.uint32),
            "sections.heading_length": heading_length.astype(np.uint16),
            "sections.heading_field": heading_field.astype(np.uint8),
        }

    def _widths(self, lexicon: Lexicon) -> np.ndarray:
        """The positions that each token takes. A block break takes one only after a word."""
        widths = lexicon.widths(self.tokens)
        wide = np.flatnonzero(widths)
        tokens = self.tokens[wide]
        widths[wide[1:][(tokens[1:] == BLOCK_BREAK) & (tokens[:-1] <= FIELD_BREAK)]] = 0
        return widths
