"""For a server whose HTTP has faults that browsers forgive and aiohttp does not.

Each answer is read whole from a connection of its own, and the standard library parses it.
"""

import asyncio
import http.client
import io
import re
import ssl
from typing import NamedTuple
from urllib.parse import urlsplit

from multidict import CIMultiDict, CIMultiDictProxy

from crawler.reasons import Reason
from crawler.responses.response import FetchError, HttpResponse, too_large
from crawler.urls import origin_of

_MAX_HEAD = 2**16
_END_OF_HEAD = re.compile(rb"\r?\n\r?\n")
_HEADER_LINE = re.compile(rb"[\w-]+:")


class _Received(NamedTuple):
    """Stands in for the socket from which `http.client` reads."""

    data: bytes

    def makefile(self, mode: str) -> io.BytesIO:
        return io.BytesIO(self.data)


async def fetch_leniently(
    url: str, address: str, headers: dict[str, str], tls: ssl.SSLContext, max_bytes: int
) -> HttpResponse:
    parts, is_secure = urlsplit(url), url.startswith("https:")
    reader, writer = await asyncio.open_connection(
        address,
        parts.port or (443 if is_secure else 80),
        ssl=tls if is_secure else None,
        server_hostname=parts.hostname if is_secure else None,
    )
    headers = {"Host": parts.netloc, **headers, "Connection": "close"}
    lines = [f"GET {url.removeprefix(origin_of(url))} HTTP/1.1", *map(": ".join, headers.items())]
    received = bytearray()
    try:
        writer.write("\r\n".join([*lines, "", ""]).encode("utf-8", "surrogateescape"))
        while not _is_complete(received) and (chunk := await reader.read(2**16)):
            received += chunk
            if len(received) > max_bytes:
                raise too_large(max_bytes)
    finally:
        writer.transport.abort()
    try:
        return _parsed(url, bytes(received))
    except (http.client.HTTPException, ValueError, OverflowError) as error:
        raise FetchError(Reason.BROKEN_RESPONSE, "not valid HTTP") from error


def _is_complete(received: bytearray) -> bool:
    """Such a server may also leave the connection open."""
    end_of_head = _END_OF_HEAD.search(received, 0, _MAX_HEAD)
    if not end_of_head:
        return False
    head = received[: end_of_head.start()].lower()
    if re.search(rb"\ntransfer-encoding:\s*chunked", head):
        return received.endswith(b"\n0\r\n\r\n")
    if length := re.search(rb"\ncontent-length:\s*(\d{1,18})\b", head):
        return len(received) - end_of_head.end() >= int(length[1])
    return bool(re.match(rb"\S+ [23]04", head))


def _parsed(url: str, received: bytes) -> HttpResponse:
    head, body = _END_OF_HEAD.split(received.lstrip(), 1)
    status_line, *lines = head.splitlines()
    tidy = b"\r\n".join([status_line, *filter(_HEADER_LINE.match, lines), b"", body])
    response = http.client.HTTPResponse(_Received(tidy))  # type: ignore[arg-type]
    response.begin()
    headers = CIMultiDict(
        (name, value.encode("latin-1").decode("utf-8", "surrogateescape").strip())
        for name, value in response.getheaders()
    )
    return HttpResponse(url, response.status, CIMultiDictProxy(headers), response.read())
