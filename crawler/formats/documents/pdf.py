"""A PDF as HTML. Bookmarks and large type give the headings, and each page can be linked to."""

import json
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

from crawler.formats.documents.head import html_head
from crawler.formats.documents.plain import linked_text
from crawler.formats.errors import UnreadableError, import_reader

MAX_SECONDS = 60

_LARGER_THAN_TEXT = 1.15
_LONGEST_HEADING = 200
# What programs write for a title when the author gave none.
_NOT_A_TITLE = re.compile(r"Microsoft \w+ - .*|.*\.(?:docx?|dvi|indd|odt|pdf|qxd|tex)", re.I)
_BROKEN_WORD = re.compile(r"\b([^\W\d_]+)[-\u00ad\u2010]\n([^\W\d_]+)")


def pdf_to_html(body: bytes) -> str:
    scan = _scan(body)
    lines = [line for page in scan["pages"] for line in page["lines"]]
    if not lines:
        raise UnreadableError("the PDF holds no text; a scan needs OCR first")
    if _NOT_A_TITLE.fullmatch(scan["head"].get("title", "")):
        del scan["head"]["title"]
    levels = _levels_by_size(lines)
    unbroken = _BROKEN_WORD.sub(" ", "\n".join(text for text, _ in lines))
    words = set(re.findall(r"\w+", unbroken.lower()))
    html = [html_head(**scan["head"])]
    for number, page in enumerate(scan["pages"], 1):
        anchor = f"page={number}"
        html.append(f'<hr data-section="{anchor}">')
        for level, text in _blocks(page["lines"], levels, scan["bookmarks"]):
            text = _BROKEN_WORD.sub(lambda halves: _mended(halves[1], halves[2], words), text)
            heading = f'<h{level} id="{anchor}">{escape(text)}</h{level}>'
            html.append(heading if level else f"<p>{linked_text(text)}</p>")
        html += (f'<area href="{escape(to)}" alt="{escape(text)}">' for to, text in page["links"])
    return "\n".join(html)


def _scan(body: bytes) -> dict[str, Any]:
    import_reader("pypdf")
    command = [sys.executable, "-P", str(Path(__file__).with_name("pdf_scan.py"))]
    try:
        done = subprocess.run(
            command, input=body, capture_output=True, timeout=MAX_SECONDS, check=True
        )
    except subprocess.TimeoutExpired:
        raise UnreadableError(f"the PDF takes more than {MAX_SECONDS} s to read") from None
    except subprocess.CalledProcessError as error:
        raise UnreadableError(f"the PDF reader stopped with status {error.returncode}") from None
    scan: dict[str, Any] = json.loads(done.stdout)
    if "error" in scan:
        raise UnreadableError(scan["error"])
    return scan


def _levels_by_size(lines: Sequence[tuple[str, float]]) -> dict[float, int]:
    """A heading level for each size of type that is larger than the running text's."""
    characters: Counter[float] = Counter()
    for text, size in lines:
        characters[size] += len(text)
    usual = characters.most_common(1)[0][0]
    larger = sorted((size for size in characters if size > _LARGER_THAN_TEXT * usual), reverse=True)
    return {size: min(level, 6) for level, size in enumerate(larger, 1)}


def _blocks(
    lines: Sequence[tuple[str, float]], levels: Mapping[float, int], bookmarks: Mapping[str, int]
) -> Iterator[tuple[int, str]]:
    """A page's headings with their levels, and the text between them at level 0."""

    def level_of(line: tuple[str, float]) -> int:
        text, size = line
        return levels.get(size) or (min(bookmarks[text] + 1, 6) if text in bookmarks else 0)

    for level, group in groupby(lines, level_of):
        text = "\n".join(text for text, _ in group)
        yield level if len(text) <= _LONGEST_HEADING else 0, text


def _mended(first: str, second: str, words: set[str]) -> str:
    """Undo the hyphen at a line's end, unless it seems to join two words."""
    is_one_word = (first + second).lower() in words
    are_two_words = second[0].isupper() or {first.lower(), second.lower()} <= words
    return first + second if is_one_word or not are_two_words else f"{first}-{second}"
