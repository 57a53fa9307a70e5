"""A Word file (.docx) as HTML: headings, tables, text boxes, notes, links and emphasis."""

import re
from collections.abc import Iterator
from html import escape

import docx
from docx.document import Document
from docx.opc.part import Part
from docx.oxml import parse_xml

from crawler.formats.office import Element, package_head, plain_package

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_RELATION_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_MATH_TEXT = "{http://schemas.openxmlformats.org/officeDocument/2006/math}t"
_CHARACTERS = {f"{_W}tab": " ", f"{_W}br": "<br>", f"{_W}cr": "<br>", f"{_W}noBreakHyphen": "-"}
# Formatting, deleted text, and the second copy of each text box that is kept for old versions.
_NOT_TEXT = {
    *(_W + name for name in ("pPr", "rPr", "del", "moveFrom", "rt")),
    "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback",
}
_HYPERLINK_FIELD = re.compile(r'HYPERLINK\s+"([^"]+)"')


def docx_to_html(body: bytes) -> str:
    return package_head(body) + "".join(_parts(docx.Document(plain_package(body, ".docx"))))


def _parts(document: Document) -> Iterator[str]:
    levels = _heading_levels(document.styles.element)
    yield _Converter(document.part, levels).children(document.element.body)
    for relation in document.part.rels.values():
        if relation.reltype.endswith(("/footnotes", "/endnotes")):
            notes = relation.target_part
            root = parse_xml(notes.blob)
            yield _Converter(notes, levels).children(root)


def _heading_levels(styles: Element) -> dict[str, int]:
    """Each heading style's level, by id. Word translates the ids, but not the built-in names."""
    levels = {}
    for style in styles.iter(f"{_W}style"):
        name = (_value(style, "name") or "").lower()
        if name == "title":
            levels[style.get(f"{_W}styleId")] = 1
        elif level := int(name[-1]) if re.fullmatch(r"heading \d", name) else _outline_level(style):
            levels[style.get(f"{_W}styleId")] = level
    return levels


def _outline_level(element: Element) -> int:
    level = _value(element, "pPr", "outlineLvl") or ""
    return int(level) + 1 if level.isdigit() and level != "9" else 0


def _value(element: Element, *path: str) -> str | None:
    found = element.find("/".join(_W + name for name in path))
    return None if found is None else found.get(f"{_W}val", "1")


class _Converter:
    def __init__(self, part: Part, heading_levels: dict[str, int]) -> None:
        self._relations = part.rels
        self._heading_levels = heading_levels

    def children(self, element: Element) -> str:
        return "".join(self._element(child) for child in element if child.tag not in _NOT_TEXT)

    def _element(self, element: Element) -> str:
        tag = element.tag
        if tag in (f"{_W}t", _MATH_TEXT):
            return escape(element.text or "")
        if tag == f"{_W}p":
            return self._paragraph(element)
        if tag == f"{_W}r":
            return self._run(element)
        if tag == f"{_W}hyperlink" and element.get(_RELATION_ID) in self._relations:
            target = self._relations[element.get(_RELATION_ID)].target_ref
            return f'<a href="{escape(target)}">{self.children(element)}</a>'
        if tag in (f"{_W}instrText", f"{_W}fldSimple"):
            field = _HYPERLINK_FIELD.search(element.get(f"{_W}instr") or element.text or "")
            return (f'<area href="{escape(field[1])}">' if field else "") + self.children(element)
        return _CHARACTERS.get(tag) or self.children(element)

    def _paragraph(self, paragraph: Element) -> str:
        style = _value(paragraph, "pPr", "pStyle") or ""
        level = _outline_level(paragraph) or self._heading_levels.get(style)
        name = f"h{min(level, 6)}" if level else "div"
        return f"<{name}>{self.children(paragraph)}</{name}>\n"

    def _run(self, run: Element) -> str:
        def has(format_name: str) -> bool:
            return _value(run, "rPr", format_name) not in (None, "0", "false", "off")

        if has("vanish"):
            return ""
        return f"<b>{self.children(run)}</b>" if has("b") or has("i") else self.children(run)
