"""Gathers pieces of text into lines, with their links and emphasis."""

import re

from indexer.reading.html.lines import EMPHASIS_MARK, Line, WrittenLink, Zone, plain_text

_LONGEST_JOINED_HEADING = 300
# Chinese and Japanese source text is wrapped in mid-word, and a browser shows no space there.
_WRAPPED = re.compile(
    "([\u3001-\u30ff\u3400-\u9fff]\0?)[ \t]*\n\\s*(?=\0?[\u3001-\u30ff\u3400-\u9fff])"
)


class LineWriter:
    """A position in the text is the number of finished lines and of pieces in the open one."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.pieces: list[str] = []  # of the open line
        self.links: list[WrittenLink] = []  # of the open line
        self.zone = Zone.PLAIN
        self._after_line: list[str] = []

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
        text = "".join(pieces)
        if not text.isascii() and "\n" in text:
            text = _WRAPPED.sub(r"\1", text)
        text = " ".join(text.split())
        pieces.clear()
        if text or self.links:
            line = Line(text, self.links, self.zone)
            if EMPHASIS_MARK in text:
                line.marked_text, line.text = text, plain_text(text)
            self.lines.append(line)
            self.links = []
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

    def emphasise_from(self, line: int, piece: int) -> None:
        """Emphasis that runs over several lines is a style, and sets no words apart."""
        if line == len(self.lines):
            text = "".join(self.pieces[piece:]).replace(EMPHASIS_MARK, "")
            if text.strip():
                self.pieces[piece:] = [EMPHASIS_MARK + text + EMPHASIS_MARK]

    def link_lines_from(self, first: int, href: str) -> None:
        """End a link that holds whole blocks, as a card does."""
        self.end_line()
        for line in self.lines[first:]:
            line.links.append((href, line.text))
