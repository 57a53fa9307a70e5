"""Imports records: JSON Lines, CSV, and the BEIR layout with its `links.tsv`."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from crawler.exchange.snapshot import is_snapshot, page_from_snapshot
from crawler.exchange.tally import Tally
from crawler.formats.dates import parse_date
from crawler.formats.media import HTML, MAX_FILE_BYTES
from crawler.formats.record import Record, RecordLink
from crawler.formats.tables import find_columns, read_table
from crawler.formats.user_files import read_lines, read_text_file
from crawler.store.pages import RECORD_TYPE, StoredPage
from crawler.urls import normalise_url, resolve_link

_FIELDS = {
    "id": ("_id", "doc_id", "docno", "document_id", "page_id"),
    "url": ("link", "address", "uri", "permalink"),
    "title": ("name", "headline", "heading", "subject"),
    "text": ("contents", "content", "body", "abstract", "passage", "document"),
    "html": (),
    "description": ("summary",),
    "language": ("lang",),
    "date": ("modified", "updated", "lastmod", "published"),
}
_LINK_COLUMNS = {
    "source": ("from", "source_id", "src"),
    "target": ("to", "target_id", "dst"),
    "text": ("anchor", "anchor_text"),
}
_JSON_FILE = re.compile(r".*\.(?:jsonl|ndjson|json)(?:\.gz)?", re.IGNORECASE)
_TABLE_FILE = re.compile(r".*\.[ct]sv(?:\.gz)?", re.IGNORECASE)


def holds_records(path: Path) -> bool:
    return bool(_JSON_FILE.fullmatch(path.name) or _TABLE_FILE.fullmatch(path.name))


def corpus_in(folder: Path) -> Path | None:
    """The file of records, if this is the folder of a collection."""
    return next((path for path in sorted(folder.glob("corpus.*")) if holds_records(path)), None)


def read_records(
    path: Path, source: str, base_url: str | None, tally: Tally
) -> Iterator[StoredPage]:
    links = _links_beside(path)
    rows = _table_rows(path) if _TABLE_FILE.fullmatch(path.name) else _json_rows(path, tally)
    unread_dates = []
    for ordinal, (line, row) in enumerate(rows, 1):
        try:
            if is_snapshot(row):
                yield page_from_snapshot(row, source, tally.aliases)
                continue
            fields = _named_fields(row)
            page_id = fields["id"] or fields["url"] or f"{path.name.partition('.')[0]}:{ordinal}"
            own_links = [*_written_links(row.get("links")), *links.pop(page_id, ())]
            page = _page(page_id, fields, own_links, source, base_url)
        except ValueError as error:
            tally.fail("bad record", f"{path}, line {line}: {error}.")
            continue
        if fields["date"] and page.modified is None:
            unread_dates.append(f"line {line} has {fields['date'][:40]!r}")
        if "://" in page.url and (url := normalise_url(page.url)):
            tally.aliases.setdefault(url, page.id)
        yield page
    if unread_dates:
        tally.notices.append(
            f"{path}: left out {len(unread_dates)} dates that are unclear ({unread_dates[0]}). "
            "Write them as year-month-day."
        )
    if links:
        tally.notices.append(
            f"{path.parent}: left out the links of {len(links)} sources that are not in "
            f"{path.name}, such as {next(iter(links))!r}."
        )


def _links_beside(corpus: Path) -> dict[str, list[RecordLink]]:
    links = defaultdict(list)
    if corpus.name.startswith("corpus."):
        for path in filter(_is_links_table, sorted(corpus.parent.glob("links.*"))):
            for row in read_table(path, _LINK_COLUMNS, optional=("text",), headerless=True):
                links[row["source"]].append(RecordLink(row["target"], row["text"]))
    return links


def _is_links_table(path: Path) -> bool:
    return bool(_TABLE_FILE.fullmatch(path.name))


def _table_rows(path: Path) -> Iterator[tuple[int, Mapping[str, Any]]]:
    return ((row.line, row.cells) for row in read_table(path, _FIELDS, optional=tuple(_FIELDS)))


def _json_rows(path: Path, tally: Tally) -> Iterator[tuple[int, Mapping[str, Any]]]:
    for number, line in enumerate(read_lines(path), 1):
        if number == 1 and line.lstrip().startswith("[") and (rows := _json_array(path)):
            yield from enumerate(rows, 1)
            return
        if not line.strip("\ufeff\x1a \t\n"):
            continue
        try:
            row = json.loads(line.lstrip("\ufeff"), strict=False)
        except (ValueError, RecursionError) as error:
            cause = getattr(error, "msg", "nested too deeply")
            tally.fail("bad record", f"{path}, line {number}: not JSON ({cause}).")
            continue
        if isinstance(row, dict):
            yield number, row
        else:
            tally.fail("bad record", f"{path}, line {number}: not a JSON object.")


def _json_array(path: Path) -> list[dict[str, Any]]:
    """The objects of a file that is one JSON array; none if it is anything else."""
    try:
        rows = json.loads(read_text_file(path), strict=False)
    except (ValueError, RecursionError):
        return []
    return rows if all(isinstance(row, dict) for row in rows) else []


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
    return fields | {"id": fields["id"].strip(), "url": fields["url"].strip()}


@lru_cache(maxsize=256)
def _keys_of_fields(keys: tuple[str, ...]) -> dict[str, str]:
    return {name: keys[place] for name, place in find_columns(keys, _FIELDS).items()}


def _as_text(value: object) -> str:
    if isinstance(value, list):
        return "\n".join(item for item in value if isinstance(item, str))
    if value is None or isinstance(value, dict):
        return ""
    return str(value).encode("utf-8", "replace").decode().replace("\0", " ")


def _written_links(links: object) -> Iterator[RecordLink]:
    for link in links if isinstance(links, list) else ():
        if isinstance(link, dict):
            yield RecordLink(
                _as_text(link.get("target") or link.get("url")), _as_text(link.get("text"))
            )
        else:
            yield RecordLink(_as_text(link))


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
    if fields["html"] and not fields["text"]:
        media_type, body = HTML, fields["html"].encode()
        headers = {"content-type": f"{HTML}; charset=utf-8"}
    else:
        record = Record(
            fields["title"], fields["text"], fields["description"], fields["language"], date, links
        )
        media_type, body, headers = RECORD_TYPE, record.to_bytes(), {}
    if len(body) > MAX_FILE_BYTES:
        raise ValueError(f"larger than {MAX_FILE_BYTES >> 20} MB")
    return StoredPage(page_id, url, source, media_type, body, headers, date, imported=True)
