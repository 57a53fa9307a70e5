"""A stored page as a JSON object, with all that is needed to store it again unchanged."""

from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from typing import Any

from crawler.formats.media import HTML, KINDS, MEDIA_TYPES
from crawler.formats.record import Record, RecordLink
from crawler.store.pages import RECORD_TYPE, StoredPage

SNAPSHOT_VERSION = 1


def describe_page(page: StoredPage, aliases: Sequence[str]) -> dict[str, object]:
    """Everything but the body."""
    return {
        "linkvane": SNAPSHOT_VERSION,
        "id": page.id,
        "url": page.url,
        "media_type": page.media_type,
        "headers": dict(page.headers),
        "modified": page.modified,
        "imported": page.imported,
        "aliases": list(aliases),
    }


def snapshot_of(page: StoredPage, aliases: Sequence[str]) -> dict[str, object]:
    """Text is written as text, so that other programs can read it."""
    snapshot = describe_page(page, aliases)
    if page.media_type == RECORD_TYPE:
        record = Record.from_bytes(page.body)
        return snapshot | vars(record) | {"links": [link._asdict() for link in record.links]}
    found = MEDIA_TYPES.get(page.media_type)
    if not (found and found.decode):
        return snapshot | {"base64": b64encode(page.body).decode()}
    key = "html" if page.media_type == HTML else "text"
    return snapshot | {
        "headers": {**page.headers, "content-type": f"{page.media_type}; charset=utf-8"},
        key: found.decode(page.body, page.headers.get("content-type", "")),
    }


def is_snapshot(row: Mapping[str, Any]) -> bool:
    return "linkvane" in row and "media_type" in row


def page_from_snapshot(
    snapshot: Mapping[str, Any], source: str, aliases: dict[str, str], body: bytes | None = None
) -> StoredPage:
    """Also adds the page's other URLs to `aliases`. Raises `ValueError` with the cause."""
    if snapshot.get("linkvane") != SNAPSHOT_VERSION:
        raise ValueError("exported by a newer linkvane; upgrade to read it")
    try:
        page = StoredPage(
            id=str(snapshot["id"]),
            url=str(snapshot["url"]),
            source=source,
            media_type=snapshot["media_type"],
            body=_body(snapshot) if body is None else body,
            headers={name: str(value) for name, value in snapshot["headers"].items()},
            modified=None if snapshot["modified"] is None else int(snapshot["modified"]),
            imported=bool(snapshot["imported"]),
        )
        if page.media_type != RECORD_TYPE and page.media_type not in KINDS:
            raise ValueError(f"not a format that linkvane reads ({page.media_type})")
        aliases.update((str(url), page.id) for url in snapshot["aliases"])
    except (KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"an exported page with a missing or wrong field ({error})") from error
    return page


def _body(snapshot: Mapping[str, Any]) -> bytes:
    if snapshot["media_type"] == RECORD_TYPE:
        texts = {name: str(snapshot[name]) for name in ("title", "text", "description", "language")}
        links = [RecordLink(str(link["target"]), str(link["text"])) for link in snapshot["links"]]
        date = None if snapshot["date"] is None else int(snapshot["date"])
        return Record(**texts, date=date, links=links).to_bytes()
    if "base64" in snapshot:
        return b64decode(snapshot["base64"])
    text: str = snapshot["html" if snapshot["media_type"] == HTML else "text"]
    return text.encode("utf-8", "replace")
