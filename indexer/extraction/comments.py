"""Finds the readers' comments below an article."""

import re
from collections.abc import Sequence

from indexer.document import Field
from indexer.extraction.conventions import COMMENT_WORDS
from indexer.extraction.html.elements import Purpose
from indexer.extraction.html.layout import Layout
from indexer.extraction.html.lines import Box, Line, Zone

_COUNTED = re.compile(rf"(?:\d+|one) (?:{COMMENT_WORDS})(?:$| (?:on|to|for|zu) [“\"„«])"
                      rf"|(?:{COMMENT_WORDS}) \(\d+\)$", re.IGNORECASE)  # fmt: skip
_MIN_UNNAMED_COMMENTS = 2


def mark_comments(layout: Layout) -> str | None:
    """Give the lines of comments `Field.COMMENT`. If there are any, returns their anchor."""
    lines, boxes = layout.lines, layout.boxes
    chosen = [box for box in boxes if box.purpose is Purpose.CHOSEN_COMMENTS]
    if not chosen and not layout.is_literal:
        named = [box for box in boxes if box.purpose is Purpose.COMMENTS]
        guessed = named or _dated_posts(lines, boxes) or _counted(lines)
        start = next((n for n, line in enumerate(lines) if _is_text(line)), len(lines))
        chosen = [
            box
            for box in guessed
            if box.first > start and not any(map(_is_title, lines[box.first : box.stop]))
        ]
    for box in chosen:
        for line in lines[box.first : box.stop]:
            line.field, line.anchor = Field.COMMENT, None
    return min(chosen, key=lambda box: (not box.anchor, box.first)).anchor if chosen else None


def _dated_posts(lines: Sequence[Line], boxes: Sequence[Box]) -> list[Box]:
    """Several dated `<article>`s with no title, below the page's heading and inside or after it."""
    posts = [box for box in boxes if box.purpose is Purpose.ARTICLE and box.is_dated]
    untitled = [
        box
        for box in posts
        if not any(line.is_heading for line in lines[box.first : box.stop])
        and not any(line.is_links for line in lines[box.first : box.first + 1])
    ]
    return untitled if len(untitled) >= _MIN_UNNAMED_COMMENTS else []


def _counted(lines: Sequence[Line]) -> list[Box]:
    """What follows a heading such as "3 comments"."""
    for number, line in enumerate(lines):
        if line.anchor is not None and _COUNTED.match(line.text):
            return [Box(Purpose.COMMENTS, number, len(lines), line.anchor)]
    return []


def _is_text(line: Line) -> bool:
    return line.zone is not Zone.MENU and line.field is Field.BODY


def _is_title(line: Line) -> bool:
    return line.field is Field.HEADING1
