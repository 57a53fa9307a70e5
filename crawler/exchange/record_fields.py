"""One record as a page: which of its fields are the title and the text, and what they hold."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from crawler.formats.dates import parse_date
from crawler.formats.fragments import without_markup
from crawler.formats.markup import html_head
from crawler.formats.media import HTML, MAX_FILE_BYTES
from crawler.formats.record import Record, RecordLink
from crawler.formats.tables import find_columns
from crawler.store.pages import RECORD_TYPE, StoredPage
from crawler.urls import resolve_link

FIELDS = {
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
# Objects in which exports keep a record's fields, and the fields that are taken from each.
_WRAPPERS = {
    **dict.fromkeys(("fields", "attributes", "properties", "_source", "data", "node"), (*FIELDS,)),
    "metadata": ("url", "description", "language", "date"),
}
# In the rich text of a content management system, these describe a block and are not its words.
_STRUCTURE = re.compile(
    r"_.*|.*(?:[tT]ype|Id|_id)|id|key|kind|object|style|format|mode|direction|version|tag|marks"
    r"|markDefs|attrs|annotations|sys|url|uri|href|src|align\w*|class\w*|color|lang\w*|listItem"
)
_HTML_START = re.compile(
    r"\s*<(?:!-- wp:|(?:!doctype|html|body|main|article|section|div|p|h[1-6]|[ou]l|table)[\s>])",
    re.IGNORECASE,
)
_HTML_END = re.compile(r"(?:</\w+|--)>$")


class Fields(NamedTuple):
    values: dict[str, str]  # each of `FIELDS`
    links: list[RecordLink]
    unread: list[str]  # the names of other fields that hold prose
    is_literal: bool  # BEIR's test collections are measured on their text as it is


def fields_of(row: Mapping[str, Any]) -> Fields:
    """Raises `ValueError` if the row has nothing to search."""
    values, unread = dict.fromkeys(FIELDS, ""), []
    wrappers = {key: row[key] for key in _WRAPPERS if isinstance(row.get(key), dict)}
    named: set[str] = set()
    for wrapper, part in {"": row, **wrappers}.items():
        keys = _keys_of_fields(tuple(part))
        keys = {name: keys[name] for name in _WRAPPERS.get(wrapper, keys) if name in keys}
        for name, key in keys.items():
            text = "" if name == "links" else _as_text(part[key])
            # In free-form metadata, `published` may well be a citation.
            if not (wrapper == "metadata" and name == "date" and parse_date(text) is None):
                values[name] = values[name] or text
        if wrapper != "metadata":
            named |= keys.keys()
            others = part.keys() - {*keys.values(), *wrappers}
            unread += [key for key in others if _is_prose(part[key])]
    if not named & {"title", "text", "html", "url", "description"}:
        raise ValueError(f"no title or text among its fields ({', '.join(row)[:200]})")
    if not (values["text"] or values["html"]):
        values["text"], values["description"] = values["description"], ""
    values |= {"id": values["id"].strip(), "url": values["url"].strip()}
    links = list(_written_links(row.get("links")))
    return Fields(values, links, unread, isinstance(row.get("_id"), str) and "text" in row)


def holds_text(row: Mapping[str, Any]) -> bool:
    return "text" in _keys_of_fields(tuple(row))


@lru_cache(maxsize=256)
def _keys_of_fields(keys: tuple[str, ...]) -> dict[str, str]:
    return {name: keys[index] for name, index in find_columns(keys, FIELDS).items()}


def _is_prose(value: object) -> bool:
    return any(" " in text.strip() for text in _strings(value))


def _as_text(value: object) -> str:
    """A value as text. It may be a list of paragraphs, `{"rendered": ...}` or a tree of blocks."""
    if isinstance(value, list | dict):
        value = "\n".join(_strings(value))
    elif value is None:
        return ""
    return str(value).encode("utf-8", "replace").decode().replace("\0", " ")


def _strings(value: object) -> Iterator[str]:
    """The strings at any depth, in order."""
    waiting = [value]
    while waiting:
        value = waiting.pop()
        if isinstance(value, str):
            yield value
        elif isinstance(value, list):
            waiting += reversed(value)
        elif isinstance(value, dict):
            is_wrapper = len(value) == 1 and "type" not in value
            keys = [key for key in value if is_wrapper or not _STRUCTURE.fullmatch(key)]
            waiting += (value[key] for key in reversed(keys))


def _written_links(links: object) -> Iterator[RecordLink]:
    if isinstance(links, str):
        links = links.split()
    for link in links if isinstance(links, list) else ():
        if isinstance(link, dict):
            target = link.get("target") or link.get("url")
            yield RecordLink(_as_text(target), _as_text(link.get("text")))
        else:
            yield RecordLink(_as_text(link))


def page_of(page_id: str, fields: Fields, source: str, base_url: str | None) -> StoredPage:
    """Raises `ValueError` if the record is too large."""
    values = dict(fields.values)
    url = values["url"] or page_id
    if base_url and (resolved := resolve_link(base_url, url)):
        url = "#".join(filter(None, resolved))
    date = parse_date(values["date"])
    for name in () if fields.is_literal else ("title", "description"):
        values[name], _ = without_markup(values[name])
    html = values["text"] if not fields.links and _is_html(values["text"]) else ""
    if html := html or ("" if values["text"] else values["html"]):
        given = {name: values[name] for name in ("title", "description", "language")}
        head = html_head(**given) if any(given.values()) else ""
        media_type, body = HTML, (head + html).encode()
        headers = {"content-type": f"{HTML}; charset=utf-8"}
    else:
        text, inline = (values["text"], []) if fields.is_literal else without_markup(values["text"])
        targets = ((resolve_link(url, link.target), link.text) for link in inline)
        links = fields.links + [RecordLink(to[0], words) for to, words in targets if to]
        record = Record(
            values["title"], text, values["description"], values["language"], date, links
        )
        media_type, body, headers = RECORD_TYPE, record.to_bytes(), {}
    if len(body) > MAX_FILE_BYTES:
        raise ValueError(f"larger than {MAX_FILE_BYTES >> 20} MB")
    return StoredPage(page_id, url, source, media_type, body, headers, date, imported=True)


def _is_html(text: str) -> bool:
    """Exports of content management systems hold markup in a column named `content` or `body`."""
    return bool(_HTML_START.match(text) and _HTML_END.search(text.rstrip()[-100:]))
