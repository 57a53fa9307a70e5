"""One page's HTML as lines in zones, before anything is known about the rest of its site."""

from dataclasses import dataclass
from typing import TypeVar

from selectolax.lexbor import LexborNode

from crawler import parse_html
from indexer.document import Field
from indexer.extraction.html import elements
from indexer.extraction.html.elements import COMMENTS_ATTRIBUTE, DROP_ATTRIBUTE, KEEP_ATTRIBUTE
from indexer.extraction.html.lines import Box, Line, RawLink, Zone, in_zone, move, outside_zone
from indexer.extraction.html.metadata import Metadata, read_metadata
from indexer.extraction.html.walker import Walker
from indexer.settings import ReadingSettings

MAX_DEPTH = 100
"""In a tree too deep to walk, elements below this depth give only text, links and headings."""

# Hidden text is read only if it is longer than a request to switch JavaScript on.
_MIN_HIDDEN_LENGTH = 200
_KEPT_WHEN_DEEP = (
    elements.tag_ids("a svg math noscript") | elements.UNRENDERED | {*elements.HEADING_FIELDS}
)
_Walker = TypeVar("_Walker", bound=Walker)


@dataclass(frozen=True)
class Layout:
    lines: list[Line]
    menu_links: list[RawLink]  # those that belong to no line
    metadata: Metadata
    boxes: list[Box]
    times: list[tuple[int, str]]  # the line and the value of each <time>
    is_literal: bool  # the owner has said what the content is, so nothing is to be guessed
    chosen_title: str  # by the owner's selectors
    chosen_date: str


def lay_out(html: str, settings: ReadingSettings) -> Layout:
    root = parse_html(html).root
    assert root is not None  # the parser supplies a missing <html>
    walker = walk_page(root, settings, Walker)
    return Layout(
        walker.lines,
        walker.menu_links,
        read_metadata(root, walker.metadata),
        walker.boxes,
        walker.times,
        walker.has_kept_region,
        _selected_value(root, settings.title),
        _selected_value(root, settings.date),
    )


def walk_page(root: LexborNode, settings: ReadingSettings, walker_type: type[_Walker]) -> _Walker:
    """Walk the tree with the owner's selectors applied, and put each line in its zone."""
    for attribute, selectors in (
        (KEEP_ATTRIBUTE, settings.keep),
        (DROP_ATTRIBUTE, settings.drop),
        (COMMENTS_ATTRIBUTE, settings.comments),
    ):
        for selector in selectors:
            for element in root.css(selector):
                element.attrs[attribute] = ""
    try:
        walker = _walk(root, walker_type)
    except RecursionError:
        _flatten(root)
        walker = _walk(root, walker_type)
    _finish_zones(walker)
    return walker


def _selected_value(root: LexborNode, selectors: tuple[str, ...]) -> str:
    for selector in selectors:
        if (node := root.css_first(selector)) is not None:
            value = node.attributes.get("datetime") or node.attributes.get("content")
            return " ".join((value or node.text()).split())
    return ""


def _walk(root: LexborNode, walker_type: type[_Walker]) -> _Walker:
    """A page that shows nothing until its scripts have run is read as they would reveal it."""
    walker = walker_type(root)
    if walker.hid_something and not any(map(_is_shown, walker.lines)):
        revealed = walker_type(root, show_hidden=True)
        if sum(len(line.text) for line in filter(_is_shown, revealed.lines)) > _MIN_HIDDEN_LENGTH:
            return revealed
    return walker


def _is_shown(line: Line) -> bool:
    return line.zone is not Zone.MENU and bool(line.text)


def _finish_zones(walker: Walker) -> None:
    """Once the main or kept lines are known, move the other lines to the margin or menu."""
    lines = walker.lines
    navigation = [lines[number] for number in walker.navigation if number < len(lines)]
    move((line for line in outside_zone(navigation, Zone.KEPT) if not line.is_prose), Zone.MENU)
    if walker.has_kept_region:
        move(outside_zone(lines, Zone.KEPT), Zone.MENU)
    elif rest := in_zone(lines, Zone.PLAIN):
        main = in_zone(lines, Zone.MAIN)
        if main and _holds_the_content(main, rest):
            move(rest, Zone.MARGIN)


def _holds_the_content(main: list[Line], rest: list[Line]) -> bool:
    if any(line.field is Field.HEADING1 for line in main):
        return True
    outside = sum(len(line.text) for line in rest if not line.is_links)
    return 4 * sum(len(line.text) for line in main) >= outside


def _flatten(root: LexborNode) -> None:
    """Replace each element that lies too deep, and holds others, with its children."""
    line_break = root.parser.create_node("br")
    pending = [(root, 0)]
    while pending:
        element, depth = pending.pop()
        children = [child for child in element.iter() if child.is_element_node]
        limit = MAX_DEPTH + 10 if element.tag_id in _KEPT_WHEN_DEEP else MAX_DEPTH
        if depth > limit and children:
            if element.tag_id not in elements.INLINE | elements.EMPHASIS:
                element.insert_before(line_break)
                element.insert_after(line_break)
            element.unwrap()
        else:
            depth += 1
        pending.extend((child, depth) for child in children)
