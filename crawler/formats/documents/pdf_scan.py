"""Lists a PDF's lines, links and bookmarks: a PDF on standard input, JSON on standard output.

It runs as a process of its own, so that a file that never finishes parsing can be stopped.
"""

import io
import json
import logging
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from pypdf import PageObject, PdfReader
from pypdf.errors import DependencyError, FileNotDecryptedError

MAX_MEMORY_BYTES = 2 * 2**30


class _Piece(NamedTuple):
    text: str
    size: float
    x: float
    y: float


def scan(body: bytes) -> dict[str, object]:
    reader = PdfReader(io.BytesIO(body))
    pages = [_scan_page(page) for page in reader.pages]
    head = {"language": str(reader.root_object.get("/Lang", ""))}
    bookmarks: list[tuple[str, int]] = []
    with suppress(Exception):  # damaged metadata is no reason to lose the text
        bookmarks = list(_bookmarks(reader.outline, 1))
    with suppress(Exception):
        if info := reader.metadata:
            head |= {"title": str(info.title or ""), "description": str(info.subject or "")}
            head["date"] = str(info.modification_date or info.creation_date or "")
    return {"head": head, "bookmarks": dict(bookmarks), "pages": pages}


def _scan_page(page: PageObject) -> dict[str, object]:
    pieces: list[_Piece] = []

    def visit(text: str, cm: Sequence[float], tm: Sequence[float], _: object, size: float) -> None:
        scale = math.hypot(tm[2], tm[3]) * math.hypot(cm[2], cm[3])
        x, y = tm[4] * cm[0] + tm[5] * cm[2] + cm[4], tm[4] * cm[1] + tm[5] * cm[3] + cm[5]
        pieces.append(_Piece(text, round(size * scale, 1), x, y))

    page.extract_text(visitor_text=visit)
    links: list[tuple[str, str]] = []
    with suppress(Exception):
        links.extend(_links(page, pieces))
    return {"lines": list(_lines(pieces)), "links": links}


def _lines(pieces: Sequence[_Piece]) -> Iterator[tuple[str, float]]:
    """Each line with the size of its smallest type."""
    text = ""
    sizes: list[float] = []
    for piece in [*pieces, _Piece("\n", 0, 0, 0)]:
        for number, part in enumerate(piece.text.split("\n")):
            if number:
                if sizes:
                    yield " ".join(text.split()), min(sizes)
                text, sizes = "", []
            text += part
            if part.strip():
                sizes.append(piece.size)


def _links(page: PageObject, pieces: Sequence[_Piece]) -> Iterator[tuple[str, str]]:
    for reference in page.annotations or ():
        annotation = reference.get_object()
        action = annotation["/A"] if "/A" in annotation else {}  # noqa: SIM401 (get() does not resolve references)
        if "/URI" in action:
            left, bottom, right, top = map(float, annotation["/Rect"])
            bottom, top = sorted((bottom, top))
            covered = (p.text for p in pieces if left - 4 <= p.x < right and bottom <= p.y <= top)
            yield str(action["/URI"]), " ".join("".join(covered).split())


def _bookmarks(outline: Sequence[Any], level: int) -> Iterator[tuple[str, int]]:
    for item in outline:
        if isinstance(item, list):
            yield from _bookmarks(item, level + 1)
        else:
            yield " ".join(item.title.split()), level


def _limit_memory() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system can
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))


def main() -> None:
    logging.disable()
    _limit_memory()
    try:
        answer = scan(sys.stdin.buffer.read())
    except (FileNotDecryptedError, DependencyError):
        answer = {"error": "the PDF is protected by a password"}
    except MemoryError:
        answer = {"error": f"the PDF needs more than {MAX_MEMORY_BYTES >> 30} GB to read"}
    except Exception as error:
        answer = {"error": f"the PDF is damaged ({str(error)[:200]})"}
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
