"""HTTP within limits of time, size and address. Every request of a crawl passes through here.

It uses aiohttp, which takes less time for a request than Scrapy's own handler and lets the
address be checked in the same look-up that the connection uses.
"""

import asyncio
import os
import socket
import ssl
import time
from contextlib import suppress
from functools import cache, cached_property, lru_cache
from importlib.metadata import version
from urllib.request import getproxies, proxy_bypass

import aiohttp
from aiohttp.abc import ResolveResult
from scrapy import Request
from scrapy.core.downloader.handlers.base import BaseDownloadHandler
from yarl import URL

from crawler.errors import UsageError
from crawler.fetch.bodies import read_body
from crawler.fetch.lenient import fetch_leniently
from crawler.fetch.request import VisitRequest, VisitResponse
from crawler.policies.addresses import is_loopback, is_public, parse_address
from crawler.policies.robots import PRODUCT
from crawler.reasons import Reason
from crawler.responses.response import FetchError, HttpResponse, unzipped
from crawler.settings import CrawlSettings
from crawler.store.schema import Role
from crawler.urls import host_of, origin_of

MAX_HEADER_BYTES = 64 * 1024
MAX_HEADERS = 500
_ACCEPT = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"


class DownloadHandler(BaseDownloadHandler):
    async def download_request(self, request: Request) -> VisitResponse:
        assert isinstance(request, VisitRequest)
        client: Client = self.crawler.spider.client  # type: ignore[union-attr]
        began = time.monotonic()
        answer = await client.fetch(
            request.url,
            request.extra_headers,
            public=bool(request.visit.public),
            max_bytes=request.max_bytes,
            cut_off=request.is_robots,
            pages_only=request.is_page and request.visit.lease.role == Role.PAGE,
        )
        request.meta["download_latency"] = time.monotonic() - began
        return VisitResponse(answer)


class Client:
    def __init__(self, settings: CrawlSettings) -> None:
        self.user_agent = settings.user_agent or f"{PRODUCT}/{version(PRODUCT)} (site search)"
        self._timeout = settings.timeout
        self._tls = _tls_context(settings)
        self._sessions: dict[bool, aiohttp.ClientSession] = {}
        self._faulty_origins: set[str] = set()

    async def is_on_public_address(self, url: str) -> bool:
        host = host_of(url)
        if is_loopback(host):
            return False
        try:
            return any(map(_is_public, await self._addresses(host)))
        except (OSError, UnicodeError) as error:
            if _proxy_for(origin_of(url)):  # only the proxy can look up the outside world
                return True
            raise FetchError(Reason.UNKNOWN_HOST, host) from error

    async def fetch(
        self,
        url: str,
        headers: dict[str, str],
        *,
        public: bool,
        max_bytes: int,
        cut_off: bool = False,
        pages_only: bool = False,
        method: str = "GET",
        body: bytes | None = None,
    ) -> HttpResponse:
        """With `public`, no private address is asked. `read_body` tells of the other flags."""
        proxy = _proxy_for(origin_of(url))
        try:
            async with asyncio.timeout(self._timeout):
                if public:
                    await self._refuse_private(host_of(url), look_up=bool(proxy))
                if origin_of(url) in self._faulty_origins and method == "GET":
                    answer = await self._fetch_leniently(url, headers, public, max_bytes)
                    return _unpacked(answer, max_bytes)
                async with self._session(guarded=public and not proxy).request(
                    method,
                    URL(url, encoded=True),
                    headers=headers,
                    data=body,
                    proxy=proxy,
                    allow_redirects=False,
                ) as response:
                    content = await read_body(
                        response, max_bytes, cut_off=cut_off, pages_only=pages_only
                    )
                answer = HttpResponse(url, response.status, response.headers, content)
                return _unpacked(answer, max_bytes)
        except TimeoutError as error:
            raise FetchError(Reason.TIMEOUT, f"after {self._timeout:g} s") from error
        except (
            aiohttp.ClientError,
            aiohttp.http.HttpProcessingError,
            OSError,
            ValueError,
        ) as error:
            if isinstance(error, aiohttp.ClientResponseError) and not proxy:
                self._faulty_origins.add(origin_of(url))
            raise _explained(error, url) from error

    async def close(self) -> None:
        for session in self._sessions.values():
            await session.close()

    async def _fetch_leniently(
        self, url: str, headers: dict[str, str], public: bool, max_bytes: int
    ) -> HttpResponse:
        addresses = await self._addresses(host_of(url))
        addresses = _public_only(host_of(url), addresses) if public else addresses
        headers = {"User-Agent": self.user_agent, "Accept": _ACCEPT} | headers
        tls = self._tls if isinstance(self._tls, ssl.SSLContext) else _plain_tls(verify=self._tls)
        for address in addresses[:-1]:
            with suppress(OSError):
                return await fetch_leniently(url, address, headers, tls, max_bytes)
        return await fetch_leniently(url, addresses[-1], headers, tls, max_bytes)

    async def _refuse_private(self, host: str, *, look_up: bool) -> None:
        """Covers what the resolver never sees: a literal address, and a name sent to a proxy."""
        if is_loopback(host):
            raise FetchError(Reason.PRIVATE_ADDRESS, host)
        if look_up or parse_address(host):
            with suppress(OSError):
                _public_only(host, await self._addresses(host))

    async def _addresses(self, host: str) -> list[str]:
        if parse_address(host):
            return [host]
        return [found["host"] for found in await self._resolver.resolve(host, 0, socket.AF_UNSPEC)]

    @cached_property
    def _resolver(self) -> aiohttp.ThreadedResolver:
        return aiohttp.ThreadedResolver()

    def _session(self, *, guarded: bool) -> aiohttp.ClientSession:
        if guarded not in self._sessions:
            resolver = _PublicResolver() if guarded else self._resolver
            self._sessions[guarded] = aiohttp.ClientSession(
                connector=aiohttp.TCPConnector(limit=0, ssl=self._tls, resolver=resolver),
                headers={"User-Agent": self.user_agent, "Accept": _ACCEPT},
                cookie_jar=aiohttp.DummyCookieJar(),
                timeout=aiohttp.ClientTimeout(),
                max_line_size=MAX_HEADER_BYTES,
                max_field_size=MAX_HEADER_BYTES,
                max_headers=MAX_HEADERS,
            )
        return self._sessions[guarded]


class _PublicResolver(aiohttp.ThreadedResolver):
    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        found = await super().resolve(host, port, family)
        allowed = _public_only(host, [each["host"] for each in found])
        return [each for each in found if each["host"] in allowed]


def _is_public(spelled: str) -> bool:
    address = parse_address(spelled)
    return address is not None and is_public(address)


def _public_only(host: str, addresses: list[str]) -> list[str]:
    allowed = list(filter(_is_public, addresses))
    if not allowed:
        raise FetchError(Reason.PRIVATE_ADDRESS, host)
    return allowed


def _unpacked(answer: HttpResponse, max_bytes: int) -> HttpResponse:
    """Some servers gzip a page twice, or without saying so in the usual way."""
    if answer.status == 200 and "html" in answer.headers.get("Content-Type", ""):
        return answer._replace(body=unzipped(answer.body, max_bytes))
    return answer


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
            return FetchError(Reason.CONNECTION, "closed with no answer")
        case aiohttp.ClientPayloadError():
            return FetchError(Reason.BROKEN_RESPONSE, "the body is cut short or badly compressed")
    # The error's own text is left out, as it can quote the request's headers.
    return FetchError(Reason.BROKEN_RESPONSE, "not valid HTTP")


@lru_cache(maxsize=1024)
def _proxy_for(origin: str) -> str | None:
    scheme, _, authority = origin.partition("://")
    proxy = getproxies().get(scheme)
    if not proxy or is_loopback(host_of(f"{origin}/")) or proxy_bypass(authority):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


@cache
def _plain_tls(*, verify: bool) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if not verify:
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return context


def _tls_context(settings: CrawlSettings) -> ssl.SSLContext | bool:
    if settings.insecure or not settings.ca_file:
        return not settings.insecure
    context = ssl.create_default_context()
    try:
        context.load_verify_locations(settings.ca_file)
    except OSError as error:
        cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise UsageError(f"The CA file {settings.ca_file} cannot be used: {cause}.") from error
    return context
