import gzip
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.responses import sitemaps
from crawler.responses.response import FetchError
from crawler.responses.sitemaps import Entry, read_sitemap
from tests.support.shared import shared_path

ONE = "<urlset><url><loc>http://a.test/é</loc></url></urlset>"


def test_the_public_test_set():
    folder = shared_path("data/conformance/sitemaps")
    expected = json.loads((folder / "expected.json").read_text())
    found = {name: read_sitemap((folder / name).read_bytes()) for name in expected}
    assert len(found) == 12
    assert {name: [entry.address for entry in entries] for name, entries in found.items()} == {
        name: facts["urls"] for name, facts in expected.items()
    }
    assert all(entry.is_sitemap for entry in found["sitemap.index.xml"])


@pytest.mark.parametrize(
    "body",
    [
        f'\n\n <?xml version="1.0"?>{ONE}'.encode("utf-8-sig"),
        f'<?xml version="1.0" encoding="UTF-16"?>{ONE}'.encode("utf-16"),
        f'<?xml version="1.0" encoding="ISO-8859-1"?>{ONE}'.encode("latin-1"),
        ONE.replace("http://a.test/é", "\n<![CDATA[http://a.test/é]]>\n").encode(),
        ONE.replace("</urlset>", "<url><lo").encode(),
        gzip.compress(ONE.encode(), mtime=0),
        "# Pages\r\nhttp://a.test/é\r\n".encode(),
    ],
)
def test_spellings(body):
    assert read_sitemap(body) == [Entry("http://a.test/é")]


def test_an_ampersand_that_is_not_escaped_is_kept():
    entries = read_sitemap(ONE.replace("é", "?a=1&b=2&amp;c=&#51;").encode())
    assert entries == [Entry("http://a.test/?a=1&b=2&c=3")]


@pytest.mark.parametrize("body", [b"", b"Not found", b"<html><body><a href='http://a.test/'>"])
def test_what_is_no_sitemap(body):
    assert read_sitemap(body) is None


def test_entities_read_no_file(tmp_path):
    (tmp_path / "file").write_text("secret")
    doctype = f'<!DOCTYPE urlset [<!ENTITY x SYSTEM "{(tmp_path / "file").as_uri()}">]>'
    assert "secret" not in str(read_sitemap((doctype + ONE.replace("é", "&x;")).encode()))


def test_the_limit_holds_after_unzipping(monkeypatch):
    monkeypatch.setattr(sitemaps, "MAX_BYTES", 1000)
    with pytest.raises(FetchError, match="too large"):
        read_sitemap(gzip.compress(b" " * 1001))


@given(st.integers(0, len(ONE)), st.binary(max_size=8))
def test_damage_never_crashes(place, damage):
    entries = read_sitemap(ONE.encode()[:place] + damage + ONE.encode()[place:])
    assert entries is None or len(entries) <= 1
