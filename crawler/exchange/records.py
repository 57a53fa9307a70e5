"""Imports records: JSON Lines, tables, and the BEIR layout with its `links.tsv`."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from crawler.errors import UnreadableError
from crawler.exchange.import_log import ImportLog
from crawler.exchange.record_fields import FIELDS, fields_of, holds_text, page_of
from crawler.exchange.snapshot import is_snapshot, page_from_snapshot
from crawler.formats.record import RecordLink
from crawler.formats.tables import Header, find_header, read_table
from crawler.formats.user_files import is_workbook, read_lines, read_sheets, read_text_file
from crawler.store.pages import StoredPage
from crawler.urls import normalise_url

_Rows = Iterator[tuple[str, Mapping[str, Any]]]
"""Records, each with its place in the file."""

_LINK_COLUMNS = {
    "source": ("from", "source_id", "src"),
    "target": ("to", "target_id", "dst"),
    "text": ("anchor", "anchor_text"),
}
_MAX_FIELDS_REPORTED = 10
_COMMENTS = ("#", "//", "```")
_LEADING_COMMENTS = re.compile(r"\A(?:\s*(?:#|//).*)+")
_ARRAY_START = re.compile(r"\[\s*(?:\{|$)")
_JSON_FILE = re.compile(r".*\.(?:jsonl|ndjson|json)(?:\.gz)?", re.IGNORECASE)
_TABLE_FILE = re.compile(r".*\.[ct]sv(?:\.gz)?", re.IGNORECASE)
_COLLECTION_FILE = re.compile(r"(?:queries|qrels|links)(?:[._-].*)?", re.IGNORECASE)


def holds_records(path: Path) -> bool:
    """A workbook with no sheet of records is read as one page."""
    if is_workbook(path):
        return any(_records_header(rows) for rows in read_sheets(path).values())
    return bool(_JSON_FILE.fullmatch(path.name) or _TABLE_FILE.fullmatch(path.name))


def _records_header(rows: list[tuple[int, list[str]]]) -> Header | None:
    """A budget may have a column called Name. Records have a text, or only columns of theirs."""
    header = find_header(rows, FIELDS)
    if header is None or header.line == rows[-1][0]:
        return None
    names, labels = header.indexes.keys(), list(filter(None, header.labels))
    has_text = len(names) > 1 and names & {"text", "html"}
    is_all_fields = len(names) == len(labels) and names & {"text", "html", "description"}
    return header if has_text or is_all_fields else None


def corpus_in(folder: Path) -> list[Path]:
    """The files of records, if the folder is a test collection: it has queries or links too."""
    if not any(map(is_collection_file, folder.glob("*"))):
        return []
    return [path for path in sorted(folder.glob("corpus.*")) if holds_records(path)]


def is_collection_file(path: Path) -> bool:
    is_page = path.suffix.lower() in (".md", ".html", ".htm", ".pdf", ".docx")
    return bool(_COLLECTION_FILE.fullmatch(path.name)) and not is_page


def read_records(
    path: Path, id_prefix: str, source: str, base_url: str | None, log: ImportLog
) -> Iterator[StoredPage]:
    """A record with no id and no URL is named by the prefix and its number."""
    links = _links_beside(path)
    unclear_dates = []
    unread: set[str] = set()
    for ordinal, (place, row) in enumerate(_rows(path, log), 1):
        try:
            if is_snapshot(row):
                yield page_from_snapshot(row, source, log.aliases)
                continue
            fields = fields_of(row)
            page_id = fields.values["id"] or fields.values["url"] or f"{id_prefix}:{ordinal}"
            fields.links.extend(links.pop(page_id, ()))
            page = page_of(page_id, fields, source, base_url)
        except ValueError as error:
            log.fail("bad record", f"{path}, {place}: {error}.")
            continue
        unread.update(fields.unread)
        if fields.values["date"] and page.modified is None:
            unclear_dates.append(f"{place} has {fields.values['date'][:40]!r}")
        if "://" in page.url and (url := normalise_url(page.url)):
            log.aliases.setdefault(url, page.id)
        yield page
    if unread:
        log.notices.append(
            f"{path}: {', '.join(sorted(unread)[:_MAX_FIELDS_REPORTED])} will not be searched. "
            "Only title, text, description and html are."
        )
    if unclear_dates:
        log.notices.append(
            f"{path}: left out {len(unclear_dates)} dates that are unclear ({unclear_dates[0]}). "
            "Write them as year-month-day."
        )
    if links:
        log.notices.append(
            f"{path.parent}: left out the links of {len(links)} sources that are not in "
            f"{path.name}, such as {next(iter(links))!r}."
        )


def _links_beside(corpus: Path) -> dict[str, list[RecordLink]]:
    links = defaultdict(list)
    for path in sorted(corpus.parent.glob("links.*")) if corpus.name.startswith("corpus.") else ():
        if _TABLE_FILE.fullmatch(path.name) or is_workbook(path):
            for row in read_table(path, _LINK_COLUMNS, optional=("text",), headerless=True):
                links[row["source"]].append(RecordLink(row["target"], row["text"]))
    return links


def _rows(path: Path, log: ImportLog) -> _Rows:
    if is_workbook(path):
        return _sheet_rows(path, log)
    if _TABLE_FILE.fullmatch(path.name):
        rows = read_table(path, FIELDS, optional=tuple(FIELDS), others=True)
        return ((f"line {row.line}", row.cells) for row in rows)
    return _json_rows(path, log)


def _sheet_rows(path: Path, log: ImportLog) -> _Rows:
    for name, rows in read_sheets(path).items():
        if header := _records_header(rows):
            for row in header.rows_below(rows, others=True):
                yield f"row {row.line} of {name}", row.cells
        else:
            log.notices.append(
                f"{path}: left out the sheet {name!r}, which holds no records. "
                "Give it a header row with the columns title and text, or a file of its own."
            )


def _json_rows(path: Path, log: ImportLog) -> _Rows:
    is_first = True
    for number, line in enumerate(read_lines(path), 1):
        line = line.strip("\ufeff\x1a \t\n,")
        if not line or line.startswith(_COMMENTS):
            continue
        may_be_whole = line.startswith("[") or line == "{" or ".json" in path.suffixes
        if is_first and may_be_whole and (rows := _json_document(path, line)):
            yield from ((f"record {number}", row) for number, row in enumerate(rows, 1))
            return
        is_first = False
        try:
            row = json.loads(line, strict=False)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "nested too deeply")
            log.fail("bad record", f"{path}, line {number}: not JSON ({cause}).")
            continue
        if isinstance(row, dict):
            yield f"line {number}", row
        else:
            log.fail("bad record", f"{path}, line {number}: not a JSON object.")


def _json_document(path: Path, first_line: str) -> list[dict[str, Any]]:
    """The records of a file that is one JSON value: an array, an object around one, or a record."""
    text = _LEADING_COMMENTS.sub(lambda found: "\n" * found[0].count("\n"), read_text_file(path))
    try:
        value = json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        if first_line == "{" or _ARRAY_START.match(first_line):  # so not JSON Lines
            raise UnreadableError(f"{path}, line {error.lineno}: not JSON ({error.msg}).") from None
        return []
    except (ValueError, RecursionError):
        return []
    if not isinstance(value, dict):
        return value if _are_objects(value) else []
    arrays = [inner for name, inner in value.items() if name != "links" and _are_objects(inner)]
    is_wrapper = len(arrays) == 1 and not holds_text(value)
    return arrays[0] if is_wrapper else [value]


def _are_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)
