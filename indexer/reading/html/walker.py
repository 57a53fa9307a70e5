"""Walks a page's tree once and lays its text out as lines.

This is the hot loop of indexing: `_walk` runs for every node of every page.
"""

import re
from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

from selectolax.lexbor import LexborNode

from indexer.document import Field
from indexer.reading.html import tags
from indexer.reading.html.lines import Line, WrittenLink, Zone
from indexer.reading.html.regions import settle_region
from indexer.reading.html.roles import (
    TAG_ROLES,
    TELLING_ATTRIBUTES,
    Attributes,
    Role,
    role_of,
    role_of_class,
)
from indexer.reading.html.writer import LineWriter

_ROLES_BY_TAG = {tags.tag_id(name): role for name, role in TAG_ROLES.items()}
_ZONES = {Role.MAIN: Zone.MAIN, Role.KEPT: Zone.KEPT}
_PERMALINK_TEXT = re.compile(r"\W*(?:perma(?:nent )?link|link to this .*)?\W*", re.IGNORECASE)
_NO_ENDORSEMENT = re.compile(r"\b(?:nofollow|ugc|sponsored|prev|next)\b", re.IGNORECASE)
_CONTROL_ATTRIBUTES = ("aria-controls", "data-target", "data-bs-target", "onclick", "href")
_CONTROLS = '[aria-controls], [data-target], [data-bs-target], [onclick], [href^="#"]'


class Walker:
    """Holds the `lines` of the page, the links outside any line, and the elements with metadata."""

    def __init__(self, root: LexborNode, *, show_hidden: bool = False) -> None:
        self._root = root
        self._show_hidden = show_hidden
        self._writer = LineWriter()
        self._inside_content = False
        self._enclosing_id = ""  # of the nearest element around here that has had no heading yet
        self._section_id = ""
        self.lines = self._writer.lines
        self.menu_links: list[WrittenLink] = []
        self.metadata: list[LexborNode] = []
        self.hid_something = False
        self._element(root, root.tag_id, root.attributes, role_of(root.attributes))

    def _walk(self, parent: LexborNode) -> None:
        writer = self._writer
        pieces = writer.pieces
        for node in parent.iter(True):
            tag = node.tag_id
            if tag == _TEXT:
                text: str = node.text_content  # type: ignore[assignment]
                if pieces or not text.isspace():
                    pieces.append(text)
                continue
            attributes = node.attributes
            if attributes:
                if not TELLING_ATTRIBUTES.isdisjoint(attributes):
                    self._element(node, tag, attributes, role_of(attributes))
                    continue
                if "class" in attributes and (role := role_of_class(attributes["class"])):
                    self._element(node, tag, attributes, role)
                    continue
            if tag in _INLINE:
                self._walk(node)
            elif tag in _PLAIN_BLOCK:
                if pieces:
                    writer.end_line()
                self._walk(node)
                if pieces:
                    writer.end_line()
            else:
                _READERS.get(tag, Walker._apart)(self, node, attributes)

    def _element(
        self, node: LexborNode, tag: int, attributes: Attributes, role: Role | None
    ) -> None:
        """Read an element whose attributes matter, noting its id as a place to link to."""
        if tag in tags.METADATA:
            self.metadata.append(node)
            return
        identifier = attributes.get("id") or (attributes.get("name") if tag == _LINK else "")
        if not identifier:
            self._in_role(node, tag, attributes, role)
            return
        outer_id, outer_section = self._enclosing_id, self._section_id
        self._enclosing_id = identifier
        if tag in tags.SECTIONING or attributes.get("class") == "section":
            self._section_id = identifier
        written = self._writer.position
        self._in_role(node, tag, attributes, role)
        if tag not in tags.BLOCK or self._writer.position == written:
            self._writer.note_anchor(identifier, is_empty=self._writer.position == written)
        self._enclosing_id = self._enclosing_id and outer_id
        self._section_id = outer_section

    def _in_role(
        self, node: LexborNode, tag: int, attributes: Attributes, role: Role | None
    ) -> None:
        if role is Role.HIDDEN and (tag in tags.WHOLE_PAGE or self._can_be_shown(attributes)):
            role = None
        if role is Role.DROPPED or role is Role.HIDDEN:
            self.hid_something |= role is Role.HIDDEN
            self._links_only(node, tag)
        elif role is Role.APART and tag in tags.INLINE:
            self._apart(node, attributes)
        elif role in _ZONES:
            self._region(node, role, _READERS.get(tag) if tag not in tags.BLOCK else None)
        elif role and role is not Role.APART and tag in _CONTAINERS:
            is_hint = role.name.startswith("NAMED")
            self._region(node, _ROLES_BY_TAG.get(tag, role) if is_hint else role)
        else:
            _READERS.get(tag, Walker._apart)(self, node, attributes)

    def _can_be_shown(self, attributes: Attributes) -> bool:
        identifier = attributes.get("id")
        return self._show_hidden or bool(identifier and identifier in self._controlled_ids)

    @cached_property
    def _controlled_ids(self) -> set[str]:
        """The ids that some button or link on the page refers to."""
        controls = (node.attributes for node in self._root.css(_CONTROLS))
        values = (each.get(name) or "" for each in controls for name in _CONTROL_ATTRIBUTES)
        return set(re.findall(r"[\w:-]+", " ".join(values)))

    def _links_only(self, node: LexborNode, tag: int) -> None:
        if tag in tags.BLOCK:
            self._writer.end_line()
        for link in node.css("a[href]"):
            self.menu_links.append((link.attributes["href"] or "", " ".join(link.text().split())))

    def _region(self, node: LexborNode, role: Role, read: "_Reader | None" = None) -> None:
        writer = self._writer
        writer.end_line()
        first, zone, inside_content = len(self.lines), writer.zone, self._inside_content
        is_content = role in _ZONES or role is Role.ARTICLE
        if zone is not Zone.KEPT:
            writer.zone = _ZONES.get(role, zone)
        self._inside_content |= is_content
        (read or Walker._block)(self, node, node.attributes)
        writer.end_line()
        writer.zone, self._inside_content = zone, inside_content
        if not is_content:
            settle_region(role, self.lines[first:], inside_content=inside_content)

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
        self._region(node, _ROLES_BY_TAG[node.tag_id])

    def _emphasis(self, node: LexborNode, attributes: Attributes) -> None:
        start = self._writer.position
        self._walk(node)
        self._writer.emphasise_from(start)

    def _link(self, node: LexborNode, attributes: Attributes) -> None:
        writer = self._writer
        href = attributes.get("href")
        start = writer.begin_link()
        self._walk(node)
        if href is None:
            return
        text = writer.text_from(start)
        if "#" in href and _PERMALINK_TEXT.fullmatch(text) and (text or href[0] == "#"):
            writer.erase_from(start)
        elif "rel" in attributes and _NO_ENDORSEMENT.search(attributes["rel"] or ""):
            self.menu_links.append((href, text))
        else:
            writer.end_link(href, text or _label_of(node))

    def _heading(self, node: LexborNode, attributes: Attributes) -> None:
        around = self._enclosing_id if self._enclosing_id != attributes.get("id") else ""
        line, inside, before = self._title_line(node)
        if line is not None:
            line.field = tags.HEADING_FIELDS[node.tag_id]
            opens = around if around == self._section_id else ""
            own = attributes.get("id")
            line.anchor = own or opens or inside or before or around or self._section_id
            self._enclosing_id = ""

    def _term(self, node: LexborNode, attributes: Attributes) -> None:
        line, inside, before = self._title_line(node)
        if line is None:
            return
        line.anchor = attributes.get("id") or inside or before or None
        if line.anchor or not line.is_links:  # a table of contents defines nothing
            line.field = Field.DEFINITION

    def _title_line(self, node: LexborNode) -> tuple[Line | None, str, str]:
        """Read a heading or term as one line. Also gives the ids inside it and just before it."""
        writer = self._writer
        writer.end_line()
        first, before = len(self.lines), writer.take_anchor()
        writer.first_anchor = ""
        self._walk(node)
        writer.end_line()
        line = writer.join_lines_from(first)
        if line is None and (kept := writer.first_anchor or before):
            writer.note_anchor(kept, is_empty=True)
        return line, writer.first_anchor, before

    def _superscript(self, node: LexborNode, attributes: Attributes) -> None:
        """A footnote's number is not the end of a word, unlike the 2 of a square metre."""
        before = self._writer.pieces[-1][-3:] if self._writer.pieces else ""
        is_note = before.isalpha() and len(before) == 3 and not node.text().isalpha()
        (self._apart if is_note else self._inline)(node, attributes)

    def _ruby_text(self, node: LexborNode, attributes: Attributes) -> None:
        self._writer.add_after_line(node.text())

    def _image(self, node: LexborNode, attributes: Attributes) -> None:
        self._writer.space()
        description = (attributes.get("alt") or "").strip()
        if " " in description or (len(description) > 3 and not description.isascii()):
            self._writer.add_after_line(description)  # one word is the name of an icon

    def _drawing(self, node: LexborNode, attributes: Attributes) -> None:
        self._writer.space()
        for label in node.css("text, foreignObject"):
            self._writer.add_after_line(label.text(separator=" "))

    def _formula(self, node: LexborNode, attributes: Attributes) -> None:
        node.strip_tags(["annotation", "annotation-xml"])
        self._writer.pieces.append(f" {node.text()} ")

    def _embedded_page(self, node: LexborNode, attributes: Attributes) -> None:
        self._writer.space()
        if href := attributes.get("href") or attributes.get("src"):
            self._writer.end_link(href, _label_of(node))

    def _without_scripts(self, node: LexborNode, attributes: Attributes) -> None:
        self.hid_something = True
        if self._show_hidden:
            self._block(node, attributes)

    def _time(self, node: LexborNode, attributes: Attributes) -> None:
        self.metadata.append(node)
        self._apart(node, attributes)

    def _metadata(self, node: LexborNode, attributes: Attributes) -> None:
        self.metadata.append(node)

    def _nothing(self, node: LexborNode, attributes: Attributes) -> None:
        pass


def _label_of(link: LexborNode) -> str:
    """What stands for the text of a link that has none."""
    for node in link.traverse():
        attributes = node.attributes
        if label := attributes.get("alt") or attributes.get("aria-label"):
            return " ".join(label.split())
    return ""


_Reader: TypeAlias = Callable[[Walker, LexborNode, Attributes], None]
_TEXT, _INLINE, _LINK = tags.TEXT, tags.INLINE, tags.tag_id("a")
_PLAIN_BLOCK = tags.BLOCK - _ROLES_BY_TAG.keys()
_CONTAINERS = tags.BLOCK - tags.WHOLE_PAGE
_READERS: dict[int, _Reader] = {
    **dict.fromkeys(tags.INLINE, Walker._inline),
    **dict.fromkeys(tags.BLOCK, Walker._block),
    **dict.fromkeys(_ROLES_BY_TAG, Walker._landmark),
    **dict.fromkeys(tags.EMPHASIS, Walker._emphasis),
    **dict.fromkeys(tags.HEADING_FIELDS, Walker._heading),
    **dict.fromkeys(tags.UNRENDERED | tags.NOT_ELEMENTS, Walker._nothing),
    **dict.fromkeys(tags.METADATA, Walker._metadata),
    **dict.fromkeys(tags.EMBEDDED_PAGE, Walker._embedded_page),
    _LINK: Walker._link,
    tags.tag_id("dt"): Walker._term,
    tags.tag_id("sup"): Walker._superscript,
    tags.tag_id("rt"): Walker._ruby_text,
    tags.tag_id("img"): Walker._image,
    tags.tag_id("svg"): Walker._drawing,
    tags.tag_id("math"): Walker._formula,
    tags.tag_id("noscript"): Walker._without_scripts,
    tags.tag_id("noframes"): Walker._without_scripts,
    tags.tag_id("time"): Walker._time,
}
