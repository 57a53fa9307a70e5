"""Where a request may go: through which proxy, and never from a public site to a private one."""

import socket
from contextlib import suppress
from functools import lru_cache
from urllib.request import getproxies, proxy_bypass

from aiohttp import ThreadedResolver
from aiohttp.abc import ResolveResult
from scrapy import Request
from scrapy.downloadermiddlewares.httpproxy import HttpProxyMiddleware

from crawler.fetch.messages import context_of
from crawler.policies.addresses import is_loopback, is_public, parse_address
from crawler.reasons import Reason
from crawler.responses.response import FetchError
from crawler.urls import host_of, origin_of


class ProxyMiddleware(HttpProxyMiddleware):
    """Scrapy's, except that loopback is reached directly and `no_proxy` may name a port."""

    def process_request(self, request: Request) -> None:  # type: ignore[override]
        request.meta.setdefault("proxy", _proxy_for(origin_of(request.url)))
        super().process_request(request)


class AddressMiddleware:
    """Learns whether a crawl begins on a public address, and then refuses private ones.

    It checks what `PublicResolver` never sees: a literal address, and a name sent to a proxy.
    """

    async def process_request(self, request: Request) -> None:
        if not (context := context_of(request)):
            return
        attempt, has_proxy = context.attempt, bool(request.meta.get("proxy"))
        if attempt.public is None:
            attempt.public = await _is_public_host(host_of(attempt.lease.url), has_proxy)
        if not attempt.public:
            return
        host = host_of(request.url)
        if is_loopback(host):
            raise FetchError(Reason.PRIVATE_ADDRESS, host)
        if has_proxy or parse_address(host):
            with suppress(OSError, UnicodeError):
                await addresses_of(host, public=True)


class PublicResolver(ThreadedResolver):
    """Checks the very addresses that the connection will use, so DNS cannot swap them."""

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        found = await super().resolve(host, port, family)
        allowed = _public_only(host, [each["host"] for each in found])
        return [each for each in found if each["host"] in allowed]


async def addresses_of(host: str, *, public: bool) -> list[str]:
    addresses = [host]
    if not parse_address(host):
        found = await ThreadedResolver().resolve(host, 0, socket.AF_UNSPEC)
        addresses = [each["host"] for each in found]
    return _public_only(host, addresses) if public else addresses


async def _is_public_host(host: str, has_proxy: bool) -> bool:
    if is_loopback(host):
        return False
    try:
        return any(map(_is_public, await addresses_of(host, public=False)))
    except (OSError, UnicodeError) as error:
        if has_proxy:  # only the proxy can look up the outside world
            return True
        raise FetchError(Reason.UNKNOWN_HOST, host) from error


def _is_public(spelled: str) -> bool:
    address = parse_address(spelled)
    return address is not None and is_public(address)


def _public_only(host: str, addresses: list[str]) -> list[str]:
    allowed = list(filter(_is_public, addresses))
    if not allowed:
        raise FetchError(Reason.PRIVATE_ADDRESS, host)
    return allowed


@lru_cache(maxsize=1024)
def _proxy_for(origin: str) -> str | None:
    scheme, _, authority = origin.partition("://")
    proxy = getproxies().get(scheme)
    if not proxy or is_loopback(host_of(f"{origin}/")) or proxy_bypass(authority):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"
