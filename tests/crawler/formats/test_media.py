import sys

import pytest

from crawler import UnreadableError, media_type_of, parse_html, to_html
from crawler.formats import markup, media
from crawler.formats.media import DOCX, HTML, MARKDOWN, PDF, TEXT


@pytest.mark.parametrize(
    ("name", "header", "body", "expected"),
    [
        ("a", "TEXT/HTML; charset=utf-8", b"words", HTML),
        ("a.xml", "application/xhtml+xml", b"<html>", HTML),
        ("a", "", b"\xef\xbb\xbf <!-- made by hand --> <!DOCTYPE html>", HTML),
        ("a", "application/octet-stream", "<html><p>é".encode("utf-16"), HTML),
        ("README.MD?raw=1", "text/plain", b"# Title", MARKDOWN),
        ("a.html", "text/plain", b"<p>shown as source", TEXT),
        ("download", "text/html", b"%PDF-1.7", PDF),
        ("a.docx", "application/zip", b"PK\x03\x04", DOCX),
        ("download", "", b"PK\x03\x04 word/document.xml", DOCX),
        ("a.zip", "", b"PK\x03\x04", None),
        ("a.txt", "text/plain", bytes(range(256)), None),
        ("a.html", "image/png", b"\x89PNG", None),
        ("a.css", "text/css", b"p {}", None),
    ],
)
def test_media_types(name, header, body, expected):
    assert media_type_of(f"https://example.org/{name}", header, body) == expected


@pytest.mark.parametrize("row", media.FORMATS, ids=lambda row: row.name)
def test_every_format_is_found_by_each_of_its_types_and_extensions(row):
    found = {media_type_of("a", header, b"") for header in row.media_types}
    found |= {media_type_of(f"a{extension}", "", b"") for extension in row.extensions}
    assert found == {row.media_type}


@pytest.mark.parametrize("row", media.FORMATS, ids=lambda row: row.name)
def test_every_reader_gives_html_or_the_cause(row):
    try:
        assert "words" in to_html(b"words", row.media_type)
    except UnreadableError as error:
        assert str(error)
        assert row.name not in ("html", "text", "markdown")


@pytest.mark.parametrize("row", [row for row in media.FORMATS if row.library], ids=lambda r: r.name)
def test_a_missing_library_is_named_with_its_extra(row, monkeypatch):
    monkeypatch.setitem(sys.modules, row.library, None)
    with pytest.raises(UnreadableError, match=rf"'{row.library}'.*linkvane\[{row.extra}\]"):
        to_html(b"words", row.media_type)


def test_the_limit_on_size(monkeypatch):
    monkeypatch.setattr(media, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(UnreadableError, match="larger than 1 MB"):
        to_html(b" " * (2**20 + 1), HTML)


@pytest.mark.parametrize("tag", ["div", "b", "my-box"])
def test_nesting_is_cut_off_and_the_text_is_kept(tag):
    tree = parse_html(f"<{tag}>" * 40_000 + "<p id=deep>Words")
    node, depth = tree.css_first("#deep"), 0
    assert node.text() == "Words"
    while node := node.parent:
        depth += 1
    assert depth <= markup.MAX_NESTING + 4
