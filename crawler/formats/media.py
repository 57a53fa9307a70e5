"""Which format a body is in, and that format as HTML.

Every format becomes HTML, so that finding links and extracting content exist only once.
"""

import re
from pathlib import PurePosixPath

from crawler.formats.encoding import decode_html, decode_text
from crawler.formats.errors import UnreadableError

HTML = "text/html"
TEXT = "text/plain"
MARKDOWN = "text/markdown"
PDF = "application/pdf"
DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"

KINDS = {HTML: "html", TEXT: "text", MARKDOWN: "markdown", PDF: "pdf", DOCX: "docx"}
"""The short name of each readable format, as `type:` filters spell it."""

MAX_FILE_BYTES = 64 * 2**20

_BY_HEADER = {
    **{media_type: media_type for media_type in KINDS},
    "application/xhtml+xml": HTML,
    "text/x-markdown": MARKDOWN,
    "application/x-pdf": PDF,
}
_BY_SUFFIX = {
    **dict.fromkeys((".html", ".htm", ".xhtml", ".shtml"), HTML),
    **dict.fromkeys((".txt", ".text", ".rst"), TEXT),
    **dict.fromkeys((".md", ".markdown", ".mdown", ".mdx"), MARKDOWN),
    ".pdf": PDF,
    ".docx": DOCX,
}
# What servers send when they do not know.
_VAGUE_HEADERS = frozenset(
    {"", "application/octet-stream", "binary/octet-stream", "application/unknown", "*/*"}
    | {"application/download", "application/force-download", "application/x-download"}
    | {"application/zip", "application/msword"}
)
_HTML_START = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)?"
    r"<(?:!doctype\s+html|html|head|body|title|meta|h1|div|table|p|a)[\s>]",
    re.IGNORECASE | re.DOTALL,
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_SNIFFED_BYTES = 1024


def media_type_of(url: str, content_type: str, body: bytes) -> str | None:
    """The readable format that the header, the address and the first bytes point to, if any."""
    if body.startswith(b"%PDF-"):
        return PDF
    header = re.split("[;,]", content_type)[0].strip().lower()
    by_suffix = _BY_SUFFIX.get(PurePosixPath(re.split("[?#]", url)[0]).suffix.lower())
    if header in _VAGUE_HEADERS:
        media_type = by_suffix or _sniffed_type(body)
    elif header == TEXT and by_suffix in (MARKDOWN, DOCX):
        media_type = by_suffix
    else:
        media_type = _BY_HEADER.get(header)
    return None if media_type in (TEXT, MARKDOWN) and _is_binary(body) else media_type


def to_html(body: bytes, media_type: str, content_type: str = "") -> str:
    """The body as an HTML page. Raises `UnreadableError` with the cause."""
    if len(body) > MAX_FILE_BYTES:
        raise UnreadableError(f"larger than {MAX_FILE_BYTES >> 20} MB")
    if media_type == HTML:
        return decode_html(body, content_type)
    if media_type == TEXT:
        from crawler.formats.documents.plain import plain_text_to_html

        return plain_text_to_html(decode_text(body, content_type))
    if media_type == MARKDOWN:
        from crawler.formats.documents.markdown import markdown_to_html

        return markdown_to_html(decode_text(body, content_type))
    if media_type == PDF:
        from crawler.formats.documents.pdf import pdf_to_html

        return pdf_to_html(body)
    if media_type == DOCX:
        from crawler.formats.documents.word import docx_to_html

        return docx_to_html(body)
    raise UnreadableError(f"not a format that linkvane reads ({media_type})")


def _first_characters(body: bytes) -> str:
    return decode_text(body[:_SNIFFED_BYTES])


def _sniffed_type(body: bytes) -> str | None:
    if body.startswith(b"PK\x03\x04"):
        return DOCX if b"word/document.xml" in body else None
    return HTML if _HTML_START.match(_first_characters(body)) else None


def _is_binary(body: bytes) -> bool:
    start = _first_characters(body)
    return len(_BINARY.findall(start)) * 50 > len(start)
