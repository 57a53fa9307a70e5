"""A page's text as lines, each of which is kept or left out whole, and the writer of lines."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import NamedTuple, TypeAlias

from indexer.document import Field
from indexer.extraction.html.elements import Purpose

EMPHASIS_DELIMITER = "\0"
"""Stands on both sides of emphasised text. The HTML parser never lets this character through."""

RawLink: TypeAlias = tuple[str, str]
"""A link's `href`, not yet resolved, and its text, not yet made plain."""

_SENTENCE_END = re.compile(r"[.!?。！？؟।][\"'”’»)]?(?:\s|$)|[。！？]")

_MAX_JOINED_HEADING_LENGTH = 300
_MAX_IDS_OF_LINE = 16
_MAX_TEXT_BEFORE_ID = 300  # a link to an id further into a line would hide the line's start
# Chinese and Japanese source text is wrapped in mid-word, and a browser shows no space there.
_WRAPPED = re.compile(
    "([\u3001-\u30ff\u3400-\u9fff]\0?)[ \t]*\n\\s*(?=\0?[\u3001-\u30ff\u3400-\u9fff])"
)


class Zone(IntEnum):
    PLAIN = auto()  # the markup does not say what it is
    MAIN = auto()  # inside <main> or its like
    KEPT = auto()  # inside an element that the owner's `keep` selects
    MARGIN = auto()  # a header or sidebar, which may still hold the page's heading or a note
    MENU = auto()


@dataclass(slots=True)
class Line:
    """The text between two block boundaries. An image that is a link makes an empty line."""

    text: str
    links: list[RawLink]
    zone: Zone
    field: Field = Field.BODY
    anchor: str | None = None  # set, if only to "", on a line that starts a section
    delimited_text: str = ""  # the text with its emphasis delimiters, if it has any emphasis
    ids: tuple[str, ...] = ()  # of the elements that start on this line or just before it

    @property
    def is_heading(self) -> bool:
        return Field.HEADING1 <= self.field <= Field.HEADING3

    @property
    def linked_length(self) -> int:
        length = 0
        for _, text in self.links:
            length += len(text)
        return min(length, len(self.text))

    @property
    def is_links(self) -> bool:
        """Whether it is links with little more than separators between them."""
        if not self.links:
            return False
        return self.linked_length + 3 * len(self.links) >= 0.8 * len(self.text)

    @property
    def is_prose(self) -> bool:
        return len(self.text) >= 12 and not self.is_links and bool(_SENTENCE_END.search(self.text))


class Box(NamedTuple):
    """The lines of an element whose meaning depends on the rest of the page."""

    purpose: Purpose
    first: int
    stop: int
    anchor: str = ""
    is_dated: bool = False  # whether it holds a <time>


def in_zone(lines: Iterable[Line], zone: Zone) -> list[Line]:
    return [line for line in lines if line.zone is zone]


def outside_zone(lines: Iterable[Line], zone: Zone) -> list[Line]:
    return [line for line in lines if line.zone is not zone]


def move(lines: Iterable[Line], zone: Zone) -> None:
    for line in lines:
        line.zone = zone


def plain_text(text: str) -> str:
    return " ".join(text.replace(EMPHASIS_DELIMITER, "").split())


class LineWriter:
    """Gathers pieces of text into lines. `line` and `piece` arguments index those two lists."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.pieces: list[str] = []  # of the open line
        self.links: list[RawLink] = []  # of the open line
        self.zone = Zone.PLAIN
        self.after_line: list[str] = []
        self._ids: tuple[str, ...] = ()

    def add_id(self, identifier: str) -> None:
        """Give an element's id to the open line, or else to the next one."""
        pieces = self.pieces
        if not pieces:
            self._ids = (*self._ids[1 - _MAX_IDS_OF_LINE :], identifier)
        elif len(self._ids) < _MAX_IDS_OF_LINE and len(pieces) < _MAX_TEXT_BEFORE_ID:
            is_early = sum(map(len, pieces)) < _MAX_TEXT_BEFORE_ID
            self._ids += (identifier,) if is_early else ()

    def space(self) -> None:
        if self.pieces:
            self.pieces.append(" ")

    def add_after_line(self, text: str) -> None:
        """Add text that would split a word or a phrase if it stood where it is written."""
        self.after_line.append(text)
        self.pieces.append("")

    def end_line(self) -> None:
        pieces = self.pieces
        if not pieces:
            return
        text = "".join(pieces)
        if not text.isascii() and "\n" in text:
            text = _WRAPPED.sub(r"\1", text)
        text = " ".join(text.split())
        pieces.clear()
        if text or self.links:
            line = Line(text, self.links, self.zone)
            if EMPHASIS_DELIMITER in text:
                line.delimited_text, line.text = text, plain_text(text)
            if self._ids:
                line.ids, self._ids = self._ids, ()
            self.lines.append(line)
            self.links = []
        if self.after_line:
            pieces.append(" ".join(self.after_line))
            self.after_line.clear()
            self.end_line()

    def join_lines_from(self, first: int) -> Line | None:
        """Make the lines of one heading into one.

        A heading that was never closed holds the rest of the page, and only its first line counts.
        """
        lines = self.lines[first:]
        if len(lines) > 1 and sum(len(line.text) for line in lines) <= _MAX_JOINED_HEADING_LENGTH:
            text = " ".join(line.text for line in lines if line.text)
            ids = tuple(identifier for line in lines for identifier in line.ids)
            links = [link for line in lines for link in line.links]
            lines = [Line(text, links, self.zone, ids=ids)]
            self.lines[first:] = lines
        return lines[0] if lines and lines[0].text else None

    def emphasise_from(self, line: int, piece: int) -> None:
        """Emphasis that runs over several lines is only a style, and is ignored."""
        if line == len(self.lines):
            text = "".join(self.pieces[piece:]).replace(EMPHASIS_DELIMITER, "")
            if text.strip():
                self.pieces[piece:] = [EMPHASIS_DELIMITER + text + EMPHASIS_DELIMITER]

    def link_lines_from(self, first: int, href: str) -> None:
        """End a link that holds whole blocks, as a card does."""
        self.end_line()
        for line in self.lines[first:]:
            line.links.append((href, line.text))
