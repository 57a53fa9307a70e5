"""Scrapy's own requests and responses, and the one typed record that linkvane keeps in `meta`."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from multidict import CIMultiDict, CIMultiDictProxy
from scrapy import Request
from scrapy.http import Headers, Response
from scrapy.responsetypes import responsetypes

from crawler.formats.media import media_type_of
from crawler.responses.response import Attempt, HttpResponse
from crawler.store.schema import Role

_TYPE_HEADERS = (b"content-type", b"content-encoding", b"content-disposition")
_ARCHIVES = (b"PK", b"\x1f\x8b")  # their type shows only in the whole file


class Purpose(Enum):
    LEASED_URL = auto()
    ROBOTS_TXT = auto()
    SOFT_404_PROBE = auto()
    RESOURCE = auto()  # a script or data that a page asks for while it is rendered


class Context(NamedTuple):
    attempt: Attempt
    purpose: Purpose

    @property
    def is_page(self) -> bool:
        is_document = self.purpose in (Purpose.LEASED_URL, Purpose.SOFT_404_PROBE)
        return is_document and self.attempt.lease.role <= Role.PAGE


def new_request(url: str, attempt: Attempt, purpose: Purpose, **options: Any) -> Request:
    meta = {"linkvane": Context(attempt, purpose), "verbatim_url": True, **options.pop("meta", {})}
    return Request(url.partition("#")[0], meta=meta, dont_filter=True, **options)


def context_of(request: Request) -> Context | None:
    """None for a request that a user's component has made for its own ends."""
    context: Context | None = request.meta.get("linkvane")
    return context


def new_response(
    url: str, status: int, header_lines: Sequence[tuple[bytes, bytes]], body: bytes
) -> Response:
    # Scrapy's Headers are slow to build, and the response builds its own from all the lines.
    of_type = Headers([line for line in header_lines if line[0].lower() in _TYPE_HEADERS])
    kind = responsetypes.from_args(headers=of_type, url=url, body=body)
    return kind(url, status=status, headers=header_lines, body=body)


def text_headers(headers: Headers) -> CIMultiDict[str]:
    return CIMultiDict(
        (name.decode("latin-1"), value.decode("utf-8", "surrogateescape"))
        for name, values in dict.items(headers)
        for value in values
    )


def plain(response: Response) -> HttpResponse:
    headers = CIMultiDictProxy(text_headers(response.headers))
    return HttpResponse(response.url, response.status, headers, response.body)


def is_unwanted_file(request: Request, content_type: str, first_bytes: bytes) -> bool:
    """Whether a link has led to a type of file that is not stored, and so need not be read."""
    context = context_of(request)
    if not (context and context.is_page and context.attempt.lease.role == Role.PAGE):
        return False
    return not (
        first_bytes.startswith(_ARCHIVES) or media_type_of(request.url, content_type, first_bytes)
    )
