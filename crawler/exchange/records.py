"""Imports records: JSON Lines, CSV, and the BEIR layout with its `links.tsv`."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from crawler.errors import UnreadableError
from crawler.exchange.import_log import ImportLog
from crawler.exchange.snapshot import is_snapshot, page_from_snapshot
from crawler.formats.dates import parse_date
from crawler.formats.markup import html_head
from crawler.formats.media import HTML, MAX_FILE_BYTES
from crawler.formats.record import Record, RecordLink
from crawler.formats.user_files import find_columns, read_lines, read_table, read_text_file
from crawler.store.pages import RECORD_TYPE, StoredPage
from crawler.urls import normalise_url, resolve_link

_FIELDS = {
    "id": ("_id", "doc_id", "docno", "document_id", "page_id"),
    "url": ("link", "address", "uri", "permalink"),
    "title": ("name", "headline", "heading", "subject", "question"),
    "text": ("contents", "content", "body", "passage", "document", "answer"),
    "html": (),
    "description": ("summary", "abstract"),
    "language": ("lang",),
    "date": ("modified", "updated", "lastmod", "published"),
    "links": (),
}
_LINK_COLUMNS = {
    "source": ("from", "source_id", "src"),
    "target": ("to", "target_id", "dst"),
    "text": ("anchor", "anchor_text"),
}
_MAX_FIELDS_REPORTED = 10
_HTML_START = re.compile(
    r"\s*<(?:!-- wp:|(?:!doctype|html|body|main|article|section|div|p|h[1-6]|[ou]l|table)[\s>])",
    re.IGNORECASE,
)
_HTML_END = re.compile(r"(?:</\w+|--)>$")
_COMMENTS = ("#", "//", "```")
_LEADING_COMMENTS = re.compile(r"\A(?:\s*(?:#|//).*)+")
_ARRAY_START = re.compile(r"\[\s*(?:\{|$)")
_JSON_FILE = re.compile(r".*\.(?:jsonl|ndjson|json)(?:\.gz)?", re.IGNORECASE)
_TABLE_FILE = re.compile(r".*\.[ct]sv(?:\.gz)?", re.IGNORECASE)


def holds_records(path: Path) -> bool:
    return bool(_JSON_FILE.fullmatch(path.name) or _TABLE_FILE.fullmatch(path.name))


def corpus_in(folder: Path) -> Path | None:
    """The file of records, if this is the folder of a collection."""
    return next((path for path in sorted(folder.glob("corpus.*")) if holds_records(path)), None)


def read_records(
    path: Path, source: str, base_url: str | None, log: ImportLog
) -> Iterator[StoredPage]:
    links = _links_beside(path)
    rows = _table_rows(path) if _TABLE_FILE.fullmatch(path.name) else _json_rows(path, log)
    unclear_dates = []
    labels: set[tuple[str, ...]] = set()
    for ordinal, (line, row) in enumerate(rows, 1):
        try:
            if is_snapshot(row):
                yield page_from_snapshot(row, source, log.aliases)
                continue
            fields = _named_fields(row)
            prose = (key for key, value in row.items() if isinstance(value, str) and " " in value)
            labels.add(tuple(prose))
            page_id = fields["id"] or fields["url"] or f"{path.name.partition('.')[0]}:{ordinal}"
            own_links = [*_written_links(row.get("links")), *links.pop(page_id, ())]
            page = _page(page_id, fields, own_links, source, base_url)
        except ValueError as error:
            log.fail("bad record", f"{path}, line {line}: {error}.")
            continue
        if fields["date"] and page.modified is None:
            unclear_dates.append(f"line {line} has {fields['date'][:40]!r}")
        if "://" in page.url and (url := normalise_url(page.url)):
            log.aliases.setdefault(url, page.id)
        yield page
    if ignored := _ignored_fields(labels):
        log.notices.append(
            f"{path}: {', '.join(ignored)} will not be searched. "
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


def _ignored_fields(labels: set[tuple[str, ...]]) -> list[str]:
    ignored = {label for row in labels for label in set(row) - {*_keys_of_fields(row).values()}}
    return sorted(ignored)[:_MAX_FIELDS_REPORTED]


def _links_beside(corpus: Path) -> dict[str, list[RecordLink]]:
    links = defaultdict(list)
    for path in sorted(corpus.parent.glob("links.*")) if corpus.name.startswith("corpus.") else ():
        if _TABLE_FILE.fullmatch(path.name):
            for row in read_table(path, _LINK_COLUMNS, optional=("text",), headerless=True):
                links[row["source"]].append(RecordLink(row["target"], row["text"]))
    return links


def _table_rows(path: Path) -> Iterator[tuple[int, Mapping[str, Any]]]:
    rows = read_table(path, _FIELDS, optional=tuple(_FIELDS), others=True)
    return ((row.line, row.cells) for row in rows)


def _json_rows(path: Path, log: ImportLog) -> Iterator[tuple[int, Mapping[str, Any]]]:
    is_first = True
    for number, line in enumerate(read_lines(path), 1):
        line = line.strip("\ufeff\x1a \t\n,")
        if not line or line.startswith(_COMMENTS):
            continue
        may_be_whole = line.startswith("[") or line == "{" or ".json" in path.suffixes
        if is_first and may_be_whole and (rows := _json_document(path, line)):
            yield from enumerate(rows, 1)
            return
        is_first = False
        try:
            row = json.loads(line, strict=False)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "nested too deeply")
            log.fail("bad record", f"{path}, line {number}: not JSON ({cause}).")
            continue
        if isinstance(row, dict):
            yield number, row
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
    is_wrapper = len(arrays) == 1 and "text" not in _keys_of_fields(tuple(value))
    return arrays[0] if is_wrapper else [value]


def _are_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def _named_fields(row: Mapping[str, Any]) -> dict[str, str]:
    """Each of `_FIELDS` as text, from the row itself or else from its `metadata`."""
    fields = dict.fromkeys(_FIELDS, "")
    metadata = row.get("metadata")
    if isinstance(metadata, dict):
        for name, key in _keys_of_fields(tuple(metadata)).items():
            if name in ("url", "description", "language", "date"):
                fields[name] = _as_text(metadata[key])
        if parse_date(fields["date"]) is None:
            fields["date"] = ""  # free-form: `published` may well be a citation
    keys = _keys_of_fields(tuple(row))
    if not keys.keys() & {"title", "text", "html", "url", "description"}:
        raise ValueError(f"no title or text among its fields ({', '.join(row)[:200]})")
    for name, key in keys.items():
        fields[name] = _as_text(row[key]) or fields[name]
    if not (fields["text"] or fields["html"]):
        fields["text"], fields["description"] = fields["description"], ""
    return fields | {"id": fields["id"].strip(), "url": fields["url"].strip()}


@lru_cache(maxsize=256)
def _keys_of_fields(keys: tuple[str, ...]) -> dict[str, str]:
    return {name: keys[index] for name, index in find_columns(keys, _FIELDS).items()}


def _as_text(value: object) -> str:
    """A value as text. It may be a list of paragraphs, or a wrapper like `{"rendered": ...}`."""
    if isinstance(value, list | dict):
        items = value.values() if isinstance(value, dict) else value
        value = "\n".join(item for item in items if isinstance(item, str))
    elif value is None:
        return ""
    return str(value).encode("utf-8", "replace").decode().replace("\0", " ")


def _written_links(links: object) -> Iterator[RecordLink]:
    if isinstance(links, str):
        links = links.split()
    for link in links if isinstance(links, list) else ():
        if isinstance(link, dict):
            target = link.get("target") or link.get("url")
            yield RecordLink(_as_text(target), _as_text(link.get("text")))
        else:
            yield RecordLink(_as_text(link))


def _is_html(text: str) -> bool:
    """Exports of content management systems hold markup in a column named `content` or `body`."""
    return bool(_HTML_START.match(text) and _HTML_END.search(text.rstrip()[-100:]))


def _page(
    page_id: str,
    fields: Mapping[str, str],
    links: list[RecordLink],
    source: str,
    base_url: str | None,
) -> StoredPage:
    url = fields["url"] or page_id
    if base_url and (resolved := resolve_link(base_url, url)):
        url = "#".join(filter(None, resolved))
    date = parse_date(fields["date"])
    html = fields["text"] if not links and _is_html(fields["text"]) else ""
    if html := html or ("" if fields["text"] else fields["html"]):
        given = {name: fields[name] for name in ("title", "description", "language")}
        head = html_head(**given) if any(given.values()) else ""
        media_type, body = HTML, (head + html).encode()
        headers = {"content-type": f"{HTML}; charset=utf-8"}
    else:
        record = Record(
            fields["title"], fields["text"], fields["description"], fields["language"], date, links
        )
        media_type, body, headers = RECORD_TYPE, record.to_bytes(), {}
    if len(body) > MAX_FILE_BYTES:
        raise ValueError(f"larger than {MAX_FILE_BYTES >> 20} MB")
    return StoredPage(page_id, url, source, media_type, body, headers, date, imported=True)
