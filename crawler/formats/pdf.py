"""A PDF as HTML, by PDFium. The outline and large type give the headings. Pages are anchors."""

import ctypes
import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from itertools import groupby
from typing import NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

from crawler.errors import UnreadableError
from crawler.formats.markup import authored_title, html_head
from crawler.formats.plain import linked_text

_MIN_HEADING_SCALE = 1.15  # times the size of the running text
_MAX_HEADING_LENGTH = 200
_MAX_HEADING_LINES = 3
_MINOR_HEADING = 4
_SECTION_NUMBER = re.compile(r"(?:\w+ )?(?:[A-Z]|[IVX]+|\d+)(?:\.\d+)*[.:)]?\s+")
_LINE = re.compile(r"[^\s](?:[^\r\n]*[^\s])?")
# PDFium puts U+FFFE in the place of most hyphens that end a line, and joins the two lines.
_BROKEN_WORD = re.compile(r"\b(\w++)(?:[\ufffe\x02]\n?|[-\u00ad\u2010]\n)(\w+)")
_LEFT_OVER = {0xFFFE: "-", 0x02: "-", 0xAD: ""}
_LIGATURE = re.compile("[\ufb00-\ufb06]")
# TeX's old fonts draw an accent and then its letter.
_ACCENTS = {
    "¨": "\u0308",
    "´": "\u0301",
    "ˆ": "\u0302",
    "˜": "\u0303",
    "ˇ": "\u030c",
    "¸": "\u0327",
}
_LOOSE_ACCENT = re.compile("([¨´ˆ](?=[aeiou])|˜(?=[ano])|ˇ(?=[cersz])|¸(?=c))(.)", re.IGNORECASE)
_DATE = re.compile(r"(?:D:)?(\d{4})(\d\d)(\d\d)")


@dataclass
class _Line:
    text: str
    size: float  # of its type
    y: float  # from the foot of the page
    level: int = 0  # as a heading


class _Page(NamedTuple):
    lines: list[_Line]
    links: list[tuple[str, str]]  # URL and text


class _Bookmark(NamedTuple):
    title: str
    level: int
    y: float


def pdf_to_html(body: bytes) -> str:
    with closing(_open(body)) as document:
        pages = [_read_page(page) for page in document]
        head, outline = _head(document), _outline(document)
    if not any(page.lines for page in pages):
        raise UnreadableError("the PDF holds no text; a scan needs OCR first")
    _mark_large_type(pages, has_outline=bool(outline))
    unbroken = _BROKEN_WORD.sub(" ", "\n".join(line.text for page in pages for line in page.lines))
    words = set(re.findall(r"\w+", unbroken.lower()))
    compounds = set(re.findall(r"\b(?=(\w++-\w+))", unbroken.lower()))
    html = [head]
    for number, page in enumerate(pages):
        for bookmark in outline.get(number, ()):
            _mark_bookmark(page.lines, bookmark)
        anchor = f"page={number + 1}"
        html.append(f'<hr data-section="{anchor}">')
        for level, lines in groupby(page.lines, lambda line: line.level):
            text = "\n".join(line.text for line in lines)
            text = _BROKEN_WORD.sub(lambda at: _rejoin(at[1], at[2], words, compounds), text)
            text = text.translate(_LEFT_OVER)
            if level and len(text) <= _MAX_HEADING_LENGTH:
                html.append(f'<h{level} id="{anchor}">{escape(text)}</h{level}>')
            else:
                html.append(f"<p>{linked_text(text)}</p>")
        html += (f'<area href="{escape(to)}" alt="{escape(text)}">' for to, text in page.links)
    return "\n".join(html)


def _open(body: bytes) -> pdfium.PdfDocument:
    try:
        return pdfium.PdfDocument(body)
    except pdfium.PdfiumError as error:
        if error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise UnreadableError("the PDF is protected by a password") from error
        raise


def _head(document: pdfium.PdfDocument) -> str:
    def field(name: bytes) -> str:
        return _string(raw.FPDF_GetMetaText, document, name)

    date = _DATE.match(field(b"ModDate") or field(b"CreationDate"))
    return html_head(
        title=authored_title(field(b"Title")),
        description=authored_title(field(b"Subject")),
        date="-".join(date.groups()) if date else "",
        language=_string(raw.FPDFCatalog_GetLanguage, document),
    )


def _string(function: Callable[..., int], *arguments: object, encoding: str = "utf-16-le") -> str:
    """Call one of PDFium's functions that first tell a string's size and then fill a buffer."""
    size = function(*arguments, None, 0)
    buffer = ctypes.create_string_buffer(size)
    function(*arguments, ctypes.cast(buffer, function.argtypes[-2]), size)  # type: ignore[attr-defined]
    return buffer.raw.decode(encoding, "replace").rstrip("\0")


def _read_page(page: pdfium.PdfPage) -> _Page:
    with closing(page), closing(page.get_textpage()) as text:
        lines: list[_Line] = []
        for found in _LINE.finditer(text.get_text_range()):
            size, y = _size_and_height(text, found.start())
            if not lines or size > lines[-1].size:  # one large word makes no heading
                size = min(size, _size_and_height(text, found.end() - 1)[0])
            lines.append(_Line(_composed(found[0]), size, y))
        return _Page(lines, list(_links(page, text)))


def _size_and_height(text: pdfium.PdfTextPage, position: int) -> tuple[float, float]:
    index = raw.FPDFText_GetCharIndexFromTextIndex(text.raw, position)
    matrix, x, y = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    raw.FPDFText_GetMatrix(text.raw, index, matrix)
    raw.FPDFText_GetCharOrigin(text.raw, index, x, y)
    size = raw.FPDFText_GetFontSize(text.raw, index) * math.hypot(matrix.c, matrix.d)
    return round(size, 1), y.value


def _composed(text: str) -> str:
    if text.isascii():
        return text
    text = _LIGATURE.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return _LOOSE_ACCENT.sub(lambda at: unicodedata.normalize("NFC", at[2] + _ACCENTS[at[1]]), text)


def _links(page: pdfium.PdfPage, text: pdfium.PdfTextPage) -> Iterator[tuple[str, str]]:
    position, link, box = ctypes.c_int(), raw.FPDF_LINK(), raw.FS_RECTF()
    while raw.FPDFLink_Enumerate(page, position, ctypes.byref(link)):
        action = raw.FPDFLink_GetAction(link)
        if action and raw.FPDFAction_GetType(action) == raw.PDFACTION_URI:
            raw.FPDFLink_GetAnnotRect(link, box)
            bottom, top = sorted((box.bottom, box.top))
            words = text.get_text_bounded(box.left, bottom, box.right, top).split()
            url = _string(raw.FPDFAction_GetURIPath, page.pdf, action, encoding="utf-8")
            yield url, " ".join(words).translate(_LEFT_OVER)


def _outline(document: pdfium.PdfDocument) -> dict[int, list[_Bookmark]]:
    """The bookmarks of each page. Level 1 is left to the document's title."""
    outline = defaultdict(list)
    for entry in document.get_toc():
        title = " ".join(_string(raw.FPDFBookmark_GetTitle, entry).split())
        if _letters(title) and (target := entry.get_dest()) and target.get_index() is not None:
            mode, place = target.get_view()
            y = place[1] if mode == raw.PDFDEST_VIEW_XYZ and place[1:] else 0
            bookmark = _Bookmark(title, min(entry.level + 2, 6), y or math.inf)
            outline[target.get_index()].append(bookmark)
    return outline


def _mark_large_type(pages: Sequence[_Page], *, has_outline: bool) -> None:
    """Each size above the running text's is a level. An outline outranks all but the cover."""
    characters: Counter[float] = Counter()
    for page in pages:
        for line in page.lines:
            characters[line.size] += len(line.text)
    # In a tie, or in a file of a few lines, the smaller type is the running text.
    usual = min(size for size, count in characters.items() if 2 * count >= max(characters.values()))
    larger = sorted(
        (each for each in characters if each > _MIN_HEADING_SCALE * usual), reverse=True
    )
    levels = {size: min(level, 6) for level, size in enumerate(larger, 1)}
    for line in pages[0].lines:
        line.level = levels.get(line.size, 0)
    if cover := min((line.level for line in pages[0].lines if line.level), default=0):
        for line in pages[0].lines:
            line.level = 1 if line.level == cover else line.level
    for page in pages[1:]:
        for line in page.lines:
            if level := levels.get(line.size):
                line.level = max(level, _MINOR_HEADING) if has_outline else level


def _mark_bookmark(lines: list[_Line], bookmark: _Bookmark) -> None:
    """Make a heading of the lines that spell the bookmark, or else add one where it points."""
    wanted = _letters(bookmark.title)
    spellings = []
    for start, line in enumerate(lines):
        for opening in _openings(line.text):
            end = start + 1
            while opening and opening != wanted and wanted.startswith(opening):
                if end == min(len(lines), start + _MAX_HEADING_LINES):
                    break
                opening, end = opening + _letters(lines[end].text), end + 1
            if opening == wanted:
                spellings.append(lines[start:end])
    if spellings:  # a running head may spell it too, in smaller type
        for line in max(spellings, key=lambda each: (each[0].size, -abs(each[0].y - bookmark.y))):
            line.level = 1 if line.level == 1 else bookmark.level
    else:
        below = next((at for at, line in enumerate(lines) if line.y <= bookmark.y), len(lines))
        lines.insert(below, _Line(bookmark.title, 0, bookmark.y, bookmark.level))


@lru_cache(maxsize=1024)
def _openings(line: str) -> set[str]:
    """The line's letters, with and without the number of its section."""
    number = _SECTION_NUMBER.match(line)
    return {_letters(line), _letters(line[number.end() :])} if number else {_letters(line)}


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text).casefold()


def _rejoin(first: str, second: str, words: set[str], compounds: set[str]) -> str:
    """Undo the hyphen at a line's end, unless the document shows that it joins two words."""
    joined, hyphenated = first + second, f"{first}-{second}"
    if joined.lower() in words:
        return joined
    is_compound = (
        hyphenated.lower() in compounds
        or not (first[-1] + second[0]).isalpha()
        or (first[-1].islower() and second[0].isupper())
        or (min(len(first), len(second)) > 3 and {first.lower(), second.lower()} <= words)
    )
    return hyphenated if is_compound else joined
