"""Tables in CSV or TSV files, with any separator, header case, blank rows or title rows."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from crawler.formats.errors import UnreadableError
from crawler.formats.user_files import read_text_file

_SEPARATORS = "\t,;|"
_ROWS_SEARCHED_FOR_HEADER = 20
_LONGEST_CELL = 2**30
_END_MARK = "end"


@dataclass(frozen=True)
class Row:
    """One row of a table: its line in the file, and its cells by column name."""

    line: int
    cells: Mapping[str, str]

    def __getitem__(self, column: str) -> str:
        """The cell without surrounding space; empty if the row or the table lacks the column."""
        return self.cells.get(column, "")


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
    csv.field_size_limit(_LONGEST_CELL)
    required = [name for name in columns if name not in optional]
    if header := _find_header(text, columns, required):
        if others:
            header.name_other_columns()
        return _rows_below(header, text, path)
    if headerless and (header := _assume_header(text, list(columns), len(required))):
        return _rows_below(header, text, path)
    raise UnreadableError(
        f"{path} has no header row that names the columns {', '.join(required or columns)}. "
        "Add one, with commas, semicolons or tabs between the names."
    )


def find_columns(header: Sequence[str], columns: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """The place in the header of each column that it names."""
    labels = [_plain(cell) for cell in header]
    return {
        name: labels.index(found[0])
        for name, others in columns.items()
        if (found := [label for label in map(_plain, (name, *others)) if label in labels])
    }


@dataclass(frozen=True)
class _Header:
    separator: str
    line: int
    places: dict[str, int]
    labels: list[str]

    def name_other_columns(self) -> None:
        for place, label in enumerate(self.labels):
            if label and place not in self.places.values():
                self.places.setdefault(label, place)


def _find_header(
    text: str, columns: Mapping[str, Sequence[str]], required: Sequence[str]
) -> _Header | None:
    """The early row, under whichever separator, that names the most columns."""
    candidates = []
    for separator in _SEPARATORS:
        for line, cells in _first_rows(text, separator):
            places = find_columns(cells, columns)
            if places and all(name in places for name in required):
                candidates.append(_Header(separator, line, places, cells))
    return max(candidates, key=lambda each: (len(each.places), -each.line), default=None)


def _assume_header(text: str, names: list[str], least_width: int) -> _Header | None:
    for separator in _SEPARATORS:
        widths = [len(cells) for _, cells in _first_rows(text, separator)]
        if widths and min(widths) >= least_width:
            places = {name: place for place, name in enumerate(names)}
            return _Header(separator, 0, places, [""] * max(widths))
    return None


def _rows_below(header: _Header, text: str, path: str | Path) -> list[Row]:
    rows, width = [], len(header.labels)
    for line, cells in _whole_rows(text, header.separator, path):
        if line <= header.line:
            continue
        if any(cells[width:]):
            raise UnreadableError(
                f"{path}, line {line}: {len(cells)} cells in a table of {width} columns. "
                f"Put double quotes around a cell that contains {header.separator!r}."
            )
        cells += [""] * width
        rows.append(Row(line, {name: cells[place] for name, place in header.places.items()}))
    return rows


def _whole_rows(text: str, separator: str, path: str | Path) -> list[tuple[int, list[str]]]:
    """A quote that is never closed would silently make one cell of the rest of the file."""
    *rows, (line, last) = _filled_rows(f"{text}\n{_END_MARK}", separator)
    if last == [_END_MARK]:
        return rows
    if separator == "\t":  # such files are often written with no quoting at all
        return list(_filled_rows(text, separator, quoted=False))
    raise UnreadableError(
        f"{path}, line {line}: a double quote is never closed. "
        "Close it, and write one that is part of the text twice."
    )


def _first_rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    return islice(_filled_rows(text[:100_000], separator), _ROWS_SEARCHED_FOR_HEADER)


def _filled_rows(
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


def _plain(label: str) -> str:
    return re.sub(r"[\W_]+", "", label).casefold()
