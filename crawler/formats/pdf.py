"""A PDF as HTML. Bookmarks and large type give the headings, and each page can be linked to.

The conversion runs in a child process, so that a file that hangs or exhausts memory can be stopped.
"""

import io
import json
import logging
import math
import os
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from html import escape
from itertools import groupby
from typing import NamedTuple

from pypdf import PageObject, PdfReader
from pypdf.errors import DependencyError, FileNotDecryptedError
from pypdf.generic import Destination

from crawler.errors import UnreadableError
from crawler.formats.markup import html_head
from crawler.formats.plain import linked_text

MAX_SECONDS = 60
MAX_MEMORY_BYTES = 2 * 2**30

_MIN_HEADING_SCALE = 1.15  # times the size of the running text
_MAX_HEADING_LENGTH = 200
# What programs write for a title when the author gave none.
_NOT_A_TITLE = re.compile(r"Microsoft \w+ - .*|.*\.(?:docx?|dvi|indd|odt|pdf|qxd|tex)", re.I)
_BROKEN_WORD = re.compile(r"\b([^\W\d_]+)[-\u00ad\u2010]\n([^\W\d_]+)")


class _Span(NamedTuple):
    text: str
    size: float
    x: float
    y: float


class _Line(NamedTuple):
    text: str
    size: float  # of its smallest type


class _Page(NamedTuple):
    lines: list[_Line]
    links: list[tuple[str, str]]  # URL and text


def pdf_to_html(body: bytes) -> str:
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=body,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            capture_output=True,
            timeout=MAX_SECONDS,
            check=True,
        )
    except subprocess.TimeoutExpired:
        raise UnreadableError(f"the PDF takes more than {MAX_SECONDS} s to read") from None
    except subprocess.CalledProcessError as error:
        raise UnreadableError(f"the PDF reader stopped with status {error.returncode}") from None
    result: dict[str, str] = json.loads(child.stdout)
    if "error" in result:
        raise UnreadableError(result["error"])
    return result["html"]


def _convert(body: bytes) -> str:
    reader = PdfReader(io.BytesIO(body))
    pages = [_read_page(page) for page in reader.pages]
    lines = [line for page in pages for line in page.lines]
    if not lines:
        raise UnreadableError("the PDF holds no text; a scan needs OCR first")
    bookmarks: dict[str, int] = {}
    with suppress(Exception):  # a damaged outline is no reason to lose the text
        bookmarks = dict(_bookmarks(reader.outline, 1))
    levels = _levels_by_size(lines)
    unbroken = _BROKEN_WORD.sub(" ", "\n".join(line.text for line in lines))
    words = set(re.findall(r"\w+", unbroken.lower()))
    html = [_head(reader)]
    for number, page in enumerate(pages, 1):
        anchor = f"page={number}"
        html.append(f'<hr data-section="{anchor}">')
        for level, text in _blocks(page.lines, levels, bookmarks):
            text = _BROKEN_WORD.sub(lambda halves: _rejoin(halves[1], halves[2], words), text)
            heading = f'<h{level} id="{anchor}">{escape(text)}</h{level}>'
            html.append(heading if level else f"<p>{linked_text(text)}</p>")
        html += (f'<area href="{escape(to)}" alt="{escape(text)}">' for to, text in page.links)
    return "\n".join(html)


def _head(reader: PdfReader) -> str:
    head = {"language": str(reader.root_object.get("/Lang", ""))}
    with suppress(Exception):  # keep the fields that come before a damaged one
        if info := reader.metadata:
            title = str(info.title or "")
            head["title"] = "" if _NOT_A_TITLE.fullmatch(title) else title
            head["description"] = str(info.subject or "")
            head["date"] = str(info.modification_date or info.creation_date or "")
    return html_head(**head)


def _read_page(page: PageObject) -> _Page:
    spans: list[_Span] = []

    def visit(text: str, cm: Sequence[float], tm: Sequence[float], _: object, size: float) -> None:
        scale = math.hypot(tm[2], tm[3]) * math.hypot(cm[2], cm[3])
        x, y = tm[4] * cm[0] + tm[5] * cm[2] + cm[4], tm[4] * cm[1] + tm[5] * cm[3] + cm[5]
        spans.append(_Span(text, round(size * scale, 1), x, y))

    page.extract_text(visitor_text=visit)
    links: list[tuple[str, str]] = []
    with suppress(Exception):
        links.extend(_links(page, spans))
    return _Page(list(_lines(spans)), links)


def _lines(spans: Sequence[_Span]) -> Iterator[_Line]:
    text = ""
    sizes: list[float] = []
    for span in [*spans, _Span("\n", 0, 0, 0)]:
        for number, part in enumerate(span.text.split("\n")):
            if number:
                if sizes:
                    yield _Line(" ".join(text.split()), min(sizes))
                text, sizes = "", []
            text += part
            if part.strip():
                sizes.append(span.size)


def _links(page: PageObject, spans: Sequence[_Span]) -> Iterator[tuple[str, str]]:
    for reference in page.annotations or ():
        annotation = reference.get_object()
        action = annotation["/A"] if "/A" in annotation else {}  # noqa: SIM401 (get() does not resolve references)
        if "/URI" in action:
            left, bottom, right, top = map(float, annotation["/Rect"])
            bottom, top = sorted((bottom, top))
            covered = (p.text for p in spans if left - 4 <= p.x < right and bottom <= p.y <= top)
            yield str(action["/URI"]), " ".join("".join(covered).split())


def _bookmarks(outline: Iterable[object], level: int) -> Iterator[tuple[str, int]]:
    for item in outline:
        if isinstance(item, list):
            yield from _bookmarks(item, level + 1)
        elif isinstance(item, Destination) and item.title:
            yield " ".join(item.title.split()), level


def _levels_by_size(lines: Sequence[_Line]) -> dict[float, int]:
    """A heading level for each size of type that is larger than the running text's."""
    characters: Counter[float] = Counter()
    for text, size in lines:
        characters[size] += len(text)
    usual = characters.most_common(1)[0][0]
    larger = sorted(
        (size for size in characters if size > _MIN_HEADING_SCALE * usual), reverse=True
    )
    return {size: min(level, 6) for level, size in enumerate(larger, 1)}


def _blocks(
    lines: Sequence[_Line], levels: Mapping[float, int], bookmarks: Mapping[str, int]
) -> Iterator[tuple[int, str]]:
    """A page's headings with their levels, and the text between them at level 0."""

    def level_of(line: _Line) -> int:
        text, size = line
        return levels.get(size) or (min(bookmarks[text] + 1, 6) if text in bookmarks else 0)

    for level, group in groupby(lines, level_of):
        text = "\n".join(text for text, _ in group)
        yield level if len(text) <= _MAX_HEADING_LENGTH else 0, text


def _rejoin(first: str, second: str, words: set[str]) -> str:
    """Undo the hyphen at a line's end, unless it seems to join two words."""
    is_one_word = (first + second).lower() in words
    are_two_words = second[0].isupper() or {first.lower(), second.lower()} <= words
    return first + second if is_one_word or not are_two_words else f"{first}-{second}"


def main() -> None:
    """The child process: a PDF on standard input, its HTML or an error as JSON on the output."""
    logging.disable()
    with suppress(ImportError, ValueError, OSError):  # not every system can limit memory
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    try:
        result = {"html": _convert(sys.stdin.buffer.read())}
    except UnreadableError as error:
        result = {"error": str(error)}
    except (FileNotDecryptedError, DependencyError):
        result = {"error": "the PDF is protected by a password"}
    except MemoryError:
        result = {"error": f"the PDF needs more than {MAX_MEMORY_BYTES >> 30} GB to read"}
    except Exception as error:
        result = {"error": f"the PDF is damaged ({str(error)[:200]})"}
    json.dump(result, sys.stdout)


if __name__ == "__main__":
    main()
