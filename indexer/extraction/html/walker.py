"""Walks a page's tree once and lays its text out as lines.

This is the hot loop of indexing: `_walk` runs for every node of every page.
"""

import re
from collections.abc import Callable
from functools import cached_property
from itertools import islice
from typing import TypeAlias

from selectolax.lexbor import LexborNode

from indexer.document import Field
from indexer.extraction.html import elements
from indexer.extraction.html.anchors import Anchors
from indexer.extraction.html.elements import Attributes, Purpose, purpose_of, purpose_of_class
from indexer.extraction.html.embedded import EMBEDDED_READERS, accessible_name
from indexer.extraction.html.lines import Box, Line, LineWriter, RawLink, Zone
from indexer.extraction.html.panels import is_closed_panel
from indexer.extraction.html.regions import classify_region

_PURPOSES_BY_TAG = {
    elements.tag_id(name): purpose for name, purpose in elements.TAG_PURPOSES.items()
}
_ZONES = {Purpose.MAIN: Zone.MAIN, Purpose.KEPT: Zone.KEPT}
_COMMENTS = frozenset({Purpose.COMMENTS, Purpose.CHOSEN_COMMENTS})
_BOXES = _COMMENTS | {Purpose.ARTICLE, Purpose.ASIDE, Purpose.TEASERS}
_UNSEEN = frozenset({Purpose.DROPPED, Purpose.HIDDEN})
_PERMALINK_TEXTS = frozenset({*"¶#§🔗⚓∞\u200b\uf0c1", "permalink", "permanent link"})
_NAVIGATING = re.compile(r"\b(?:prev|previous|next|up|alternate)\b", re.IGNORECASE)
_NOT_ENDORSING = re.compile(r"\b(?:nofollow|ugc|sponsored)\b", re.IGNORECASE)
_SIGNS_OF_COMMENTS = "time, textarea, article, div.comment, li.comment, ol > li > p:only-child"
_STARTS_WITH_COUNT = re.compile(r"\s*\d+\s")
_COPY_BUTTON = re.compile(r"\s*(?:copy(?: code| to clipboard)?)?\s*", re.IGNORECASE)


class Walker:
    """Holds the `lines` of the page, the links outside any line, and the elements with metadata."""

    def __init__(self, root: LexborNode, *, show_hidden: bool = False) -> None:
        self._root = root
        self._show_hidden = show_hidden
        self._writer = LineWriter()
        self._pieces = self._writer.pieces
        self._anchors = Anchors()
        self._seen_ids: set[str] = set()
        self._inside_content = False
        self._last_link_text = ""
        self.lines = self._writer.lines
        self.menu_links: list[RawLink] = []
        self.navigation: list[int] = []  # the numbers of lines with a link such as "next"
        self.metadata: list[LexborNode] = []
        self.boxes: list[Box] = []
        self.times: list[tuple[int, str]] = []  # the line and the value of each <time>
        self.hid_something = False
        self.has_kept_region = False
        self._element(root, root.tag_id, root.attributes)

    def _walk(self, parent: LexborNode) -> None:
        pieces = self._pieces
        node = parent.first_child
        while node is not None:
            tag = node.tag_id
            if tag == _TEXT:
                text: str = node.text_content  # type: ignore[assignment]
                if pieces or not text.isspace():
                    pieces.append(text)
            elif (attributes := node.attributes) and (
                not _is_ordinary(attributes)
                or (
                    "class" in attributes
                    and (purpose := purpose_of_class(attributes["class"]))
                    and (purpose is not _APART or tag in _INLINE)
                )
            ):
                self._element(node, tag, attributes)
            elif tag in _PLAIN_BLOCKS:
                if pieces:
                    self._writer.end_line()
                self._walk(node)
                if pieces:
                    self._writer.end_line()
            elif tag == _LINK:
                self._link(node, attributes)
            elif tag in _INLINE:
                self._walk(node)
            else:
                _READERS.get(tag, Walker._apart)(self, node, attributes)
            node = node.next

    def _element(self, node: LexborNode, tag: int, attributes: Attributes) -> None:
        """Read an element whose attributes matter, and offer its id as an anchor."""
        if tag in elements.METADATA:
            self.metadata.append(node)
            return
        purpose = purpose_of(attributes)
        identifier = attributes.get("id") or (tag == _LINK and attributes.get("name"))
        if not identifier:
            self._for_purpose(node, tag, attributes, purpose)
            return
        # A browser goes to the first element with an id, and cannot go to one that it hides.
        if identifier not in self._seen_ids and purpose not in _UNSEEN:
            self._writer.add_id(identifier)
        self._seen_ids.add(identifier)
        is_section = tag in elements.SECTIONING or attributes.get("class") == "section"
        outer = self._anchors.enter(identifier, is_section=is_section)
        self._for_purpose(node, tag, attributes, purpose)
        self._anchors.leave(outer)
        if tag in elements.EMPTY_TARGETS and not self._pieces and node.first_child is None:
            self._anchors.add_empty_element(identifier, len(self.lines))

    def _for_purpose(
        self, node: LexborNode, tag: int, attributes: Attributes, purpose: Purpose | None
    ) -> None:
        read = _READERS.get(tag, Walker._apart)
        if purpose is None:
            read(self, node, attributes)
        elif purpose in _UNSEEN:
            if purpose is Purpose.HIDDEN and (
                tag in elements.WHOLE_PAGE or self._can_be_shown(node, attributes)
            ):
                read(self, node, attributes)
            else:
                self.hid_something |= purpose is Purpose.HIDDEN
                self._links_only(node, tag)
        elif purpose in _ZONES:
            self._region(node, purpose, None if tag in elements.BLOCK else read)
        elif purpose is _APART or purpose is Purpose.SPREAD:
            if purpose is Purpose.SPREAD:
                _separate_children(node)
            (Walker._apart if tag in _INLINE else read)(self, node, attributes)
        elif purpose is Purpose.COMMENTS and _is_chapter(node, attributes):
            read(self, node, attributes)
        elif tag in _CONTAINERS:
            self._region(
                node, _PURPOSES_BY_TAG.get(tag, purpose) if purpose in elements.HINTS else purpose
            )
        else:
            read(self, node, attributes)

    def _can_be_shown(self, node: LexborNode, attributes: Attributes) -> bool:
        identifier = attributes.get("id")
        is_controlled = bool(identifier and identifier in self._controlled_ids)
        return self._show_hidden or is_controlled or is_closed_panel(node)

    @cached_property
    def _controlled_ids(self) -> set[str]:
        return elements.controlled_ids(self._root)

    def _links_only(self, node: LexborNode, tag: int) -> None:
        if tag in elements.BLOCK:
            self._writer.end_line()
        for link in node.css("a[href]"):
            self.menu_links.append((link.attributes["href"] or "", link.text()))

    def _region(self, node: LexborNode, purpose: Purpose, read: "_Reader | None" = None) -> None:
        writer = self._writer
        writer.end_line()
        first, zone, inside_content = len(self.lines), writer.zone, self._inside_content
        is_content = purpose in _ZONES or purpose is Purpose.ARTICLE
        if zone is not Zone.KEPT:
            writer.zone = _ZONES.get(purpose, zone)
        self._inside_content |= is_content
        times = len(self.times)
        if read:
            read(self, node, node.attributes)
        else:
            self._walk(node)
        writer.end_line()
        writer.zone, self._inside_content = zone, inside_content
        self.has_kept_region |= purpose is Purpose.KEPT and len(self.lines) > first
        if (purpose in _BOXES and zone is not Zone.KEPT) or purpose is Purpose.CHOSEN_COMMENTS:
            is_dated = len(self.times) > times
            self.boxes.append(Box(purpose, first, len(self.lines), node.id or "", is_dated))
        if not is_content and purpose not in _COMMENTS:
            classify_region(purpose, self.lines[first:], inside_content=inside_content)

    # One reader for each kind of element, chosen by tag in `_READERS`.

    def _inline(self, node: LexborNode, attributes: Attributes) -> None:
        self._walk(node)

    def _apart(self, node: LexborNode, attributes: Attributes) -> None:
        self._writer.space()
        self._walk(node)
        self._writer.space()

    def _block(self, node: LexborNode, attributes: Attributes) -> None:
        self._writer.end_line()
        self._walk(node)
        self._writer.end_line()

    def _landmark(self, node: LexborNode, attributes: Attributes) -> None:
        self._region(node, _PURPOSES_BY_TAG[node.tag_id])

    def _emphasis(self, node: LexborNode, attributes: Attributes) -> None:
        line, piece = len(self.lines), len(self._pieces)
        self._walk(node)
        self._writer.emphasise_from(line, piece)

    def _link(self, node: LexborNode, attributes: Attributes) -> None:
        href, pieces = attributes.get("href"), self._pieces
        if pieces and pieces[-1] is self._last_link_text:
            pieces.append(" ")  # two links that touch are two words: a style sheet spaces them
        line, piece, described = len(self.lines), len(pieces), len(self._writer.after_line)
        self._walk(node)
        if href is None:
            return
        if line != len(self.lines):
            self._writer.link_lines_from(line + bool(piece), href)
            return
        text = "".join(pieces[piece:]).strip()
        if "#" in href and (text.lower() in _PERMALINK_TEXTS or (not text and href[0] == "#")):
            pieces[piece:] = [" "] if piece else []
            del self._writer.after_line[described:]
            return
        if not text:
            text = accessible_name(node)
            pieces.append("")
        self._last_link_text = pieces[-1]
        if "rel" not in attributes or self._is_endorsed(href, text, attributes["rel"] or ""):
            self._writer.links.append((href, text))

    def _is_endorsed(self, href: str, text: str, relation: str) -> bool:
        if _NAVIGATING.search(relation):
            self.navigation.append(len(self.lines))
        elif not _NOT_ENDORSING.search(relation):
            return True
        self.menu_links.append((href, text))
        return False

    def _heading(self, node: LexborNode, attributes: Attributes) -> None:
        line, before = self._title_line(node)
        if line is not None:
            line.field = elements.HEADING_FIELDS[node.tag_id]
            line.anchor = self._anchors.of_heading(attributes.get("id") or "", before, line.field)

    def _term(self, node: LexborNode, attributes: Attributes) -> None:
        line, before = self._title_line(node)
        if line is not None:
            line.anchor = self._anchors.of_term(attributes.get("id") or "", before) or None
            if line.anchor or not line.is_links:  # a term that is only a link defines nothing
                line.field = _DEFINITION

    def _title_line(self, node: LexborNode) -> tuple[Line | None, str]:
        """Read a heading or term as one line. Also gives the id that stands just before it."""
        writer = self._writer
        writer.end_line()
        first = len(self.lines)
        before = self._anchors.begin_title(first)
        self._walk(node)
        writer.end_line()
        return writer.join_lines_from(first), before

    def _button(self, node: LexborNode, attributes: Attributes) -> None:
        if not _COPY_BUTTON.fullmatch(node.text()):
            self._apart(node, attributes)

    def _superscript(self, node: LexborNode, attributes: Attributes) -> None:
        """A footnote's number is not the end of a word, unlike the 2 of a square metre."""
        before = self._pieces[-1][-3:] if self._pieces else ""
        is_note = before.isalpha() and len(before) == 3 and not node.text().isalpha()
        (self._apart if is_note else self._inline)(node, attributes)

    def _embedded(self, node: LexborNode, attributes: Attributes) -> None:
        EMBEDDED_READERS[node.tag_id](self._writer, node, attributes)

    def _without_scripts(self, node: LexborNode, attributes: Attributes) -> None:
        self.hid_something = True
        if self._show_hidden:
            self._block(node, attributes)

    def _time(self, node: LexborNode, attributes: Attributes) -> None:
        if "itemprop" in attributes:
            self.metadata.append(node)
        self.times.append((len(self.lines), attributes.get("datetime") or node.text(deep=False)))
        self._apart(node, attributes)

    def _metadata(self, node: LexborNode, attributes: Attributes) -> None:
        self.metadata.append(node)

    def _nothing(self, node: LexborNode, attributes: Attributes) -> None:
        pass


def _is_chapter(node: LexborNode, attributes: Attributes) -> bool:
    """Whether an element called "comments" is a manual's chapter on them, named by its heading."""
    if purpose_of_class(attributes.get("class")) is Purpose.COMMENTS or "id" not in attributes:
        return False
    heading = node.css_first("h1, h2, h3, h4, h5, h6")
    parent = node.parent
    if heading is None or parent is None or node.css_first(_SIGNS_OF_COMMENTS):
        return False
    is_below_title = any(
        each.tag_id in elements.HEADING_FIELDS for each in islice(parent.iter(), 9)
    )
    return is_below_title and not _STARTS_WITH_COUNT.match(heading.text())


def _separate_children(node: LexborNode) -> None:
    for child in list(node.iter()):
        if child.is_element_node:
            child.insert_before(" ")
            child.insert_after(" ")


_Reader: TypeAlias = Callable[[Walker, LexborNode, Attributes], None]
_TEXT, _INLINE, _LINK = elements.TEXT, elements.INLINE, elements.tag_id("a")
_DEFINITION, _APART = Field.DEFINITION, Purpose.APART
_is_ordinary = elements.SIGNIFICANT_ATTRIBUTES.isdisjoint
_PLAIN_BLOCKS = elements.BLOCK - _PURPOSES_BY_TAG.keys()
_CONTAINERS = elements.BLOCK - elements.WHOLE_PAGE
_READERS: dict[int, _Reader] = {
    **dict.fromkeys(elements.INLINE, Walker._inline),
    **dict.fromkeys(elements.BLOCK, Walker._block),
    **dict.fromkeys(_PURPOSES_BY_TAG, Walker._landmark),
    **dict.fromkeys(elements.EMPHASIS, Walker._emphasis),
    **dict.fromkeys(elements.HEADING_FIELDS, Walker._heading),
    **dict.fromkeys(elements.UNRENDERED | elements.NOT_ELEMENTS, Walker._nothing),
    **dict.fromkeys(elements.METADATA, Walker._metadata),
    **dict.fromkeys(EMBEDDED_READERS, Walker._embedded),
    _LINK: Walker._link,
    elements.tag_id("dt"): Walker._term,
    elements.tag_id("button"): Walker._button,
    elements.tag_id("sup"): Walker._superscript,
    elements.tag_id("noscript"): Walker._without_scripts,
    elements.tag_id("noframes"): Walker._without_scripts,
    elements.tag_id("time"): Walker._time,
}
