import gzip
import io

import brotli
import pytest
import zstandard
from warcio import StatusAndHeaders, WARCWriter

from crawler import LinkvaneError, import_paths
from tests.support.shared import shared_path

SITE = "https://example.org/"


def archive(*answers):
    """Each answer is a path, a status, a body and headers."""
    file = io.BytesIO()
    writer = WARCWriter(file, gzip=False)
    for path, status, body, headers in answers:
        fields = [*{"Content-Type": "text/html", **headers}.items()]
        http = StatusAndHeaders(f"{status} Words", fields, protocol="HTTP/1.1")
        payload = {"payload": io.BytesIO(body), "length": len(body)}
        writer.write_record(
            writer.create_warc_record(SITE + path, "response", http_headers=http, **payload)
        )
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "url", "words"),
    [
        ("example.warc", "http://example.com/", b"<h1>Example Domain</h1>"),
        ("example.warc.gz", "http://example.com/", b"<h1>Example Domain</h1>"),
        ("example-resource.warc.gz", "http://example.com/", b"<h1>Example Domain</h1>"),
        ("example-iana.org-chunked.warc", "http://www.iana.org/", b"Internet Assigned Numbers"),
    ],
)
def test_conformance(store, stored, name, url, words):
    report = import_paths([shared_path(f"data/conformance/warc/{name}")], store)
    assert (list(stored()), report.failed) == ([url], {})
    body = stored()[url].body
    assert words in body
    assert body.lower().startswith(b"<!doctype html>")
    assert body.rstrip().endswith(b"</html>")


def test_answers_in_json_are_no_pages(store):
    with pytest.raises(LinkvaneError, match="holds no page"):
        import_paths([shared_path("data/conformance/warc/post-test.warc.gz")], store)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_last_good_capture_of_each_page_is_taken(store, write, stored, pack):
    content = archive(
        ("a", 200, b"Old", {}),
        ("a#top", 200, "Żółw".encode("cp1250"), {"Content-Type": "text/html; charset=cp1250"}),
        ("a", 503, b"Down", {}),
        ("moved", 301, b"", {"Location": "/a"}),
        ("gone", 404, b"Not found", {}),
        ("private", 200, b"Secret", {"X-Robots-Tag": "noindex"}),
        ("logo", 200, b"\x89PNG", {"Content-Type": "image/png"}),
    )
    report = import_paths([write({"site.warc.gz": pack(content)})], store)
    (page,) = stored().values()
    assert (page.id, page.body.decode("cp1250")) == (SITE + "a", "Żółw")
    assert page.headers["content-type"].endswith("cp1250")
    assert store.aliases() == {SITE + "moved": SITE + "a"}
    assert report.skipped == {
        "duplicate": 2, "redirect": 1, "HTTP 404": 1, "noindex": 1, "file type": 1
    }  # fmt: skip


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_an_archive_that_was_cut_short_gives_what_it_holds_whole(store, write, stored, pack):
    long_text = " ".join(map(str, range(30_000))).encode()
    content = pack(archive(("a", 200, b"Whole", {}), ("b", 200, long_text, {})))
    report = import_paths([write({"site.warc": content[:-500]})], store)
    assert list(stored()) == [SITE + "a"]
    assert list(report.failed) == ["unreadable"]
    assert "site.warc" in report.notices[0]


def test_a_file_that_is_no_archive_is_named(store, write):
    with pytest.raises(LinkvaneError, match=r"Cannot read all of .*site\.warc"):
        import_paths([write({"site.warc": "<html>Sign in</html>"})], store)


@pytest.mark.parametrize(
    ("coding", "pack"),
    [
        ("br", brotli.compress),
        ("ZSTD", zstandard.compress),
        ("gzip", gzip.compress),
        ("gzip, br", lambda body: brotli.compress(gzip.compress(body))),
        ("br", bytes),
        ("zstd", bytes),
    ],
)
def test_a_compressed_body_is_decoded(store, write, stored, coding, pack):
    body = b"<p>" + b"Vinegar removes limescale. " * 9000
    content = archive(("a", 200, pack(body), {"Content-Encoding": coding}))
    import_paths([write({"a.warc": content})], store)
    assert stored()[SITE + "a"].body == body
