"""Text, URL lists and tables that users supply, however their editor or spreadsheet saved them."""

import codecs
import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from crawler.errors import LinkvaneError, UnreadableError
from crawler.formats.encoding import decode_text

MAX_WHOLE_FILE_BYTES = 512 * 2**20

_CHUNK_BYTES = 2**20
_FENCE = re.compile(r"(\s*)```\w* *(?=\n)")
_ADDRESS = re.compile(
    r"https?://\S.*|(?:localhost|[\w-]+(?:\.[\w-]+)*\.(?:[^\W\d_]{2,}|\d+))(?::\d+)?(?:/.*)?",
    re.IGNORECASE,
)
# A comma or semicolon may be part of an address, so it ends one only in these contexts.
_split_cells = re.compile(r"""\t|\s+#|[,;|]*\s*"|[,;|]+(?:\s|$)|[,;|](?=https?://)""").split
_SEPARATORS = "\t,;|"
_ROWS_SEARCHED_FOR_HEADER = 20
_MAX_CELL_LENGTH = 2**30
_SENTINEL_ROW = "end"


@dataclass(frozen=True)
class Row:
    """One row of a table: its line in the file, and its cells by column name."""

    line: int
    cells: Mapping[str, str]

    def __getitem__(self, column: str) -> str:
        """The cell without surrounding space; empty if the row or the table lacks the column."""
        return self.cells.get(column, "")


def read_text_file(path: str | Path) -> str:
    """The file's text, in whatever encoding it was saved, with newlines for line ends."""
    with _opened(path) as file:
        data = bytearray()
        while chunk := file.read(_CHUNK_BYTES):
            data += chunk
            if len(data) > MAX_WHOLE_FILE_BYTES:
                raise UnreadableError(
                    f"Cannot read {path}: it holds more than {MAX_WHOLE_FILE_BYTES >> 20} MB. "
                    "Split it, or save records as JSON Lines in UTF-8."
                )
    return _without_fence(decode_text(bytes(data)).removesuffix("\x1a"))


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


def read_table(
    path: str | Path,
    columns: Mapping[str, Sequence[str]],
    *,
    optional: Sequence[str] = (),
    headerless: bool = False,
    others: bool = False,
) -> list[Row]:
    """The rows below the header.

    `columns` maps each column's name to the other names that a header may give it, best first;
    case, spaces and punctuation make no difference. With `headerless`, a file that has no such
    header is read as holding the columns in the order given. With `others`, further columns are
    kept too, under the header's own labels.
    """
    text = read_text_file(path)
    csv.field_size_limit(_MAX_CELL_LENGTH)
    required = [name for name in columns if name not in optional]
    if header := _find_header(text, columns, required):
        for index, label in enumerate(header.labels if others else ()):
            if label and index not in header.indexes.values():
                header.indexes.setdefault(label, index)
        return _rows_below(header, text, path)
    if headerless and (header := _assume_header(text, list(columns), len(required))):
        return _rows_below(header, text, path)
    raise UnreadableError(
        f"{path} has no header row that names the columns {', '.join(required or columns)}. "
        "Add one, with commas, semicolons or tabs between the names."
    )


def find_columns(header: Sequence[str], columns: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """The index in the header of each column that it names."""
    labels = [_label_key(cell) for cell in header]
    return {
        name: labels.index(found[0])
        for name, others in columns.items()
        if (found := [label for label in map(_label_key, (name, *others)) if label in labels])
    }


@dataclass(frozen=True)
class _Header:
    separator: str
    line: int
    indexes: dict[str, int]
    labels: list[str]


def _find_header(
    text: str, columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> _Header | None:
    """Of the first rows, split at each separator in turn, the one that names the most columns."""
    candidates = []
    for separator in _SEPARATORS:
        for line, cells in _first_rows(text, separator):
            indexes = find_columns(cells, columns)
            if indexes and all(name in indexes for name in required):
                candidates.append(_Header(separator, line, indexes, cells))
    return max(candidates, key=lambda each: (len(each.indexes), -each.line), default=None)


def _assume_header(text: str, names: list[str], min_width: int) -> _Header | None:
    for separator in _SEPARATORS:
        widths = [len(cells) for _, cells in _first_rows(text, separator)]
        if widths and min(widths) >= min_width:
            indexes = {name: index for index, name in enumerate(names)}
            return _Header(separator, 0, indexes, [""] * max(widths))
    return None


def _rows_below(header: _Header, text: str, path: str | Path) -> list[Row]:
    rows, width = [], len(header.labels)
    for line, cells in _all_rows(text, header.separator, path):
        if line <= header.line:
            continue
        if any(cells[width:]):
            raise UnreadableError(
                f"{path}, line {line}: {len(cells)} cells in a table of {width} columns. "
                f"Put double quotes around a cell that contains {header.separator!r}."
            )
        cells += [""] * width
        rows.append(Row(line, {name: cells[index] for name, index in header.indexes.items()}))
    return rows


def _all_rows(text: str, separator: str, path: str | Path) -> list[tuple[int, list[str]]]:
    """An unclosed quote swallows the rest of the file, which shows when the sentinel is gone."""
    *rows, (line, last) = _nonblank_rows(f"{text}\n{_SENTINEL_ROW}", separator)
    if last == [_SENTINEL_ROW]:
        return rows
    if separator == "\t":  # such files are often written with no quoting at all
        return list(_nonblank_rows(text, separator, quoted=False))
    raise UnreadableError(
        f"{path}, line {line}: a double quote is never closed. "
        "Close it, and write one that is part of the text twice."
    )


def _first_rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    return islice(_nonblank_rows(text[:100_000], separator), _ROWS_SEARCHED_FOR_HEADER)


def _nonblank_rows(
    text: str, separator: str, *, quoted: bool = True
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        io.StringIO(text),
        delimiter=separator,
        skipinitialspace=True,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    line = 1
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells):
            yield line, cells
        line = reader.line_num + 1


def _label_key(label: str) -> str:
    return re.sub(r"[\W_]+", "", label).casefold()
