from datetime import UTC, datetime

import pytest

from tests.support.reading import read, read_site

MARCH = int(datetime(2024, 3, 5, tzinfo=UTC).timestamp())


def titles(*written):
    return [page.title for page in read_site([f"<title>{title}</title>" for title in written])]


@pytest.mark.parametrize(
    "pattern",
    [
        "%s | Acme",
        "%s - Docs - Acme",
        "Acme: %s",
        "Acme » %s",
        "%s (Acme 1.7)",
        "%s｜Acme",
        "Acme - %s - Docs",
    ],
)
def test_the_name_that_every_title_repeats_is_left_out(pattern):
    own = ["Kettles", "os — System calls", "C++ (an overview)"]
    assert titles(*(pattern % title for title in own)) == own


def test_the_home_page_keeps_the_name_of_its_site():
    assert titles("Acme", "Kettles | Acme") == ["Acme", "Kettles"]


def test_what_only_some_titles_share_is_their_own():
    written = ["Tea - green", "Tea - black", "Coffee", "Cocoa"]
    assert titles(*written) == written


def test_one_page_can_say_what_its_site_is_called():
    title = "<title>Kettles - Acme</title>"
    assert read(f"{title}<meta property=og:site_name content=Acme>").title == "Kettles"
    assert read(f"{title}<div><h1>Acme</h1></div><main><h2>Kettles</h2></main>").title == "Kettles"
    assert read(f"{title}<h1>Kettles</h1>").title == "Kettles - Acme"


@pytest.mark.parametrize(
    ("html", "title", "is_fallback"),
    [
        ("<title> Tea &amp;\n cake </title><h1>Other</h1>", "Tea & cake", False),
        ("<svg><title>Icon</title></svg><title>Tea</title><title>Two</title>", "Tea", False),
        ("<title></title><meta property=og:title content=Tea>", "Tea", False),
        ("<svg><title>Icon</title></svg><h2>Aside</h2><h1>Tea</h1>", "Tea", True),
        ("<title>Untitled Document</title><h2>Tea</h2>", "Tea", True),
        ("<header><h1><a href=/>Acme</a></h1></header><main><h1>Tea</h1></main>", "Tea", True),
        ("<p>Tea is served.</p><p>Later.</p>", "Tea is served.", True),
        ("<p>" + "pot " * 50, "pot " * 19 + "pot…", True),
    ],
)
def test_title_and_fallback(html, title, is_fallback):
    document = read(html)
    assert (document.title, document.title_is_fallback) == (title, is_fallback)


def test_a_title_and_description_that_all_pages_have_tell_nothing():
    head = "<title>Acme</title><meta name=description content='All about Acme'>"
    documents = read_site([f"{head}<h1>{name}</h1>" for name in ("Tea", "Cake", "Jam")])
    assert [(d.title, d.description) for d in documents] == [("Tea", ""), ("Cake", ""), ("Jam", "")]


def test_description():
    assert read("<META NAME=Description CONTENT=' Hot\n tea'>").description == "Hot tea"
    assert read("<meta property=og:description content=Tea>").description == "Tea"


@pytest.mark.parametrize(
    ("html", "header", "language"),
    [
        ("<html lang=PT-br>", "en", "pt"),
        ("<html xml:lang=de>", "", "de"),
        ("<html lang=en><body lang=fr>", "", "fr"),
        ("<html lang=en><div lang=fr>", "", "en"),
        ("<meta property=og:locale content=id_ID>", "", "id"),
        ("<html lang='{{ lang }}'>", "sv", "sv"),
        ("<html lang=und>", "en, fr", ""),
    ],
)
def test_language(html, header, language):
    assert read(html, headers={"content-language": header}).language == language


@pytest.mark.parametrize(
    "html",
    [
        "<meta property=article:modified_time content=2024-03-05T01:00:00+01:00>",
        "<meta name=date content=2001-01-01><meta name=DCTERMS.modified content=2024-03-05>",
        '<script type=application/ld+json>{"datePublished": "2024-03-05"}</script>',
        "<meta name=date content=soon><time datetime=2024-03-05>Tuesday</time>",
    ],
)
def test_a_page_s_own_date_comes_first(html):
    assert read(html, modified=1).date == MARCH


def test_then_the_sitemap_and_then_the_server():
    headers = {"last-modified": "Tue, 05 Mar 2024 00:00:00 GMT"}
    assert read("", modified=1, headers=headers).date == 1
    assert read("", headers=headers).date == MARCH
    assert read("").date is None
