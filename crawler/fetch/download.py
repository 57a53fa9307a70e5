"""The download handler: HTTP on aiohttp, within limits of time, size and address.

A server whose HTTP aiohttp refuses, though browsers forgive it, is from then on asked over a
connection for each request, and the standard library parses its responses.
"""

import asyncio
import http.client
import io
import os
import re
import ssl
import time
from contextlib import suppress
from functools import cache
from typing import Literal, NamedTuple, cast
from urllib.parse import urlsplit

import aiohttp
from scrapy import Request
from scrapy.core.downloader.handlers.base import BaseDownloadHandler
from scrapy.crawler import Crawler
from scrapy.http import Response
from yarl import URL

from crawler.errors import UsageError
from crawler.fetch.addresses import PublicResolver, addresses_of
from crawler.fetch.messages import Purpose, context_of, is_unwanted_file, new_response, text_headers
from crawler.fetch.spider import SiteSpider
from crawler.policies import robots
from crawler.reasons import Reason
from crawler.responses.response import FetchError, too_large
from crawler.urls import host_of, origin_of

MAX_HEADER_BYTES = 64 * 1024
MAX_HEADERS = 500
BYTES_TO_TELL_THE_TYPE = 64 * 1024
SECONDS_FOR_AN_ERROR_PAGE = 2.0

_NEVER_A_PAGE = ("image/", "audio/", "video/", "font/", "text/event-stream", "multipart/")
_END_OF_HEAD = re.compile(rb"\r?\n\r?\n")
_HEADER_LINE = re.compile(rb"[\w-]+:")


class DownloadHandler(BaseDownloadHandler):
    def __init__(self, crawler: Crawler) -> None:
        super().__init__(crawler)
        self._options = cast(SiteSpider, crawler.spider).options
        self._max_bytes = crawler.settings.getint("DOWNLOAD_MAXSIZE")
        self._sessions: dict[bool, aiohttp.ClientSession] = {}
        self._faulty_origins: set[str] = set()

    async def download_request(self, request: Request) -> Response:
        context, origin = context_of(request), origin_of(request.url)
        public = bool(context and context.attempt.public)
        max_bytes = request.meta.get("download_maxsize", self._max_bytes) or 2**62
        timeout = request.meta.get("download_timeout", self._options.timeout)
        is_direct = not request.meta.get("proxy")
        is_lenient = is_direct and origin in self._faulty_origins and request.method == "GET"
        fetch = self._fetch_leniently if is_lenient else self._fetch
        request.meta.pop("download_latency", None)
        began = time.monotonic()
        try:
            async with asyncio.timeout(timeout):
                response = await fetch(request, public and is_direct, max_bytes)
        except TimeoutError as error:
            raise FetchError(Reason.TIMEOUT, f"after {timeout:g} s") from error
        except (
            aiohttp.ClientError,
            aiohttp.http.HttpProcessingError,
            OSError,
            ValueError,
        ) as error:
            if isinstance(error, aiohttp.ClientResponseError) and is_direct:
                self._faulty_origins.add(origin)
            raise _explained(error, request.url) from error
        request.meta.setdefault("download_latency", time.monotonic() - began)
        return response

    async def close(self) -> None:
        for session in self._sessions.values():
            await session.close()

    async def _fetch(self, request: Request, public: bool, max_bytes: int) -> Response:
        headers, for_proxy = text_headers(request.headers), None
        if request.url.startswith("https:") and "Proxy-Authorization" in headers:
            for_proxy = {"Proxy-Authorization": headers.pop("Proxy-Authorization")}
        began = time.monotonic()
        async with self._session(public).request(
            request.method,
            URL(request.url, encoded=True),
            headers=headers,
            data=request.body or None,
            proxy=request.meta.get("proxy"),
            proxy_headers=for_proxy,
            ssl=self._tls(request),
            allow_redirects=False,
        ) as response:
            # As in Scrapy, it ends with the headers: a large file does not mean a busy host.
            request.meta["download_latency"] = time.monotonic() - began
            body = await _read_body(request, response, max_bytes)
        return new_response(request.url, response.status, response.raw_headers, body)

    async def _fetch_leniently(self, request: Request, public: bool, max_bytes: int) -> Response:
        *others, last = await addresses_of(host_of(request.url), public=public)
        tls = self._tls(request) or None
        for address in others:
            with suppress(OSError):
                return await _exchange(request, address, tls, max_bytes)
        return await _exchange(request, last, tls, max_bytes)

    def _tls(self, request: Request) -> ssl.SSLContext | Literal[False]:
        """Loading the authorities takes time, which a crawl of plain HTTP is spared."""
        is_secure = "https:" in (request.url[:6], (request.meta.get("proxy") or "")[:6])
        return is_secure and tls_context(self._options.ca_file, self._options.insecure)

    def _session(self, public: bool) -> aiohttp.ClientSession:
        if public not in self._sessions:
            resolver = PublicResolver() if public else aiohttp.ThreadedResolver()
            self._sessions[public] = aiohttp.ClientSession(
                connector=aiohttp.TCPConnector(limit=0, resolver=resolver),
                cookie_jar=aiohttp.DummyCookieJar(),
                auto_decompress=False,
                skip_auto_headers=["Accept-Encoding"],
                timeout=aiohttp.ClientTimeout(),
                max_line_size=MAX_HEADER_BYTES,
                max_field_size=MAX_HEADER_BYTES,
                max_headers=MAX_HEADERS,
            )
        return self._sessions[public]


@cache
def tls_context(ca_file: str | None, insecure: bool) -> ssl.SSLContext:
    context = ssl.create_default_context()
    context.set_alpn_protocols(["http/1.1"])
    # Verify as curl does, on every Python. From 3.13 on the default is strict, and refuses an
    # authority that a plain `openssl req -x509` has made, for want of a key usage.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    if insecure:
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    elif ca_file:
        try:
            context.load_verify_locations(ca_file)
        except OSError as error:
            cause = (
                "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
            )
            raise UsageError(f"The CA file {ca_file} cannot be used: {cause}.") from error
    return context


async def _read_body(request: Request, response: aiohttp.ClientResponse, max_bytes: int) -> bytes:
    """As much of the body as is of use, and never much more than the limit."""
    content_type, context = response.headers.get("Content-Type", ""), context_of(request)
    if response.status == 304 or content_type.lower().startswith(_NEVER_A_PAGE):
        return b""
    is_robots = context is not None and context.purpose is Purpose.ROBOTS_TXT
    if response.status >= 300:
        return await _error_page(response, robots.MAX_BYTES if is_robots else max_bytes)
    if not is_robots and (response.content_length or 0) > max_bytes:
        if is_unwanted_file(request, content_type, b""):
            return b""
        raise too_large(max_bytes)
    chunks, size = [], 0
    is_encoded = "Content-Encoding" in response.headers
    async for chunk in response.content.iter_any():
        chunks.append(chunk)
        size += len(chunk)
        shows_its_type = not is_encoded and size - len(chunk) < BYTES_TO_TELL_THE_TYPE <= size
        if shows_its_type and is_unwanted_file(request, content_type, b"".join(chunks)):
            break
        if is_robots and size > robots.MAX_BYTES:
            break
        if size > max_bytes:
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


def _explained(error: Exception, url: str) -> FetchError:
    match error:
        case aiohttp.ClientConnectorCertificateError():
            cause = getattr(error.certificate_error, "verify_message", None)
            return FetchError(Reason.TLS, cause)
        case aiohttp.ClientSSLError() | ssl.SSLError():
            cause = getattr(getattr(error, "os_error", error), "reason", None) or "no handshake"
            return FetchError(Reason.TLS, cause.lower().replace("_", " "))
        case aiohttp.ClientProxyConnectionError() | aiohttp.ClientHttpProxyError():
            return FetchError(Reason.CONNECTION, "at the proxy that the environment names")
        case aiohttp.ClientConnectorDNSError() | UnicodeError():
            return FetchError(Reason.UNKNOWN_HOST, host_of(url))
        case OSError(errno=int(number)):
            return FetchError(Reason.CONNECTION, os.strerror(number).lower())
        case aiohttp.ServerDisconnectedError() | OSError():
            return FetchError(Reason.CONNECTION, "closed with no response")
        case aiohttp.ClientPayloadError():
            return FetchError(Reason.BROKEN_RESPONSE, "the body is cut short")
    # The error's own text is left out, as it can quote the request's headers.
    return FetchError(Reason.BROKEN_RESPONSE, "not valid HTTP")


class _Received(NamedTuple):
    """Stands in for the socket from which `http.client` reads."""

    data: bytes

    def makefile(self, mode: str) -> io.BytesIO:
        return io.BytesIO(self.data)


async def _exchange(
    request: Request, address: str, tls: ssl.SSLContext | None, max_bytes: int
) -> Response:
    """One request and its whole response, on a connection of their own."""
    url, parts = request.url, urlsplit(request.url)
    reader, writer = await asyncio.open_connection(
        address,
        parts.port or (443 if tls else 80),
        ssl=tls,
        server_hostname=parts.hostname if tls else None,
    )
    headers = {"Host": parts.netloc, **text_headers(request.headers), "Connection": "close"}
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
    end_of_head = _END_OF_HEAD.search(received, 0, MAX_HEADER_BYTES)
    if not end_of_head:
        return False
    head = received[: end_of_head.start()].lower()
    if re.search(rb"\ntransfer-encoding:\s*chunked", head):
        return received.endswith(b"\n0\r\n\r\n")
    if length := re.search(rb"\ncontent-length:\s*(\d{1,18})\b", head):
        return len(received) - end_of_head.end() >= int(length[1])
    return bool(re.match(rb"\S+ [23]04", head))


def _parsed(url: str, received: bytes) -> Response:
    head, body = _END_OF_HEAD.split(received.lstrip(), 1)
    status_line, *lines = head.splitlines()
    tidy = b"\r\n".join([status_line, *filter(_HEADER_LINE.match, lines), b"", body])
    response = http.client.HTTPResponse(_Received(tidy))  # type: ignore[arg-type]
    response.begin()
    headers = [
        (name.encode(), value.encode("latin-1").strip()) for name, value in response.getheaders()
    ]
    return new_response(url, response.status, headers, response.read())
