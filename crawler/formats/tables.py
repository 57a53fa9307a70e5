"""Tables that users supply: text with any usual separator, or the sheets of a workbook."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from crawler.errors import UnreadableError
from crawler.formats.user_files import NumberedRow, is_workbook, read_sheets, read_text_file

Columns = Mapping[str, Sequence[str]]
"""Each column's name, with the other names that a header may give it, best first."""

_SEPARATORS = "\t,;|"
_ROWS_SEARCHED_FOR_HEADER = 20
_MAX_CELL_LENGTH = 2**30
_NUMBER = re.compile(r"[\d.,:/ -]+")
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


@dataclass(frozen=True)
class Row:
    """One row of a table: its line in the file, and its cells by column name."""

    line: int
    cells: Mapping[str, str]

    def __getitem__(self, column: str) -> str:
        """The cell without surrounding space; empty if the row or the table lacks the column."""
        return self.cells.get(column, "")


@dataclass(frozen=True)
class Header:
    line: int  # 0 for a header that is only assumed
    indexes: dict[str, int]  # of the columns that it names
    labels: list[str]

    def rows_below(self, rows: Iterable[NumberedRow], *, others: bool = False) -> list[Row]:
        indexes = dict(self.indexes)
        for index, label in enumerate(self.labels if others else ()):
            if index not in self.indexes.values():
                indexes[label if label and label not in indexes else f"column {index + 1}"] = index
        padding = [""] * (max(indexes.values()) + 1)
        padded = ((line, cells + padding) for line, cells in rows if line > self.line)
        return [Row(line, {name: row[at] for name, at in indexes.items()}) for line, row in padded]


def read_table(
    path: str | Path,
    columns: Columns,
    *,
    optional: Sequence[str] = (),
    headerless: bool = False,
    others: bool = False,
) -> list[Row]:
    """The rows below the header. Of a workbook, the sheets that name the most columns are read.

    `columns` maps each column's name to the other names that a header may give it, best first;
    case, spaces and punctuation make no difference. With `headerless`, a file that has no such
    header is read as holding the columns in the order given. With `others`, further columns are
    kept too, under the header's own labels.
    """
    required = [name for name in columns if name not in optional]
    if is_workbook(path):
        text, readings = "", read_sheets(path)
    else:
        text = read_text_file(path)
        csv.field_size_limit(_MAX_CELL_LENGTH)
        readings = {separator: _first_rows(text, separator) for separator in _SEPARATORS}
    headers = {key: find_header(rows, columns, required) for key, rows in readings.items()}
    if headerless and not any(headers.values()):
        headers = {key: _assume_header(rows, columns, required) for key, rows in readings.items()}
    found = {key: header for key, header in headers.items() if header}
    if not found:
        raise UnreadableError(
            f"{path} has no header row that names the columns {', '.join(required or columns)}"
            f"{'' if required else ', or some of them'}. Add one as the first row."
        )
    best = max(found, key=lambda key: (len(found[key].indexes), -found[key].line))
    if not is_workbook(path):
        rows = _all_rows(text, best, len(found[best].labels), path)
        return found[best].rows_below(_fitting(rows, found[best], best, path), others=others)
    return [
        row
        for sheet, header in found.items()
        if len(header.indexes) == len(found[best].indexes)
        for row in header.rows_below(readings[sheet], others=others)
    ]


def find_columns(header: Sequence[str], columns: Columns) -> dict[str, int]:
    """The index in the header of each column that it names."""
    labels = [_label_key(cell) for cell in header]
    return {
        name: labels.index(found[0])
        for name, others in columns.items()
        if (found := [label for label in map(_label_key, (name, *others)) if label in labels])
    }


def find_header(
    rows: Sequence[NumberedRow], columns: Columns, required: Sequence[str] = ()
) -> Header | None:
    """Of the first rows, the one that names the most columns."""
    candidates = []
    for number, (line, cells) in enumerate(rows[:_ROWS_SEARCHED_FOR_HEADER]):
        header = Header(line, find_columns(cells, columns), cells)
        names_enough = header.indexes and all(name in header.indexes for name in required)
        if names_enough and not _is_data(header, rows[:number]):
            candidates.append(header)
    return max(candidates, key=lambda each: (len(each.indexes), -each.line), default=None)


def _is_data(header: Header, above: Sequence[NumberedRow]) -> bool:
    """Whether this is a row of data in which a cell happens to say "Summary" or "Name"."""
    width, named = _filled(header.labels), len(header.indexes)
    if named < 3 and _NUMBER.fullmatch(header.labels[0]):
        return True
    as_wide = [line for line, cells in above if _filled(cells) >= width]
    if not as_wide or (named > 1 and 2 * named >= width):
        return False
    signs_of_a_title = (len(as_wide) == 1, width == 1, above[-1][0] < header.line - 1)
    return sum(signs_of_a_title) < 2


def _filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _assume_header(
    rows: Sequence[NumberedRow], columns: Columns, required: Sequence[str]
) -> Header | None:
    widths = [len(cells) for _, cells in rows]
    if not widths or min(widths) < len(required):
        return None
    return Header(0, {name: index for index, name in enumerate(columns)}, [""] * max(widths))


def _fitting(
    rows: Iterable[NumberedRow], header: Header, separator: str, path: str | Path
) -> Iterator[NumberedRow]:
    width = len(header.labels)
    for line, cells in rows:
        if line > header.line and any(cells[width:]):
            raise UnreadableError(
                f"{path}, line {line}: {len(cells)} cells in a table of {width} columns. "
                f"Put double quotes around a cell that contains {separator!r}."
            )
        yield line, cells


def _first_rows(text: str, separator: str) -> list[NumberedRow]:
    rows = _quoted_rows(_LINE.findall(text, 0, 100_000), separator, 0)
    filled = ((start + 1, cells) for start, _, cells in rows if any(cells))
    return list(islice(filled, _ROWS_SEARCHED_FOR_HEADER))


def _quoted_rows(
    lines: Sequence[str], separator: str, first: int
) -> Iterator[tuple[int, int, list[str]]]:
    """Each row from the line `first` on, with the range of lines that it takes up."""
    rest = (lines[number] for number in range(first, len(lines)))
    reader, start = csv.reader(rest, delimiter=separator, skipinitialspace=True), first
    for cells in reader:
        yield start, first + reader.line_num, [cell.strip() for cell in cells]
        start = first + reader.line_num


def _all_rows(text: str, separator: str, width: int, path: str | Path) -> Iterator[NumberedRow]:
    """A stray quote at the start of a cell would swallow the rows up to the next quote."""
    lines = _LINE.findall(text)
    cell = rf'(?: *"(?:[^"]++|"")*+" *|(?! *")[^{separator}\n]*+)'
    well_quoted = re.compile(rf"{cell}(?:[{separator}]{cell})*+\n?")
    rows = _quoted_rows(lines, separator, 0)
    while row := next(rows, None):
        start, end, cells = row
        written = lines[start:end]
        is_sound = '"' not in written[0] or (
            well_quoted.fullmatch("".join(written)) and not _are_rows(written, separator, width)
        )
        if not is_sound and separator == "\t" and all("\t" in each for each in written[1:2]):
            # Such files are often written with no quoting at all.
            cells = [cell.strip() for cell in written[0].split("\t")]
            rows = _quoted_rows(lines, separator, start + 1)
        elif not is_sound and (len(written) > 1 or written[0].count('"') % 2):
            raise UnreadableError(
                f"{path}, line {start + 1}: a double quote is never closed in this row. "
                "Close it, and write one that is part of the text twice."
            )
        if any(cells):
            yield start + 1, cells


def _are_rows(lines: Sequence[str], separator: str, width: int) -> bool:
    """Whether the lines of what reads as one row each look like a whole row."""
    rows = [line.split(separator) for line in lines if line.strip()]
    if len(rows) < 2 or width < 2 or any(len(row) != width for row in rows):
        return False
    shapes = {re.sub(r"\d+", "0", row[0]) for row in rows}
    are_numbered = len(shapes) == 1 and "0" in shapes.pop()
    return are_numbered or (width > 2 and not any(f"{separator} " in line for line in lines))


def _label_key(label: str) -> str:
    return re.sub(r"[\W_]+", "", label).casefold()
