"""Plain text as HTML: paragraphs, underlined headings and the URLs written out in it."""

import re
from collections.abc import Iterator
from html import escape

_URL = re.compile(r"(https?://[^\s<>\"']*[^\s<>\"'.,;:!?)\]])")
_UNDERLINE = re.compile(r"([=\-~*^#+])\1{2,}")
_MAX_HEADING_LENGTH = 120


def plain_text_to_html(text: str) -> str:
    levels: dict[str, int] = {}
    paragraphs = re.split(r"\n(?:[^\S\n]*\n)+", text)
    return "\n".join(block for paragraph in paragraphs for block in _blocks(paragraph, levels))


def linked_text(text: str) -> str:
    """The text escaped for HTML, with each URL in it made a link."""
    pieces = [escape(piece) for piece in _URL.split(text)]
    pieces[1::2] = [f'<a href="{url}">{url}</a>' for url in pieces[1::2]]
    return "".join(pieces)


def _blocks(paragraph: str, levels: dict[str, int]) -> Iterator[str]:
    """`levels` ranks underline characters by first use, as reStructuredText does."""
    lines = [line.strip() for line in paragraph.strip().split("\n")]
    if _UNDERLINE.fullmatch(lines[0]):
        del lines[0]
    if len(lines) > 1 and len(lines[0]) <= _MAX_HEADING_LENGTH and _UNDERLINE.fullmatch(lines[1]):
        level = levels.setdefault(lines[1][0], min(len(levels) + 1, 6))
        yield f"<h{level}>{escape(lines[0])}</h{level}>"
        del lines[:2]
    if lines:
        yield "<p>" + linked_text("\n".join(lines)) + "</p>"
