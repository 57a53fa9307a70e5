"""Gathers pieces of text into lines, with their links, emphasis and anchors."""

from typing import TypeAlias

from indexer.reading.html.lines import EMPHASIS_MARK, Line, WrittenLink, Zone

Position: TypeAlias = tuple[int, int]
"""How many lines are finished, and how many pieces the open line has."""

_LONGEST_JOINED_HEADING = 300


class LineWriter:
    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.pieces: list[str] = []  # of the open line; the walker appends to it
        self.zone = Zone.PLAIN
        self.first_anchor = ""  # the first id noted since the walker last cleared this
        self._links: list[WrittenLink] = []
        self._after_line: list[str] = []
        self._anchor: tuple[str, Position] = ("", (0, 0))
        self._link_end = 0

    @property
    def position(self) -> Position:
        return len(self.lines), len(self.pieces)

    def space(self) -> None:
        if self.pieces:
            self.pieces.append(" ")

    def add_after_line(self, text: str) -> None:
        """Add text that would split a word or a phrase if it stood where it is written."""
        self._after_line.append(text)
        self.pieces.append("")

    def end_line(self) -> None:
        pieces = self.pieces
        if not pieces:
            return
        text = " ".join("".join(pieces).split())
        pieces.clear()
        self._link_end = 0
        if text or self._links:
            line = Line(text, self._links, self.zone)
            if EMPHASIS_MARK in text:
                line.marked_text, line.text = text, _unmarked(text)
            self.lines.append(line)
            self._links = []
        if self._after_line:
            pieces.append(" ".join(self._after_line))
            self._after_line.clear()
            self.end_line()

    def join_lines_from(self, first: int) -> Line | None:
        """Make the lines of one heading into one.

        A heading that was never closed holds the rest of the page, and only its first line counts.
        """
        lines = self.lines[first:]
        if len(lines) > 1 and sum(len(line.text) for line in lines) <= _LONGEST_JOINED_HEADING:
            text = " ".join(line.text for line in lines if line.text)
            lines = [Line(text, [link for line in lines for link in line.links], self.zone)]
            self.lines[first:] = lines
        return lines[0] if lines and lines[0].text else None

    def text_from(self, start: Position) -> str:
        line, piece = start
        if line == len(self.lines):
            return _unmarked("".join(self.pieces[piece:]))
        whole_lines = (each.text for each in self.lines[line + bool(piece) :])
        return _unmarked(" ".join([*whole_lines, "".join(self.pieces)]))

    def erase_from(self, start: Position) -> None:
        line, piece = start
        if line == len(self.lines):
            del self.pieces[piece:]

    def emphasise_from(self, start: Position) -> None:
        """Emphasis that runs over several lines is a style, and sets no words apart."""
        line, piece = start
        if line == len(self.lines):
            text = "".join(self.pieces[piece:]).replace(EMPHASIS_MARK, "")
            if text.strip():
                self.pieces[piece:] = [EMPHASIS_MARK + text + EMPHASIS_MARK]
                self._link_end = 0

    def begin_link(self) -> Position:
        """Two links with nothing between them are two words: style sheets draw them apart."""
        pieces = self.pieces
        if pieces and self._link_end == len(pieces):
            pieces.append(" ")
        return len(self.lines), len(pieces)

    def end_link(self, href: str, text: str) -> None:
        if not self.pieces:
            if text and self.lines and text.endswith(self.lines[-1].text):
                self.lines[-1].links.append((href, text))  # a link around whole blocks
                return
            self.pieces.append("")
        self._links.append((href, text))
        self._link_end = len(self.pieces)

    def note_anchor(self, identifier: str, *, is_empty: bool) -> None:
        self.first_anchor = self.first_anchor or identifier
        if is_empty:
            self._anchor = (identifier, self.position)

    def take_anchor(self) -> str:
        """The id of an empty element that no text has followed."""
        identifier, (line, piece) = self._anchor
        self._anchor = ("", (0, 0))
        return identifier if line == len(self.lines) and not piece else ""


def _unmarked(text: str) -> str:
    return " ".join(text.replace(EMPHASIS_MARK, "").split())
