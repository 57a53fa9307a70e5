"""Elements whose children are not part of the running text: images, formulas, frames."""

import re
from collections.abc import Callable

from selectolax.lexbor import LexborNode

from indexer.extraction.conventions import ICON_WORDS
from indexer.extraction.html import elements
from indexer.extraction.html.elements import Attributes
from indexer.extraction.html.lines import Line, LineWriter

_ICON = re.compile(rf"(?<![a-z])(?:{ICON_WORDS})s?(?![a-z])", re.IGNORECASE)
_ICON_FILE = re.compile(r"icon|logo|emoji|smiley|avatar|flag|badge", re.IGNORECASE)
_MAX_ICON_WIDTH = 48


def accessible_name(link: LexborNode) -> str:
    """What stands for the text of a link that has none."""
    for node in link.traverse():
        attributes = node.attributes
        if name := attributes.get("alt") or attributes.get("aria-label"):
            return " ".join(name.split())
    return ""


def _ruby_text(writer: LineWriter, node: LexborNode, attributes: Attributes) -> None:
    writer.add_after_line(node.text())


def _image(writer: LineWriter, node: LexborNode, attributes: Attributes) -> None:
    writer.space()
    description = (attributes.get("alt") or "").strip()
    if " " in description or (description and _names_subject(description, attributes)):
        writer.add_after_line(description)


def _names_subject(word: str, attributes: Attributes) -> bool:
    """Whether an image's one-word description says what it shows, and names no icon or file."""
    width = (attributes.get("width") or "").removesuffix("px")
    is_small = width.isdecimal() and len(width) < 3 and int(width) <= _MAX_ICON_WIDTH
    is_word = len(word) > 1 and word.replace("-", "").isalnum() and not _ICON.search(word)
    file = f"{attributes.get('class')} {(attributes.get('src') or '')[:300]}"
    return (is_word or (len(word) > 3 and not word.isascii())) and not (
        is_small or _ICON_FILE.search(file)
    )


def _drawing(writer: LineWriter, node: LexborNode, attributes: Attributes) -> None:
    writer.space()
    for caption in node.css("text, foreignObject"):
        writer.add_after_line(caption.text(separator=" "))


def _formula(writer: LineWriter, node: LexborNode, attributes: Attributes) -> None:
    node.strip_tags(["annotation", "annotation-xml"])
    writer.pieces.append(f" {node.text()} ")


def _other_page(writer: LineWriter, node: LexborNode, attributes: Attributes) -> None:
    writer.space()
    if href := attributes.get("href") or attributes.get("src"):
        writer.links.append((href, accessible_name(node)))
        writer.pieces.append("")


def _rule(writer: LineWriter, node: LexborNode, attributes: Attributes) -> None:
    """In a converted file, `data-section` gives an anchor, such as that of a PDF's page."""
    writer.end_line()
    if anchor := attributes.get("data-section"):
        writer.lines.append(Line("", [], writer.zone, anchor=anchor))


EMBEDDED_READERS: dict[int, Callable[[LineWriter, LexborNode, Attributes], None]] = {
    **dict.fromkeys(elements.EMBEDDED_PAGE, _other_page),
    elements.tag_id("hr"): _rule,
    elements.tag_id("img"): _image,
    elements.tag_id("math"): _formula,
    elements.tag_id("rt"): _ruby_text,
    elements.tag_id("svg"): _drawing,
}
