"""Excel, PowerPoint, OpenDocument and EPUB files, from their bytes to a hit."""

import pytest

from crawler import UnreadableError, media_type_of
from crawler.formats.media import DOCX, XLSX
from linkvane import Engine
from tests.support import documents
from tests.support.reading import links_of, read, text_of, word_file
from tests.support.sites import Reply, page

CELLS = [["Kettles"], ["vinegar", "limescale"], ["https://example.org/shop", 7]]
FILES = {
    "xlsx": lambda: documents.workbook(Care=CELLS),
    "pptx": documents.slide_show,
    "odt": lambda: documents.open_document("text"),
    "ods": lambda: documents.open_document("spreadsheet"),
    "odp": lambda: documents.open_document("presentation"),
    "epub": documents.book,
}


@pytest.mark.parametrize("kind", FILES)
def test_a_file_is_known_by_its_content_and_gives_its_title_sections_and_links(kind):
    body = FILES[kind]()
    document = read(body, media_type=media_type_of("download", "", body))
    assert (document.kind, document.title, document.sections[-1].heading) == (
        kind,
        "Kettles",
        "Care",
    )
    assert {"vinegar", "limescale"} <= set(text_of(document).split())
    assert list(links_of(document)) == ["shop"]


@pytest.mark.parametrize("kind", FILES)
def test_a_cut_file_is_called_damaged(kind):
    with pytest.raises(UnreadableError, match="is damaged"):
        read(FILES[kind]()[:300], media_type=media_type_of(f"a.{kind}", "", b""))


def test_they_are_crawled_and_imported(tmp_path, serve):
    files = {f"/a.{kind}": make() for kind, make in FILES.items()}
    headers = {"Content-Type": "application/octet-stream"}
    replies = {path: Reply(body, headers=headers) for path, body in files.items()}
    site = serve({"/": page("Files", *files), **replies})
    for path, body in files.items():
        (tmp_path / path[1:]).write_bytes(body)
    engine = Engine(tmp_path / "data")
    engine.crawl(site.url)
    engine.import_paths(tmp_path)
    engine.index()
    assert {kind: engine.search(f"limescale type:{kind}").total for kind in FILES} == dict.fromkeys(
        FILES, 2
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"schemas.openxmlformats.org/%b/2006/" % name, b"purl.oclc.org/ooxml/%b/" % name)
        for name in (b"wordprocessingml", b"officeDocument")
    ]
    + [
        (b"wordprocessingml.document.main", b"wordprocessingml.template.main"),
        (
            b"openxmlformats-officedocument.wordprocessingml.document.main",
            b"ms-word.document.macroEnabled.main",
        ),
    ],
)
def test_the_dialects_of_word(old, new):
    body = documents.rewritten(word_file(lambda file: file.add_paragraph("Vinegar")), old, new)
    assert text_of(read(body, media_type=DOCX)) == "Vinegar"


def test_numbers_are_written_as_a_spreadsheet_shows_them():
    body = documents.workbook(Sheet1=[[7, 0.1 + 0.2, "<b>"]])
    assert text_of(read(body, media_type=XLSX)) == "7 · 0.3 · <b>"


def test_a_book_with_copy_protection_is_named_as_that():
    listed = '<encryption><CipherReference URI="in/two.xhtml"/></encryption>'
    with pytest.raises(UnreadableError, match="DRM"):
        read(documents.book({"META-INF/encryption.xml": listed}), media_type="application/epub+zip")
