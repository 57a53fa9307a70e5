"""Gives back the markup of chosen lines of a page, without anything else that the page holds."""

import re
from collections.abc import Container
from html import escape
from urllib.parse import urljoin

from selectolax.lexbor import LexborNode

from crawler import parse_html
from indexer.extraction.html import elements
from indexer.extraction.html.layout import walk_page
from indexer.extraction.html.lines import Line, Zone
from indexer.extraction.html.walker import Walker
from indexer.settings import ReadingSettings

TERM_LEVEL = 7
"""Headings have the levels 1 to 6. A defined term has this one, plus one for each term above it."""

_TITLES = elements.tag_ids("dt") | {*elements.HEADING_FIELDS}
_KEPT_ATTRIBUTES = ("alt", "class", "colspan", "rowspan", "start", "data-lang")
_UNSAFE_ADDRESS = re.compile(r"\s*(?:javascript|vbscript|data):", re.IGNORECASE)


class _Tracer(Walker):
    """Notes the line that is open at the start and at the end of each element that it reads."""

    def __init__(self, root: LexborNode, *, show_hidden: bool = False) -> None:
        self.spans: dict[int, tuple[int, int]] = {}
        self.levels: dict[int, int] = {}
        super().__init__(root, show_hidden=show_hidden)

    def _walk(self, parent: LexborNode) -> None:
        first = len(self.lines)
        super()._walk(parent)
        if parent.tag_id in elements.BLOCK:
            self._writer.end_line()
        self.spans[parent.mem_id] = first, len(self.lines)

    def _title_line(self, node: LexborNode) -> tuple[Line | None, str]:
        found = super()._title_line(node)
        first, _ = self.spans[node.mem_id]
        self.spans[node.mem_id] = first, len(self.lines)
        self.levels[first] = _level(node)
        return found


def _level(title: LexborNode) -> int:
    if title.tag != "dt":
        return int(str(title.tag)[1])
    level, above = TERM_LEVEL, title.parent
    while above is not None:
        level, above = level + (above.tag == "dd"), above.parent
    return level


class PageMarkup:
    """A page's `lines` as indexing reads them, and the way back from them to their HTML."""

    def __init__(self, html: str, url: str, settings: ReadingSettings) -> None:
        root = parse_html(html).root
        assert root is not None  # the parser supplies a missing <html>
        self._root, self._tracer = root, walk_page(root, settings, _Tracer)
        base = root.css_first("base[href]")
        self._base = (base and _absolute(url, base.attributes["href"])) or url
        self.lines = self._tracer.lines

    def level(self, number: int) -> int:
        """That of the section which a line starts, or 0 if it starts none."""
        if self.lines[number].anchor is None:
            return 0
        return self._tracer.levels.get(number, TERM_LEVEL)

    def content(self, indexed: Container[str]) -> list[int]:
        """The numbers of the lines that have an indexed text, and of the prose between them.

        A label such as "Parameters" is not indexed where most pages repeat it, but readers need it.
        """
        shown = {n: line for n, line in enumerate(self.lines) if line.zone is not Zone.MENU}
        known = [n for n, line in shown.items() if line.text and line.text in indexed]
        inside = range(known[0], known[-1]) if known else range(0)
        between = (
            number
            for number, line in shown.items()
            if (number in inside and line.zone is not Zone.MARGIN and not line.is_links)
            or (line.anchor and not line.text)
        )
        return sorted({*known, *between})

    def html(self, numbers: Container[int]) -> str:
        """The elements that hold these lines, with absolute addresses."""
        return self._children(self._root, numbers, 0, is_one_line=False)

    def _children(
        self, parent: LexborNode, numbers: Container[int], line: int, *, is_one_line: bool
    ) -> str:
        parts = []
        for node in parent.iter(include_text=True):
            if node.tag_id == elements.TEXT:
                text = node.text_content or ""
                parts.append(escape(text, quote=False) if line in numbers or text.isspace() else "")
            elif span := self._tracer.spans.get(node.mem_id):
                first, after = (line, line) if is_one_line else span
                is_joined = is_one_line or (node.tag_id in _TITLES and after == first + 1)
                inner = self._children(node, numbers, first, is_one_line=is_joined)
                if inner.strip() or _is_needed_empty(node, first in numbers):
                    inner = self._element(node, inner)
                parts.append(inner)
                line = after
            elif line in numbers and node.tag in ("img", "hr"):
                parts.append(self._element(node, ""))
            elif line in numbers and node.tag == "math":
                parts.append(escape(node.attributes.get("alttext") or node.text()))
        return "".join(parts)

    def _element(self, node: LexborNode, inner: str) -> str:
        given = node.attributes
        kept = {name: given.get(name) for name in _KEPT_ATTRIBUTES}
        kept |= {name: _absolute(self._base, given.get(name)) for name in ("href", "src")}
        attributes = "".join(f' {name}="{escape(value)}"' for name, value in kept.items() if value)
        end = "" if node.tag in ("br", "hr", "img") else f"</{node.tag}>"
        return f"<{node.tag}{attributes}>{inner}{end}"


def _is_needed_empty(node: LexborNode, is_chosen: bool) -> bool:
    """An empty cell keeps its neighbours in their columns."""
    return node.tag in ("td", "th") or (node.tag == "br" and is_chosen)


def _absolute(base: str, address: str | None) -> str:
    try:
        return "" if not address or _UNSAFE_ADDRESS.match(address) else urljoin(base, address)
    except ValueError:
        return ""
