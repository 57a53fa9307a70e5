import json

import pytest

from crawler import LinkvaneError, Record, StoredPage, export_pages, import_paths, open_store
from crawler.formats.media import DOCX
from indexer import build_index, open_index
from ranker import Searcher, derive_arrays
from tests.support.corpus import SOURCE, fill_store
from tests.support.reading import word_file

LONG_TEXT = " ".join(f"Kettle step {number} is simple." for number in range(60))
LATIN = {"content-type": "text/html; charset=iso-8859-2", "content-language": "pl"}


def crawled(path, body, media_type="text/html", headers=None, modified=None):
    page = StoredPage(
        SOURCE + path, SOURCE + path, SOURCE, media_type, body, headers or {}, modified
    )
    return page.id, page


PAGES = dict(
    [
        crawled("", b'<h1>Home</h1><p>Our <a href="old">kettle guide</a>, <a href="pl">pet</a>.'),
        crawled("kettle/", f"<title>Guide</title>{LONG_TEXT}".encode(), modified=1717113600),
        crawled("print/kettle", f"<title>Guide</title>{LONG_TEXT} Printed.".encode()),
        crawled("pl", "<meta charset=utf-8>Ten żółw\x85 ma kettle".encode("latin2"), headers=LATIN),
        crawled("notes.md", "# Notes\r\nA [kettle](kettle/)".encode("utf-16"), "text/markdown"),
        crawled("a.docx", word_file(lambda file: file.add_paragraph("Kettle report")), DOCX),
        ("record 1", Record("Kettle", "Tea\u2028time", "Short", "en", 5, [("żółw", "a pet")])),
        ("żółw", Record(text="Slow kettle")),
    ]
)


def rankings(folder):
    with open_store(folder) as store:
        build_index(store, folder, derive=derive_arrays)
    searcher = Searcher(open_index(folder))
    queries = ["kettle", "żółw", "guide", "pet", "lang:pl", "type:docx", "date:2024", "print"]
    return {query: searcher.search(query).to_json() for query in queries}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    fill_store(folder, PAGES, aliases={SOURCE + "old": SOURCE + "kettle/"})
    return folder


@pytest.mark.parametrize("name", ["out.warc", "out.warc.gz", "out.jsonl", "out.jsonl.gz"])
def test_an_export_is_read_back_to_the_same_rankings(tmp_path, original, store, name):
    with open_store(original) as source:
        assert export_pages(source, tmp_path / name, name.split(".")[1]) == len(PAGES)
    report = import_paths([tmp_path / name], store)
    assert (report.stored, report.failed) == (len(PAGES), {})
    expected = rankings(original)
    assert all(answer["hits"] for answer in expected.values())
    assert any(hit["duplicates"] for hit in expected["kettle"]["hits"])
    assert rankings(tmp_path / "data") == expected


def test_other_programs_can_read_the_json_lines(tmp_path, original):
    with open_store(original) as source:
        export_pages(source, tmp_path / "out.jsonl", "jsonl")
    lines = (tmp_path / "out.jsonl").read_text("utf-8").splitlines()
    rows = {row["id"]: row for row in map(json.loads, lines)}
    assert "żółw" in rows[SOURCE + "pl"]["html"]
    assert rows["record 1"]["text"] == "Tea\u2028time"


def test_an_export_of_a_newer_version_is_refused(store, write):
    with pytest.raises(LinkvaneError, match="exported by a newer linkvane"):
        import_paths([write({"a.jsonl": '{"linkvane": 2, "media_type": "text/html"}'})], store)


def test_an_export_that_fails_leaves_no_file(tmp_path, original, store):
    with pytest.raises(LinkvaneError, match="no pages to export"):
        export_pages(store, tmp_path / "out.warc", "warc")
    (tmp_path / "folder.warc").mkdir()
    with open_store(original) as source, pytest.raises(LinkvaneError, match="Cannot write"):
        export_pages(source, tmp_path / "folder.warc", "warc")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "folder.warc"]
