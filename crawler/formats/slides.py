"""A PowerPoint file as HTML: each slide's title, text, tables, diagrams, links and notes."""

from collections.abc import Iterator
from html import escape

import pptx
from pptx.opc.package import Part

from crawler.formats.office import Element, package_head, parse_xml, plain_package

_A = "{http://schemas.openxmlformats.org/drawingml/2006/main}"
_RELATION_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_TITLE_LEVELS = {"ctrTitle": 1, "title": 2}
_REPEATED = ("sldNum", "dt", "ftr", "hdr")  # placeholders that every slide shows
_PARTS_WITH_TEXT = ("/notesSlide", "/diagramData", "/chart")


def pptx_to_html(body: bytes) -> str:
    html = [package_head(body)]
    for slide in pptx.Presentation(plain_package(body, ".pptx")).slides:
        parts = [
            relation.target_part
            for relation in slide.part.rels.values()
            if relation.reltype.endswith(_PARTS_WITH_TEXT) and not relation.is_external
        ]
        # The title may be drawn last, but it heads the slide's section.
        html += sorted(_blocks(slide.part), key=lambda block: not block.startswith("<h"))
        html += (block for part in parts for block in _blocks(part))
    return "\n".join(html)


def _blocks(part: Part) -> Iterator[str]:
    for paragraph in parse_xml(part.blob).iter(f"{_A}p"):
        placeholder = paragraph.getparent().getparent().find("{*}nvSpPr/{*}nvPr/{*}ph")
        role = "" if placeholder is None else placeholder.get("type", "")
        is_copy = next(paragraph.iterancestors("{*}Fallback"), None) is not None
        text = "".join(_run(run, part) for run in paragraph)
        if text.strip() and role not in _REPEATED and not is_copy:
            name = f"h{_TITLE_LEVELS[role]}" if role in _TITLE_LEVELS else "p"
            yield f"<{name}>{text}</{name}>"


def _run(run: Element, part: Part) -> str:
    if run.tag == f"{_A}br":
        return " "
    text = escape("".join(piece.text or "" for piece in run.iter("{*}t")))
    link = run.find(f"{_A}rPr/{_A}hlinkClick")
    relation = None if link is None else part.rels.get(link.get(_RELATION_ID))
    if relation and relation.is_external:
        return f'<a href="{escape(relation.target_ref)}">{text}</a>'
    return text
