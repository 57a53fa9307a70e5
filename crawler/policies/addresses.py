"""Tells public addresses from private ones, so that a public site cannot lead a crawl inside."""

from functools import lru_cache
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

_NAT64 = ip_network("64:ff9b::/96")


def parse_address(host: str) -> IPv4Address | IPv6Address | None:
    """The address that a host spells out, or None for a name."""
    try:
        return ip_address(host)
    except ValueError:
        return None


def is_public(address: IPv4Address | IPv6Address) -> bool:
    if isinstance(address, IPv6Address):
        inner = IPv4Address(int(address) & 0xFFFF_FFFF) if address in _NAT64 else None
        inner = inner or address.ipv4_mapped or address.sixtofour
        if inner:
            return is_public(inner)
        if address.is_site_local:
            return False
    return address.is_global and not (address.is_multicast or address.is_reserved)


@lru_cache(maxsize=1024)
def is_loopback(host: str) -> bool:
    address = parse_address(host)
    return address.is_loopback if address else f".{host}".endswith(".localhost")
