import pytest

from crawler import normalise_url
from crawler.policies.addresses import is_public, parse_address
from crawler.urls import host_of

PRIVATE = (
    *("127.1", "2130706433", "0x7f.0.0.1", "0.0.0.0", "10.1.2.3", "172.16.0.1", "192.168.0.1"),
    *("169.254.1.1", "100.64.0.1", "224.0.0.1", "[::1]", "[::]", "[fe80::1]", "[fd00::1]"),
    *("[::ffff:10.0.0.1]", "[64:ff9b::10.0.0.1]", "[2002:a00:1::]", "[::10.0.0.1]"),
)
PUBLIC = ("93.184.216.34", "[2606:2800::1]", "[::ffff:93.184.216.34]")


@pytest.mark.parametrize("host", PRIVATE + PUBLIC)
def test_an_address_is_known_in_any_spelling(host):
    address = parse_address(host_of(normalise_url(f"http://{host}/")))
    assert is_public(address) == (host in PUBLIC)
