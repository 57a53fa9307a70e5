"""Reads as much of an answer's body as is of use, and never more than the limit."""

import asyncio
from contextlib import suppress

import aiohttp

from crawler.formats.media import media_type_of
from crawler.responses.response import too_large

BYTES_BEFORE_JUDGING = 64 * 1024
SECONDS_FOR_AN_ERROR_PAGE = 2.0

_NEVER_A_PAGE = ("image/", "audio/", "video/", "font/", "text/event-stream", "multipart/")
_ARCHIVES = (b"PK", b"\x1f\x8b")  # what they hold shows only in the whole


async def read_body(
    response: aiohttp.ClientResponse, max_bytes: int, *, cut_off: bool, pages_only: bool
) -> bytes:
    """With `cut_off`, a long body is no error. With `pages_only`, another file is left unread."""
    content_type = response.headers.get("Content-Type", "")

    def is_unwanted(start: bytes) -> bool:
        is_known = pages_only and not start.startswith(_ARCHIVES)
        return is_known and not media_type_of(str(response.url), content_type, start)

    if response.status == 304 or content_type.lower().startswith(_NEVER_A_PAGE):
        return b""
    if response.status >= 300:
        return await _error_page(response, max_bytes)
    if not cut_off and (response.content_length or 0) > max_bytes:
        if is_unwanted(b""):
            return b""
        raise too_large(max_bytes)
    chunks, size = [], 0
    async for chunk in response.content.iter_any():
        chunks.append(chunk)
        size += len(chunk)
        if size - len(chunk) < BYTES_BEFORE_JUDGING <= size and is_unwanted(b"".join(chunks)):
            break
        if size > max_bytes:
            if cut_off:
                break
            raise too_large(max_bytes)
    return b"".join(chunks)


async def _error_page(response: aiohttp.ClientResponse, max_bytes: int) -> bytes:
    """The status says it all, so a fault in the body of an error or a redirect is no matter."""
    body = bytearray()
    with suppress(TimeoutError, aiohttp.ClientError, aiohttp.http.HttpProcessingError):
        async with asyncio.timeout(SECONDS_FOR_AN_ERROR_PAGE):
            while len(body) <= max_bytes and (chunk := await response.content.readany()):
                body += chunk
    return bytes(body)
