"""A page as the store hands it out, and as it lies in a row."""

import json
import threading
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple, TypeVar

import xxhash
import zstandard

from crawler.errors import LinkvaneError

RECORD_TYPE = "application/x-linkvane-record+json"

T = TypeVar("T")


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.compressor = zstandard.ZstdCompressor(3)  # making one costs more than a small page


_THREAD = _PerThread()


@dataclass(frozen=True)
class StoredPage:
    id: str
    url: str
    source: str  # the crawl's scope, or the import's absolute path
    media_type: str
    body: bytes
    headers: Mapping[str, str] = field(default_factory=dict)  # names in lower case
    modified: int | None = None  # epoch seconds, from a sitemap or the like
    imported: bool = False  # a record or file, which keeps its id and is never a duplicate


class PageEntry(NamedTuple):
    id: str
    url: str
    source: str
    digest: str  # changes with anything in the `StoredPage`
    size: int
    imported: bool


class Link(NamedTuple):
    url: str
    nofollow: bool = False
    is_feed: bool = False


@dataclass
class PageRow:
    """The response of one address. The fields are columns of the table `pages`."""

    id: str
    url: str
    digest: str
    media_type: str = ""
    headers: Mapping[str, str] = field(default_factory=dict)
    content: str | None = None
    size: int = 0
    body: bytes | None = None
    modified: int | None = None
    imported: bool = False
    redirect: str | None = None
    canonical: str | None = None
    title: str | None = None
    wording: str | None = None
    fingerprint: str | None = None
    links: bytes | None = None
    link_count: int = 0
    treatment: str | None = None
    validators: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of_page(cls, page: StoredPage) -> "PageRow":
        content = digest_of(page.body)
        headers = dict(sorted(page.headers.items()))
        digest = digest_of(json.dumps([page.url, page.media_type, headers, content, page.imported]))
        row = cls(storable(page.id), storable(page.url), digest, page.media_type, headers, content)
        row.size, row.body, row.modified = len(page.body), compress(page.body), page.modified
        row.imported = page.imported
        return row

    @classmethod
    def of_redirect(cls, url: str, target: str) -> "PageRow":
        return cls(storable(url), storable(url), digest_of(target), redirect=storable(target))

    def columns(self, source: int, fetched: float, *, waiting: bool = False) -> dict[str, object]:
        key = key_of(self.id)
        return vars(self) | {"source": source, "key": key, "fetched": fetched, "waiting": waiting}


def key_of(page_id: str) -> bytes:
    return xxhash.xxh3_128_digest(page_id.encode("utf-8", "replace"))


def sitemap_key_of(url: str) -> bytes:
    """An address that was tried as a sitemap can still be a page."""
    return key_of(f"sitemap {url}")


def digest_of(data: bytes | str) -> str:
    return xxhash.xxh3_128_hexdigest(
        data.encode("utf-8", "replace") if isinstance(data, str) else data
    )


def storable(text: str) -> str:
    """Text without what a database refuses: NUL and halves of surrogate pairs."""
    return text.encode("utf-8", "replace").decode().replace("\0", "\ufffd")


def compress(data: bytes) -> bytes:
    return _THREAD.compressor.compress(data)


def decompress(data: bytes, page_id: str) -> bytes:
    try:
        return zstandard.decompress(data)
    except (zstandard.ZstdError, MemoryError) as error:
        raise LinkvaneError(
            f"The stored copy of {page_id} is damaged. Run `linkvane check` for the remedy."
        ) from error


def pack_links(links: Iterable[Link]) -> bytes:
    return compress("\n".join("!" * no + "@" * feed + url for url, no, feed in links).encode())


def unpack_links(packed: bytes | None, page_id: str) -> list[Link]:
    lines = decompress(packed, page_id).decode().split("\n") if packed else []
    return [Link(line.lstrip("!@"), line[0] == "!", "@" in line[:2]) for line in lines if line]


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch
