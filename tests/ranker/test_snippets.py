import pytest
from hypothesis import given
from hypothesis import strategies as st

from ranker.snippets import ELLIPSIS, LENGTH, make_snippet, mark_text
from tests.support.corpus import index_of

FILLER = "Nothing much happens along this stretch. "
PAGES = {
    "long": {"text": f"A lantern. {FILLER * 20}Hang the paper lanterns here. {FILLER * 20}"},
    "huge": {"text": f"{FILLER * 5000}The walrus sleeps. {FILLER * 5000}"},
    "described": {"title": "Kettle", "description": "A short handbook.", "text": "Boil water."},
    "unspaced": {"text": "很长的句子" * 100 + "图书馆" + "很长的句子" * 100, "language": "zh"},
    "empty": {"title": "Blank", "text": ""},
    "https://example.org/sections": "<title>Care</title><h1>Care</h1><p>Vinegar is cheap.</p>"
    "<h2>Cleaning</h2><p>Vinegar removes &lt;b&gt;limescale&lt;/b&gt;.</p>",
    **{code: {"text": "x", "language": code} for code in ("en", "de", "ar", "tr", "ja", "th", "id")},
}


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return index_of(tmp_path_factory.mktemp("snippets"), PAGES)


def keys_of(index, query):
    words = index.analyser.query_words(query, index.languages)
    return {key: 1.0 for word in words for key in word.keys}


def bracketed(text, marks):
    for start, end in reversed(marks):
        text = f"{text[:start]}[{text[start:end]}]{text[end:]}"
    return text


def snippet(index, page, query, section=None):
    return bracketed(*make_snippet(index, index.pages.number(page), keys_of(index, query), section))


@pytest.mark.parametrize(
    ("language", "query", "marked"),
    [
        ("en", "run", "[Running] [runs], but no rung"),
        ("en", "snapshot", "a Ledger[Snapshot]Writer"),
        ("en", "--quiet", "pass ([--quiet])"),
        ("en", "os.path", "[os.path]() and [path]"),
        ("en", "email", "an [e-mail]."),
        ("en", "file user", "“[ﬁle]” [user]’s"),
        ("de", "haus fahrrad", "„[Häuser]“ und [Fahr\u00adrad]!"),
        ("de", "strasse cafe", "[Straße] zum [Cafe\u0301]"),
        ("ar", "مدرسة", "هذه [مَدْرَسَة] جديدة"),
        ("tr", "izmir", "İİİ [İzmir'de]"),
        ("id", "baca", "dia [membaca]"),
        ("ja", "温泉 wifi", "この[温泉]には[WiFi]がある"),
        ("th", "น้ำตก", "ไป[น้ำตก]กัน"),
    ],
)
def test_matched_forms_are_marked(index, language, query, marked):
    text = marked.replace("[", "").replace("]", "")
    marks = mark_text(index, index.pages.number(language), text, keys_of(index, query))
    assert bracketed(text, marks) == marked


def test_the_passage_with_most_of_the_query_is_shown_from_the_start_of_a_sentence(index):
    text = snippet(index, "long", "paper lantern")
    assert text.startswith(f"{ELLIPSIS}Hang the [paper] [lanterns] here.")
    assert text.endswith(ELLIPSIS)


@pytest.mark.parametrize(("page", "word"), [("huge", "walrus"), ("unspaced", "图书馆")])
def test_a_match_deep_in_a_page_is_shown(index, page, word):
    text = snippet(index, page, word)
    assert f"[{word}]" in text
    assert len(text) <= LENGTH + 4


def test_the_best_section_is_preferred_and_markup_stays_text(index):
    page = "https://example.org/sections"
    assert snippet(index, page, "vinegar") == "[Vinegar] is cheap."
    assert snippet(index, page, "vinegar", 1) == "Cleaning – [Vinegar] removes <b>limescale</b>."


def test_without_a_match_in_the_text_the_description_or_opening_is_shown(index):
    assert snippet(index, "described", "kettle") == "A short handbook."
    assert snippet(index, "long", "kettle").startswith("A lantern. Nothing")
    assert snippet(index, "empty", "blank") == ""


@given(st.text() | st.text("ab 图书\u00ad\u0301ﬁ—İ."))
def test_marks_are_ordered_and_inside_the_text(index, text):
    edges = [edge for mark in mark_text(index, 0, text, keys_of(index, text)) for edge in mark]
    assert edges == sorted(set(edges))
    assert all(0 <= edge <= len(text) for edge in edges)
