"""An OpenDocument text, spreadsheet or presentation as HTML."""

import io
from html import escape

import odfdo

from crawler.errors import UnreadableError
from crawler.formats.markup import authored_title, html_head
from crawler.formats.office import Element, open_archive, parse_xml

_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ROLE = "{urn:oasis:names:tc:opendocument:xmlns:presentation:1.0}class"
_HREF = "{http://www.w3.org/1999/xlink}href"
_SPACES = {"s": " ", "tab": " ", "line-break": "<br>"}
# Deleted text, comments, the marks of footnotes, pictures, and lists that repeat the headings.
_NOT_TEXT = frozenset(
    {"tracked-changes", "annotation", "note-citation", "binary-data", "table-of-content"}
)
_REPEATED = ("page-number", "date-time", "footer", "header")  # on every slide


def opendocument_to_html(body: bytes) -> str:
    with open_archive(body) as archive:
        manifest = "META-INF/manifest.xml"
        names = archive.namelist()
        if manifest in names and b"encryption-data" in archive.read(manifest):
            raise UnreadableError("the OpenDocument file is protected by a password")
    document = odfdo.Document(io.BytesIO(body))
    content = parse_xml(document.body.serialize(with_ns=True).encode())
    return (_head(document.meta) if "meta.xml" in names else html_head()) + _children(content)


def _head(meta: odfdo.Meta) -> str:
    dates = (meta.get_element(f"//{name}") for name in ("dc:date", "meta:creation-date"))
    return html_head(
        title=authored_title(meta.title or ""),
        description=meta.subject or meta.description or "",
        language=meta.language or "",
        date=next((date.text for date in dates if date is not None), ""),
    )


def _children(element: Element) -> str:
    inner = (_element(child) + escape(child.tail or "") for child in element)
    return escape(element.text or "") + "".join(inner)


def _element(element: Element) -> str:
    name = str(element.tag).rpartition("}")[2]
    if name in _NOT_TEXT or element.get(_ROLE) in _REPEATED:
        return ""
    if name in _SPACES:
        return _SPACES[name]
    inner = _children(element)
    if name in ("h", "p"):
        tag = _block_tag(element)
        return f"<{tag}>{inner}</{tag}>\n"
    if name == "a":
        # A relative address starts inside the file, as if that were a folder.
        return f'<a href="{escape(element.get(_HREF, "").removeprefix("../"))}">{inner}</a>'
    if name == "table" and element.getparent().tag.endswith("}spreadsheet") and inner.strip():
        return f"<h2>{escape(element.get(f'{_TABLE}name', ''))}</h2>{inner}"
    return f" {inner} " if name in ("title", "desc") else inner


def _block_tag(paragraph: Element) -> str:
    if paragraph.tag == f"{_TEXT}h":
        level = paragraph.get(f"{_TEXT}outline-level", "1")
        return f"h{level}" if level in ("1", "2", "3", "4", "5") else "h6"
    if paragraph.get(f"{_TEXT}style-name") == "Title":
        return "h1"
    is_slide_title = any(frame.get(_ROLE) == "title" for frame in paragraph.iterancestors())
    return "h2" if is_slide_title else "div"
