"""A response apart from Scrapy, the attempt that it belongs to, and the ways to get none."""

import gzip
import io
import zlib
from dataclasses import dataclass
from typing import NamedTuple

from multidict import CIMultiDictProxy

from crawler.formats.media import media_type_of
from crawler.frontier.records import Lease, Outcome
from crawler.policies.politeness import HostLimits
from crawler.policies.robots import Robots
from crawler.reasons import Reason
from crawler.urls import join

_REDIRECTS = (301, 302, 303, 307, 308)
GZIP_MAGIC = b"\x1f\x8b"
MAX_GZIP_LAYERS = 2


@dataclass
class Attempt:
    """One try at a leased URL. It can take several requests, as when robots.txt comes first."""

    lease: Lease
    public: bool | None
    robots: Robots | None = None
    fetched_robots: bytes | None = None
    limits: HostLimits | None = None  # None until a request is sent
    last_response_time: float | None = None
    retry_after: float = 0.0
    outcome: Outcome | None = None  # set while the spider middlewares see its links


class HttpResponse(NamedTuple):
    url: str
    status: int
    headers: CIMultiDictProxy[str]
    body: bytes

    @property
    def media_type(self) -> str | None:
        return media_type_of(self.url, self.headers.get("Content-Type", ""), self.body)

    @property
    def is_redirect(self) -> bool:
        return self.status in _REDIRECTS

    @property
    def location(self) -> str | None:
        """Exactly where a redirect leads, if that is an http or https address."""
        header = self.headers.get("Location") if self.is_redirect else None
        if header is None:
            return None
        # Bytes that are not UTF-8 go back to the server as they came.
        raw = header.encode("utf-8", "surrogateescape")
        return join(self.url, "".join(chr(b) if b < 0x80 else f"%{b:02X}" for b in raw))


class FetchError(Exception):
    """A attempt gives no page, for this reason of the report."""

    def __init__(self, reason: str, detail: str | None = None, *, temporary: bool = False) -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail
        self.temporary = temporary


def too_large(max_bytes: int) -> FetchError:
    return FetchError(Reason.TOO_LARGE, f"over {max_bytes / 2**20:.3g} MB")


def unzipped(body: bytes, max_bytes: int) -> bytes:
    for _ in range(MAX_GZIP_LAYERS):
        if not body.startswith(GZIP_MAGIC):
            break
        try:
            body = gzip.GzipFile(fileobj=io.BytesIO(body)).read(max_bytes + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise FetchError(Reason.BROKEN_RESPONSE, "the gzip file is damaged") from error
        if len(body) > max_bytes:
            raise too_large(max_bytes)
    return body
