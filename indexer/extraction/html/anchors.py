"""Follows the ids around the walker's position, to find where each section can be linked to."""

from indexer.document import Field


class Anchors:
    def __init__(self) -> None:
        self._element_id = ""  # of the nearest element around here that has had no heading yet
        self._section_id = ""  # of the nearest element around here that is a section
        self._seen_heading = False
        self._marker = ""
        self._marker_line = 0
        self._inside = ""  # the first id since the heading or term began
        self._open_headings: list[tuple[Field, str]] = []  # with their anchors, highest first

    def enter(self, identifier: str, *, is_section: bool) -> tuple[str, str]:
        """Returns what `leave` needs at the end of the element."""
        outer = self._element_id, self._section_id
        self._element_id = identifier
        if is_section:
            self._section_id = identifier
        self._inside = self._inside or identifier
        return outer

    def leave(self, outer: tuple[str, str]) -> None:
        self._element_id = self._element_id and outer[0]
        self._section_id = outer[1]

    def mark(self, identifier: str, line: int) -> None:
        """Note an empty element that stands just before the line with this number."""
        self._marker, self._marker_line = identifier, line

    def begin_title(self, line: int) -> str:
        """Call before reading a heading or term. Returns the id that stands just before it."""
        self._inside = ""
        return self._marker if self._marker_line == line else ""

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
        higher = [heading for heading in self._open_headings if heading[0] < field]
        anchor = anchor or (higher[-1][1] if higher else "")
        self._open_headings = [*higher, (field, anchor)]
        return anchor
