"""The catalogues are whole, and a visitor gets the pages in their language."""

import re
from pathlib import Path

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_dir
from babel.messages.pofile import read_po
from selectolax.lexbor import LexborHTMLParser

import web
from web.languages import CATALOGUES, languages, negotiate

TRANSLATED = sorted(set(languages()) - {"en"})


@pytest.fixture(scope="module")
def messages():
    """Every marked string of the package. One with a plural is a pair."""
    methods = [("**.py", "python"), ("templates/**.html", "jinja2")]
    options = {"templates/**.html": {"silent": "false"}}
    keywords = DEFAULT_KEYWORDS | {"translatable": None}
    found = extract_from_dir(Path(web.__file__).parent, methods, options, keywords)
    parts = ([text] if isinstance(text, str) else [*filter(None, text)] for _, _, text, *_ in found)
    return {texts[0] if len(texts) == 1 else tuple(texts[:2]) for texts in parts if texts}


def placeholders(text):
    return set(re.findall(r"%\(\w+\)s|%", text))


def page_in(client, language, path):
    return LexborHTMLParser(client.get(path, headers={"Accept-Language": language}).text)


def test_there_are_twelve_catalogues():
    assert len(TRANSLATED) >= 12
    assert {"ar", "de", "es", "fr", "id", "ja", "ru", "zh"} <= set(TRANSLATED)


@pytest.mark.parametrize("code", TRANSLATED)
def test_every_string_has_a_translation(code, messages):
    with (CATALOGUES / f"{code}.po").open("rb") as file:
        catalogue = read_po(file, abort_invalid=True)
    entries = {entry.id: entry for entry in catalogue if entry.id and not entry.fuzzy}
    assert len(messages) > 50
    assert messages - entries.keys() == set(), f"add these to web/translations/{code}.po"
    for entry in entries.values():
        wanted = placeholders(entry.id[0] if entry.pluralizable else entry.id)
        forms = entry.string if entry.pluralizable else [entry.string]
        assert len(forms) == (catalogue.num_plurals if entry.pluralizable else 1), entry.id
        for form in forms:
            assert form and not set(form) & set('<>&"'), entry.id
            # Arabic says "two pages" in one word, with no number.
            assert wanted - {"%(count)s"} <= placeholders(form) <= wanted, entry.id


@pytest.mark.parametrize("code", TRANSLATED)
def test_plural_rules_are_those_of_cldr(code):
    language = languages()[code]
    pairs = {(language.locale.plural_form(n), language.translations.plural(n)) for n in range(300)}
    assert len(pairs) == len(dict(pairs)) == len({form for _, form in pairs})


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("", "en"),
        ("de-CH,en;q=0.8", "de"),
        ("en-GB,de;q=0.9", "en"),
        ("tlh, fr;q=0.3, ru;q=0.7", "ru"),
        ("ZH-Hans-CN", "zh"),
        ("pt_BR", "pt"),
        ("de;q=0, *", "en"),
        (";;,q=,../de", "en"),
    ],
)
def test_the_best_known_language_is_chosen(header, code):
    assert negotiate(header).code == code


@pytest.mark.parametrize(
    ("code", "query", "summary"),
    [
        ("de", "pitchfork", "1 Seite"),
        ("de", "pruning", "2 Seiten"),
        ("ru", "pruning", "2 страницы"),
        ("ru", "give", "12 страниц"),
        ("ar", "pruning", "صفحتان"),
        ("ja", "pruning", "2 ページ"),
    ],
)
def test_counts_take_the_right_plural(client, code, query, summary):
    assert page_in(client, code, f"/?q={query}").css_first("[data-summary]").text() == summary


def test_the_address_wins_over_the_browser_and_caches_are_told(client):
    response = client.get("/?q=water&ui=ar", headers={"Accept-Language": "de"})
    assert '<html lang="ar" dir="rtl">' in response.text
    assert response.headers["Content-Language"] == "ar"
    assert "Accept-Language" in response.vary
    assert "ui=ar" in LexborHTMLParser(response.text).css_first("[rel=next]").attributes["href"]


def test_the_research_tools_are_wholly_in_english(client):
    page = page_in(client, "ar", "/links")
    assert page.css_first("html").attributes == {"lang": "en", "dir": "ltr"}
    assert page.css_first("#menu a").text() == "Search"


@pytest.mark.parametrize(
    "path", ["/", "/help", "/?q=water&type=html&offset=10", "/?q=%2Bkale+%2Bleek", "/nowhere"]
)
def test_no_string_is_left_unmarked(client, path):
    """In Russian, Latin words come only from the site's pages, the query and technical names."""
    page = page_in(client, "ru", path)
    foreign = ".brand, .hit h2, .address, .snippet, .sections, bdi, code, kbd, [lang=en]"
    while node := page.css_first(f"body :is({foreign})"):
        node.decompose()
    labels = [node.attributes["aria-label"] for node in page.css("[aria-label]")]
    text = re.sub(r"«.*?»|\w+:", "", " ".join([page.body.text(separator=" "), *labels]))
    assert set(re.findall("[A-Za-z]{2,}", text)) <= {"AND", "Atom", "JSON", "OpenAPI", "linkvane"}


def test_pages_in_the_visitors_language_are_preferred(client):
    def german_rank(language):
        response = client.get("/api/search?q=water&limit=50", headers={"Accept-Language": language})
        assert "Accept-Language" in response.vary
        return next(hit["rank"] for hit in response.json["hits"] if hit["language"] == "de")

    assert german_rank("de-CH,en;q=0.5") < german_rank("en")
