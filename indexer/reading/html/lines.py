"""A page laid out as lines: the unit that is kept as content or left out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import TypeAlias

from indexer.document import Field

EMPHASIS_MARK = "\0"
"""Stands on both sides of emphasised text. The HTML parser never lets this character through."""

WrittenLink: TypeAlias = tuple[str, str]
"""A link's `href`, not yet resolved, and its text, not yet made plain."""

_SENTENCE_END = re.compile(r"[.!?。！？؟।][\"'”’»)]?(?:\s|$)|[。！？]")


class Zone(IntEnum):
    PLAIN = auto()  # the markup does not say what it is
    MAIN = auto()  # the page marks it as its main content
    KEPT = auto()  # the owner marks it as content
    MARGIN = auto()  # a header or sidebar, which may still hold the page's heading or a note
    MENU = auto()


@dataclass(slots=True)
class Line:
    """The text between two block boundaries. An image that is a link makes an empty line."""

    text: str
    links: list[WrittenLink]
    zone: Zone
    field: Field = Field.BODY
    anchor: str | None = None  # set, if only to "", on a line that starts a section
    marked_text: str = ""  # the text with emphasis marks, if it has any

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


def in_zone(lines: Iterable[Line], zone: Zone) -> list[Line]:
    return [line for line in lines if line.zone is zone]


def outside_zone(lines: Iterable[Line], zone: Zone) -> list[Line]:
    return [line for line in lines if line.zone is not zone]


def move(lines: Iterable[Line], zone: Zone) -> None:
    for line in lines:
        line.zone = zone


def plain_text(text: str) -> str:
    return " ".join(text.replace(EMPHASIS_MARK, "").split())
