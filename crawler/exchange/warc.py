"""Imports and exports WARC, the web archive format (ISO 28500)."""

import gzip
import io
import json
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import quote

import brotli
import zstandard

from crawler.errors import import_extra
from crawler.exchange.import_log import ImportLog
from crawler.exchange.snapshot import describe_page, page_from_snapshot
from crawler.formats.media import MAX_FILE_BYTES, media_type_of, require_library
from crawler.reasons import Reason, http_reason
from crawler.store.pages import StoredPage
from crawler.urls import normalise_url, resolve_link

WarcRecord = Any  # of warcio, which ships no types

_PAGE_FIELD = "Linkvane-Page"  # what WARC has no field for: the id, other URLs, the sitemap's date
_KEPT_HEADERS = ("content-type", "content-language", "last-modified", "x-robots-tag")
_CODEC_ERRORS = (brotli.error, zstandard.ZstdError)
_CAPTURES = ("response", "resource", "revisit")


def is_warc(path: Path) -> bool:
    return path.name.lower().endswith((".warc", ".warc.gz"))


def read_warc(path: Path, source: str, log: ImportLog) -> Iterator[StoredPage]:
    """The last good capture of each URL, as far as the file can be read."""
    last_capture = {
        _capture_key(record): number
        for number, record in enumerate(_captures(path, ImportLog()))
        if _status(record) == 200 and record.rec_type != "revisit"
    }
    for number, record in enumerate(_captures(path, log)):
        url = _capture_key(record)
        if url not in last_capture:
            _note_non_page(record, url, log)
        elif last_capture[url] != number:
            log.skipped[Reason.DUPLICATE] += 1
        else:
            try:
                yield from _page_in(record, url, source, log)
            except (ValueError, EOFError, OSError, zlib.error, *_CODEC_ERRORS) as error:
                log.unreadable(f"{url} in {path}", error)


def write_warc(
    pages: Iterable[tuple[StoredPage, Sequence[str]]], file: BinaryIO, *, compress: bool
) -> None:
    """Write each page with its other URLs."""
    warcio = import_extra("warcio", "files")
    writer = warcio.WARCWriter(file, gzip=compress)
    writer.write_record(writer.create_warcinfo_record("", {"software": "linkvane"}))
    for page, aliases in pages:
        headers = {"content-type": page.media_type, **page.headers}
        fields = {_PAGE_FIELD: json.dumps(describe_page(page, aliases))}
        is_web_page = normalise_url(page.url) == page.url
        http = warcio.StatusAndHeaders("200 OK", list(headers.items()), protocol="HTTP/1.1")
        record = writer.create_warc_record(
            page.url if is_web_page else f"urn:linkvane:{quote(page.id)}",
            "response" if is_web_page else "resource",
            payload=io.BytesIO(page.body),
            length=len(page.body),
            warc_content_type="" if is_web_page else page.media_type,
            warc_headers_dict=fields,
            http_headers=http if is_web_page else None,
        )
        writer.write_record(record)


def _captures(path: Path, log: ImportLog) -> Iterator[WarcRecord]:
    require_library("warcio", "files")
    from warcio.archiveiterator import WARCIterator

    try:
        with path.open("rb") as packed:
            # warcio would refuse a file that was compressed whole and not record by record.
            is_compressed = packed.peek(2).startswith(b"\x1f\x8b")
            records = WARCIterator(gzip.open(packed) if is_compressed else packed)  # noqa: SIM115
            yield from (record for record in records if record.rec_type in _CAPTURES)
    except Exception as error:  # warcio lets through whatever a damaged file causes
        log.unreadable(f"all of {path}", " ".join(str(error).split())[:200])


def _capture_key(record: WarcRecord) -> str:
    """The URL or, for a page that linkvane exported, its description: pages may share a URL."""
    uri = (record.rec_headers.get_header("WARC-Target-URI") or "").strip("<>")
    return record.rec_headers.get_header(_PAGE_FIELD) or normalise_url(uri) or uri


def _status(record: WarcRecord) -> int:
    code = record.http_headers.get_statuscode() if record.http_headers else "200"
    return int(code) if code.isdecimal() else 0


def _note_non_page(record: WarcRecord, url: str, log: ImportLog) -> None:
    """A redirect, or a repeat of another URL's content, is an alias of that page."""
    status = _status(record)
    if 300 <= status < 400:
        reason, target = Reason.REDIRECT, record.http_headers.get_header("Location")
    else:
        reason = Reason.DUPLICATE
        target = record.rec_headers.get_header("WARC-Refers-To-Target-URI")
    if target and (resolved := resolve_link(url, target)):
        log.aliases[url] = resolved[0]
    log.skipped[reason if target or status == 200 else http_reason(status)] += 1


def _page_in(record: WarcRecord, url: str, source: str, log: ImportLog) -> Iterator[StoredPage]:
    body = _body(record)
    if len(body) <= MAX_FILE_BYTES and _is_cut_short(record):
        raise ValueError("the archive ends inside this record")
    if description := record.rec_headers.get_header(_PAGE_FIELD):
        yield page_from_snapshot(json.loads(description), source, log.aliases, body)
        return
    headers = _headers(record)
    media_type = media_type_of(url, headers.get("content-type", ""), body)
    if media_type is None or normalise_url(url) is None or url.endswith("/robots.txt"):
        log.skipped[Reason.FILE_TYPE] += 1
        return
    page = StoredPage(url, url, source, media_type, body, headers)
    if log.admits(page, url):
        yield page


def _body(record: WarcRecord) -> bytes:
    """The payload, decoded up to just past the limit. warcio undoes chunks, gzip and deflate."""
    http = record.http_headers
    codings = re.findall(r"[\w-]+", http.get_header("content-encoding", "").lower()) if http else []
    if len(codings) == 1 and codings[0] in ("gzip", "x-gzip", "deflate"):
        codings = []
    elif http:
        http.remove_header("content-encoding")
    body: bytes = record.content_stream().read(MAX_FILE_BYTES + 1)
    for coding in reversed(codings):
        body = _decoded(body, coding)
    return body


def _decoded(body: bytes, coding: str) -> bytes:
    """Some archivers store the decoded body, and keep the header that says otherwise."""
    if coding == "zstd" and body.startswith(zstandard.FRAME_HEADER):
        reader = zstandard.ZstdDecompressor().stream_reader(body, read_across_frames=True)
        return reader.read(MAX_FILE_BYTES + 1)
    if coding in ("gzip", "x-gzip") and body.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=io.BytesIO(body)).read(MAX_FILE_BYTES + 1)
    if coding == "br" and body and not media_type_of("", "", body):
        decoder = brotli.Decompressor()
        decoded: bytes = decoder.process(body, output_buffer_limit=MAX_FILE_BYTES + 1)
        if len(decoded) <= MAX_FILE_BYTES and not decoder.is_finished():
            raise ValueError("the compressed body is cut short")
        return decoded
    return body


def _is_cut_short(record: WarcRecord) -> bool:
    record.raw_stream.read(MAX_FILE_BYTES)
    return bool(getattr(record.raw_stream, "limit", 0))


def _headers(record: WarcRecord) -> Mapping[str, str]:
    if not record.http_headers:
        return {"content-type": record.content_type or ""}
    values = {name: record.http_headers.get_header(name) for name in _KEPT_HEADERS}
    return {name: value for name, value in values.items() if value}
