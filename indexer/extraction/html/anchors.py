"""Tracks the ids that the walker passes, to choose the anchor of each section."""

from typing import NamedTuple

from indexer.document import Field


class _Scope(NamedTuple):
    element_id: str
    section_id: str


class _Heading(NamedTuple):
    field: Field
    anchor: str


class Anchors:
    """An anchor is the id that a URL's fragment names to open the page at a section."""

    def __init__(self) -> None:
        self._element_id = ""  # of the nearest enclosing element that has had no heading yet
        self._section_id = ""  # of the nearest enclosing element that is a section
        self._seen_heading = False
        self._empty_id = ""  # of the last empty element, such as <a name="x"></a>
        self._line_after_empty = 0
        self._inside = ""  # the first id since the heading or term began
        self._open_headings: list[_Heading] = []  # highest first

    def enter(self, identifier: str, *, is_section: bool) -> _Scope:
        """Returns what `leave` needs at the end of the element."""
        outer = _Scope(self._element_id, self._section_id)
        self._element_id = identifier
        if is_section:
            self._section_id = identifier
        self._inside = self._inside or identifier
        return outer

    def leave(self, outer: _Scope) -> None:
        self._element_id = self._element_id and outer.element_id
        self._section_id = outer.section_id

    def add_empty_element(self, identifier: str, next_line: int) -> None:
        self._empty_id, self._line_after_empty = identifier, next_line

    def begin_title(self, line: int) -> str:
        """Call before reading a heading or term. Returns the id that stands just before it."""
        self._inside = ""
        return self._empty_id if self._line_after_empty == line else ""

    def of_term(self, own: str, before: str) -> str:
        return own or self._inside or before

    def of_heading(self, own: str, before: str, field: Field) -> str:
        around = self._element_id
        is_section = around == self._section_id
        if field is Field.HEADING1 and not (is_section or self._seen_heading):
            around = ""  # a wrapper of the whole page, such as #content
        anchor = own or (around if is_section else "") or self._inside or before or around
        self._element_id, self._seen_heading = "", True
        self._section_id = around or self._section_id
        return self._or_of_higher_heading(anchor or self._section_id, field)

    def _or_of_higher_heading(self, anchor: str, field: Field) -> str:
        higher = [heading for heading in self._open_headings if heading.field < field]
        anchor = anchor or (higher[-1].anchor if higher else "")
        self._open_headings = [*higher, _Heading(field, anchor)]
        return anchor
