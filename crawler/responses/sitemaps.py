"""Reads sitemaps, sitemap indexes, lists of URLs and RSS, Atom or JSON feeds, gzipped or not."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from lxml import etree

from crawler.formats.dates import parse_date
from crawler.formats.encoding import decode_text
from crawler.responses.response import unzipped

MAX_BYTES = 64 * 2**20
MAX_NESTING = 8
"""Indexes and redirects in a row."""

_ROOTS = ("urlset", "sitemapindex", "rss", "feed", "RDF")
_ENTRIES = ("{*}url", "{*}sitemap", "{*}item", "{*}entry")
_BARE_AMPERSAND = re.compile(
    rb"(<!\[CDATA\[.*?(?:\]\]>|$))|&(?!(?:amp|lt|gt|quot|apos|#\w+);)", re.DOTALL
)
_FEED = re.compile(rb"<(?:rss|feed|rdf:RDF)[\s>]|jsonfeed\.org")
_DATES = ("lastmod", "updated", "pubDate", "date", "published")


class Entry(NamedTuple):
    address: str
    is_sitemap: bool = False
    modified: int | None = None


def is_feed(body: bytes) -> bool:
    return bool(_FEED.search(body, 0, 1024))


def read_sitemap(body: bytes) -> list[Entry] | None:
    """The entries, or None if this is no sitemap. Of broken XML, all that can be read counts."""
    body = unzipped(body, MAX_BYTES)
    if decode_text(body[:1024]).lstrip().startswith("<"):
        return _xml_entries(body)
    if is_feed(body):
        return _json_entries(body)
    lines = (line.strip() for line in decode_text(body).split("\n"))
    return [
        Entry(line) for line in lines if line.lower().startswith(("http://", "https://"))
    ] or None


def _json_entries(body: bytes) -> list[Entry] | None:
    try:
        return [
            Entry(
                item["url"].strip(),
                modified=parse_date(item.get("date_modified") or item.get("date_published") or ""),
            )
            for item in json.loads(body)["items"]
            if item.get("url")
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None


def _xml_entries(body: bytes) -> list[Entry] | None:
    if b"\0" not in body[:100]:  # templates leave blank lines before the declaration
        body = body[max(body.find(b"<"), 0) :]
        body = _BARE_AMPERSAND.sub(lambda found: found[1] or b"&amp;", body)
    parser = etree.iterparse(
        io.BytesIO(body), tag=_ENTRIES, recover=True, resolve_entities=False, no_network=True
    )
    try:
        entries = list(_entries(parser))
    except etree.XMLSyntaxError:
        return None
    return entries if parser.root is not None and _name(parser.root) in _ROOTS else None


def _entries(parser: Any) -> Iterator[Entry]:
    for _, element in parser:
        parent = element.getparent()
        if parent is None or _name(parent) not in (*_ROOTS, "channel"):
            continue  # such as the <url> of a feed's logo
        if address := _address(element):
            dates = filter(None, (element.findtext(f"{{*}}{name}") for name in _DATES))
            modified = parse_date(date) if (date := next(dates, None)) else None
            yield Entry(address, _name(element) == "sitemap", modified)
        element.clear()
        while element.getprevious() is not None:
            del parent[0]


def _address(entry: Any) -> str:
    if _name(entry) in ("url", "sitemap"):
        return (entry.findtext("{*}loc") or entry.text or "").strip()
    for link in entry.iterfind("{*}link"):
        if link.get("rel", "alternate") == "alternate" and (href := link.get("href") or link.text):
            return str(href).strip()
    guid = (entry.findtext("{*}guid") or "").strip()
    return guid if guid.startswith("http") else ""


def _name(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]
