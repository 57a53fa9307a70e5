"""The table of file formats, how a body's format is recognised, and its conversion to HTML.

Every format becomes HTML, so that links and content are extracted by one piece of code.
"""

import re
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import PurePosixPath
from typing import NamedTuple

from crawler.errors import LinkvaneError, UnreadableError, import_extra
from crawler.formats.encoding import decode_html, decode_text

MAX_FILE_BYTES = 64 * 2**20

HTML = "text/html"
TEXT = "text/plain"
MARKDOWN = "text/markdown"
PDF = "application/pdf"
_OFFICE = "application/vnd.openxmlformats-officedocument"
_OPENDOCUMENT = "application/vnd.oasis.opendocument"
DOCX = f"{_OFFICE}.wordprocessingml.document"
XLSX = f"{_OFFICE}.spreadsheetml.sheet"
PPTX = f"{_OFFICE}.presentationml.presentation"


class Format(NamedTuple):
    name: str  # as a `type:` filter spells it
    media_types: tuple[str, ...]  # pages are stored under the first
    extensions: tuple[str, ...]
    reader: str | None = None  # "module:function" that returns HTML; it runs in a child process
    decode: Callable[[bytes, str], str] | None = None  # if set, the reader gets text, not bytes
    library: str | None = None  # an optional package that the reader imports
    extra: str = "files"  # the extra that installs that package
    signature: bytes | None = None  # first bytes that prove the format, whatever the header says
    zip_member: bytes | None = None  # a file name that tells it from other zip archives
    noun: str = "file"  # what a message calls it

    @property
    def media_type(self) -> str:
        return self.media_types[0]


FORMATS = (
    Format(
        "html",
        (HTML, "application/xhtml+xml"),
        (".html", ".htm", ".xhtml", ".shtml"),
        decode=decode_html,
    ),
    Format(
        "text",
        (TEXT,),
        (".txt", ".text", ".rst"),
        reader="crawler.formats.plain:plain_text_to_html",
        decode=decode_text,
    ),
    Format(
        "markdown",
        (MARKDOWN, "text/x-markdown"),
        (".md", ".markdown", ".mdown", ".mdx"),
        reader="crawler.formats.markdown:markdown_to_html",
        decode=decode_text,
    ),
    Format(
        "pdf",
        (PDF, "application/x-pdf"),
        (".pdf",),
        reader="crawler.formats.pdf:pdf_to_html",
        library="pypdfium2",
        signature=b"%PDF-",
        noun="PDF",
    ),
    Format(
        "docx",
        (DOCX, "application/vnd.ms-word.document.macroenabled.12"),
        (".docx", ".docm", ".dotx"),
        reader="crawler.formats.word:docx_to_html",
        library="docx",
        zip_member=b"word/document.xml",
        noun="Word file",
    ),
    Format(
        "xlsx",
        (XLSX, "application/vnd.ms-excel.sheet.macroenabled.12"),
        (".xlsx", ".xlsm"),
        reader="crawler.formats.spreadsheet:workbook_to_html",
        library="python_calamine",
        zip_member=b"xl/workbook.xml",
        noun="spreadsheet",
    ),
    Format(
        "xls",
        ("application/x-msexcel",),
        (".xls",),
        reader="crawler.formats.spreadsheet:workbook_to_html",
        library="python_calamine",
        noun="spreadsheet",
    ),
    Format(
        "pptx",
        (PPTX, f"{_OFFICE}.presentationml.slideshow"),
        (".pptx", ".pptm", ".ppsx"),
        reader="crawler.formats.slides:pptx_to_html",
        library="pptx",
        zip_member=b"ppt/presentation.xml",
        noun="PowerPoint file",
    ),
    *(
        Format(
            name,
            (f"{_OPENDOCUMENT}.{content}",),
            (f".{name}",),
            reader="crawler.formats.opendocument:opendocument_to_html",
            library="odfdo",
            zip_member=f"mimetype{_OPENDOCUMENT}.{content}".encode(),
            noun="OpenDocument file",
        )
        for name, content in {"odt": "text", "ods": "spreadsheet", "odp": "presentation"}.items()
    ),
    Format(
        "epub",
        ("application/epub+zip",),
        (".epub",),
        reader="crawler.formats.epub:epub_to_html",
        zip_member=b"mimetypeapplication/epub+zip",
        noun="book",
    ),
)
MEDIA_TYPES = {media_type: each for each in FORMATS for media_type in each.media_types}
EXTENSIONS = {extension: each for each in FORMATS for extension in each.extensions}
KINDS = {each.media_type: each.name for each in FORMATS}

# What servers send when they do not know a file's type. Office's old types are sent for its new
# formats too, and Excel's for CSV.
_GENERIC_TYPES = frozenset(
    {"", "application/octet-stream", "binary/octet-stream", "application/unknown", "*/*"}
    | {"application/download", "application/force-download", "application/x-download"}
    | {"application/zip", "application/x-zip-compressed"}
    | {"application/msword", "application/vnd.ms-excel", "application/vnd.ms-powerpoint"}
)
_HTML_START = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)?"
    r"<(?:!doctype\s+html|html|head|body|title|meta|h1|div|table|p|a)[\s>]",
    re.IGNORECASE | re.DOTALL,
)
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
SNIFFED_BYTES = 1024


def media_type_of(url: str, content_type: str, body: bytes) -> str | None:
    """The readable format that the header, the URL and the first bytes point to, if any."""
    found = _format_of(url, re.split("[;,]", content_type)[0].strip().lower(), body)
    if found is None or (found.decode is decode_text and _is_binary(body)):
        return None
    return found.media_type


def to_html(body: bytes, media_type: str, content_type: str = "") -> str:
    """The body as an HTML page. Raises `UnreadableError` with the cause."""
    if len(body) > MAX_FILE_BYTES:
        raise UnreadableError(f"larger than {MAX_FILE_BYTES >> 20} MB")
    if media_type not in KINDS:
        raise UnreadableError(f"not a format that linkvane reads ({media_type})")
    found = MEDIA_TYPES[media_type]
    if found.library:
        require_library(found.library, found.extra)
    content = found.decode(body, content_type) if found.decode else body
    if not found.reader:
        return str(content)
    from crawler.formats.isolation import read_isolated

    return read_isolated(found.reader, content, found.noun)


def require_library(library: str, extra: str) -> None:
    """A missing optional package makes the files that need it unreadable, and stops no run."""
    try:
        if not find_spec(library):  # importing it would take time, and only the child needs it
            import_extra(library, extra)
    except LinkvaneError as error:
        raise UnreadableError(str(error)) from error


def _format_of(url: str, header: str, body: bytes) -> Format | None:
    for each in FORMATS:
        if each.signature and body.startswith(each.signature):
            return each
    named = EXTENSIONS.get(PurePosixPath(re.split("[?#]", url)[0]).suffix.lower())
    if header in _GENERIC_TYPES:
        return named or _sniffed_format(body)
    # Some servers call every unknown file text/plain. HTML sent that way is meant as source code,
    # and a format with a signature would have been recognised above.
    if header == TEXT and named and named.media_type != HTML and not named.signature:
        return named
    return MEDIA_TYPES.get(header)


def _sniffed_format(body: bytes) -> Format | None:
    if body.startswith(b"PK\x03\x04"):
        return next((each for each in FORMATS if each.zip_member and each.zip_member in body), None)
    return MEDIA_TYPES[HTML] if _HTML_START.match(decode_text(body[:SNIFFED_BYTES])) else None


def _is_binary(body: bytes) -> bool:
    start = decode_text(body[:SNIFFED_BYTES])
    return len(_CONTROL_CHARACTER.findall(start)) * 50 > len(start)
