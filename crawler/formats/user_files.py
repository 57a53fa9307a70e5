"""Text, URL lists and workbooks that users supply, however their program saved them."""

import codecs
import csv
import gzip
import io
import json
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crawler.errors import LinkvaneError, UnreadableError
from crawler.formats.encoding import decode_text
from crawler.formats.media import require_library

MAX_WHOLE_FILE_BYTES = 512 * 2**20

NumberedRow = tuple[int, list[str]]
"""The cells of a row, with the number of its first line."""

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_CHUNK_BYTES = 2**20
_FENCE = re.compile(r"(\s*)```\w* *(?=\n)")
_ADDRESS = re.compile(
    r"https?://\S.*|(?:localhost|[\w-]+(?:\.[\w-]+)*\.(?:[^\W\d_]{2,}|\d+))(?::\d+)?(?:/.*)?",
    re.IGNORECASE,
)
# A comma or semicolon may be part of an address, so it ends one only in these contexts.
_split_cells = re.compile(r"""\t|\s+#|[,;|]*\s*"|[,;|]+(?:\s|$)|[,;|](?=https?://)""").split


def read_text_file(path: str | Path) -> str:
    """The file's text, in whatever encoding it was saved, with newlines for line ends.

    A workbook gives its rows as lines, with tabs between the cells.
    """
    if is_workbook(path):
        return "".join(map(_as_lines, read_sheets(path).values()))
    return _without_fence(decode_text(_read_bytes(path)).removesuffix("\x1a"))


def is_workbook(path: str | Path) -> bool:
    return str(path).lower().endswith(_WORKBOOKS)


def read_sheets(path: str | Path) -> dict[str, list[NumberedRow]]:
    """The rows that hold anything, by the name of their sheet."""
    from crawler.formats.isolation import read_isolated

    body = _read_bytes(path)
    try:
        require_library("python_calamine", "files")
        sheets = read_isolated("crawler.formats.spreadsheet:workbook_to_json", body, "spreadsheet")
    except UnreadableError as error:
        raise UnreadableError(f"Cannot read {path}: {error}.") from error
    return {name: list(map(tuple, rows)) for name, rows in json.loads(sheets).items()}


def _as_lines(rows: list[NumberedRow]) -> str:
    lines = [""] * rows[-1][0]
    for number, cells in rows:
        lines[number - 1] = "\t".join(" ".join(cell.split()) for cell in cells).rstrip()
    return "\n".join(lines) + "\n"


def _read_bytes(path: str | Path) -> bytes:
    with _opened(path) as file:
        data = bytearray()
        while chunk := file.read(_CHUNK_BYTES):
            data += chunk
            if len(data) > MAX_WHOLE_FILE_BYTES:
                raise UnreadableError(
                    f"Cannot read {path}: it holds more than {MAX_WHOLE_FILE_BYTES >> 20} MB. "
                    "Split it, or save records as JSON Lines in UTF-8."
                )
    return bytes(data)


def _without_fence(text: str) -> str:
    """Remove a Markdown code fence around the whole text, without changing line numbers."""
    opening = _FENCE.match(text)
    if opening and (rest := text[opening.end() :].rstrip()).endswith("\n```"):
        return opening[1] + rest.removesuffix("```")
    return text


def read_lines(path: Path) -> Iterator[str]:
    """The lines of `read_text_file`. A UTF-8 file is never held in memory whole."""
    if not _is_utf8(path):
        yield from io.StringIO(read_text_file(path))
        return
    with _opened(path) as file:
        yield from io.TextIOWrapper(file, encoding="utf-8-sig")  # type: ignore[type-var]


def read_url_list(path: str | Path) -> list[str]:
    """The addresses in a file, one to a line.

    Comments, blank rows, a title, a header and a spreadsheet's further columns are passed over.
    """
    lines = [line for line in read_text_file(path).split("\n") if not line.lstrip().startswith("#")]
    rows = _as_table(lines, is_csv=".csv" in str(path).lower()) or map(_split_cells, lines)
    urls = list(dict.fromkeys(filter(None, map(_address_among, rows))))
    if not urls:
        raise LinkvaneError(f"{path} holds no address. Write one URL on each line.")
    return urls


def _as_table(lines: list[str], *, is_csv: bool) -> list[list[str]]:
    """The cells of each line, if a header or the file's name shows that there are columns."""
    for separator in ",;|":
        try:
            rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue
        addressed = [row for row in rows if _address_among(row)]
        widths = {len(row) for row in addressed}
        if len(widths) == 1 and widths != {1}:
            above = rows[: rows.index(addressed[0])]
            if is_csv or any(len(row) in widths for row in above):
                return [r if _address_among(r) else _split_cells("\t".join(r)) for r in rows]
    return []


def _address_among(cells: list[str]) -> str | None:
    """Prefer a URL with a scheme to a bare host name, which may be a title such as `Node.js`."""
    found = [cell for cell in map(str.strip, cells) if _ADDRESS.fullmatch(cell)]
    return min(found, key=lambda cell: "://" not in cell, default=None)


@contextmanager
def _opened(path: str | Path) -> Iterator[io.BufferedIOBase]:
    try:
        is_gzip = str(path).lower().endswith(".gz")
        with gzip.open(path) if is_gzip else Path(path).open("rb") as file:
            yield file
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise UnreadableError(f"Cannot read {path}: {cause}.") from error


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with _opened(path) as file:
        try:
            while chunk := file.read(_CHUNK_BYTES):
                if "\0" in decoder.decode(chunk):
                    return False
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return False
    return True
