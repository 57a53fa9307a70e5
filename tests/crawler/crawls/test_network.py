"""TLS, proxies and the guard on private addresses, with loopback servers and stand-in names."""

import base64
import datetime
import ipaddress
import socket
import ssl
import subprocess

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from crawler import LinkvaneError, UsageError
from tests.support.sites import page, redirect, text, tree


@pytest.fixture
def certificate(tmp_path):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=test")
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(1)
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(loopback, critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, path = serialization.Encoding.PEM, tmp_path / "certificate.pem"
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    path.write_bytes(private + signed.public_bytes(pem))
    return str(path)


def test_tls_is_verified_unless_the_user_says_otherwise(serve, data, certificate):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate)
    site = serve(tree(2), tls=tls)
    site.pages["/p1.html"] = page("Old link", site.url.replace("https", "http") + "a")
    site.pages["/a"] = page("A")
    with pytest.raises(LinkvaneError, match=r"TLS error \(self.signed.*--ca-file"):
        data.crawl(site.url)
    assert site.requests == []
    assert data.crawl(site.url.removeprefix("https://"), ca_file=certificate).stored == 3
    assert data.crawl(site.url, insecure=True).unchanged == 3
    data.crawl(serve({"/": redirect(site.url)}).url, ca_file=certificate)
    assert data.ask("status").pages_by_source == {site.url: 3}


def test_an_authority_from_a_plain_openssl_command_is_trusted(serve, data, tmp_path):
    key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
    for command in (
        f"req -x509 {key} -subj /CN=Office -keyout ca.key -out ca.pem",
        f"req {key} -subj /CN=wiki -addext subjectAltName=IP:127.0.0.1 -keyout key -out request",
        "x509 -req -in request -CA ca.pem -CAkey ca.key -copy_extensions copy -out site.pem",
    ):
        subprocess.run(["openssl", *command.split()], cwd=tmp_path, capture_output=True, check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "site.pem", tmp_path / "key")
    site, authority = serve(tree(2), tls=tls), str(tmp_path / "ca.pem")
    assert data.crawl(site.url, ca_file=authority).stored == 2
    with pytest.raises(LinkvaneError, match="TLS error"):
        data.crawl(site.url.replace("127.0.0.1", "localhost"), ca_file=authority)


def test_mistakes_about_tls_are_explained(serve, data):
    with pytest.raises(LinkvaneError, match="no TLS write http://"):
        data.crawl(serve(tree(1)).url.removeprefix("http://"))
    with pytest.raises(UsageError, match="no PEM certificate"):
        data.crawl("127.0.0.1", ca_file=__file__)


def with_stand_in_names():
    """Makes 127.0.0.1 count as public and 127.0.0.2 as private, and gives both names."""
    from crawler.fetch import addresses

    names = {"site.test": "127.0.0.1", "www.site.test": "127.0.0.1", "inner.test": "127.0.0.2"}
    look_up = socket.getaddrinfo

    def stand_in(host, *rest, **options):
        if host not in names and not host.startswith("127."):
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return look_up(names.get(host, host), *rest, **options)

    socket.getaddrinfo = stand_in
    addresses.is_public = lambda address: str(address) == "127.0.0.1"


def named(site, name):
    return site.url.replace(site.server_address[0], name)


def test_a_crawl_begun_on_a_public_address_reaches_no_private_one(serve, data):
    inner = serve({"*": text("")}, host="127.0.0.2")
    lines = [f"Sitemap: {url}map.xml" for url in (inner.url, named(inner, "inner.test"))]
    site = serve(tree(2) | {"/robots.txt": text("\n".join(lines))})
    report = data.crawl(named(site, "site.test"), prepare=with_stand_in_names)
    assert (report.stored, report.failed) == (2, {"private address": 2})

    site.pages["/robots.txt"] = redirect(named(inner, "inner.test"))
    with pytest.raises(LinkvaneError, match="private address"):
        data.crawl(named(site, "site.test"), prepare=with_stand_in_names)
    assert inner.connections == []


def test_a_start_url_may_lead_to_www(serve, data):
    site = serve(tree(3))
    www = named(site, "www.site.test")
    site.pages["/"] = lambda asked: (
        tree(3)["/"] if "www" in asked.headers["Host"] else redirect(www)
    )
    assert data.crawl(named(site, "site.test"), prepare=with_stand_in_names).stored == 3
    assert [source.name for source in data.ask("sources")] == [www]


def test_an_unknown_host_is_explained(data, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with pytest.raises(LinkvaneError, match=r"https://typo.test/: unknown host.*spelling"):
        data.crawl("typo.test", prepare=with_stand_in_names)


def test_the_proxy_of_the_environment_is_used_and_also_guarded(serve, data, monkeypatch):
    proxy = serve({f"http://far.test{path}": html for path, html in tree(3).items()})
    proxy.pages["http://far.test/robots.txt"] = text("Sitemap: http://inner.test/map.xml")
    monkeypatch.setenv("http_proxy", proxy.origin)
    monkeypatch.setenv("no_proxy", "")
    report = data.crawl("http://far.test/", prepare=with_stand_in_names)
    assert (report.stored, report.failed) == (3, {"private address": 1})
    assert not any("inner" in path for path in proxy.paths)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_gets_its_own_password(serve, data, monkeypatch, scheme):
    proxy = serve()
    monkeypatch.setenv(f"{scheme}_proxy", proxy.origin.replace("http://", "ann:p%40ss@"))
    monkeypatch.setenv("no_proxy", "")
    with pytest.raises(LinkvaneError):
        data.crawl(f"{scheme}://far.test/", prepare=with_stand_in_names)
    sent = {asked.headers["Proxy-Authorization"] for asked in proxy.requests}
    assert sent == {f"Basic {base64.b64encode(b'ann:p@ss').decode()}"}
