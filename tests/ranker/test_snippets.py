import pytest
from hypothesis import given
from hypothesis import strategies as st

from ranker import Searcher
from ranker.present.snippets import ELLIPSIS, LENGTH, mark_text
from tests.support.corpus import index_of

FILLER = "Nothing much happens along this stretch. "
PAGES = {
    "long": {
        "title": "Kettle",
        "text": f"A lantern. {FILLER * 20}Hang the paper lanterns here. {FILLER * 20}",
    },
    "huge": {"text": f"{FILLER * 5000}The walrus sleeps. {FILLER * 5000}"},
    "accented": {"text": f"{'Rien à dire. ' * 900}Le Téléphérique monte.", "language": "fr"},
    "decoys": {"text": f"{'Truncate the rung. ' * 12}{FILLER * 99}She runs home."},
    "https://example.org/many": "".join(f"<h2>Part {n}</h2>{FILLER * 9}mark{n}" for n in range(99)),
    "described": {"title": "Kettle", "description": "A short handbook.", "text": "Boil water."},
    "unspaced": {"text": "很长的句子" * 100 + "图书馆" + "很长的句子" * 100, "language": "zh"},
    "empty": {"title": "Blank", "text": ""},
    "https://example.org/sections": "<title>Care</title><h1>Care</h1><p>Vinegar is cheap.</p>"
    "<h2>Cleaning</h2><p>Vinegar removes &lt;b&gt;limescale&lt;/b&gt;.</p>",
    **{
        code: {"text": "x", "language": code} for code in ("en", "de", "ar", "tr", "ja", "th", "id")
    },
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


def snippet(index, page, query):
    [hit] = [hit for hit in Searcher(index).search(query).hits if hit.id == page]
    return bracketed(hit.snippet, hit.marks)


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


@pytest.mark.parametrize(
    ("page", "query", "word"),
    [
        ("huge", "walrus", "walrus"),
        ("unspaced", "图书馆", "图书馆"),
        ("accented", "telepherique", "Téléphérique"),
        ("decoys", "running", "runs"),
    ],
)
def test_a_match_deep_in_a_page_is_shown(index, page, query, word):
    text = snippet(index, page, query)
    assert f"[{word}]" in text
    assert len(text) <= LENGTH + 4


def test_an_excerpt_from_a_long_text_is_full_and_ends_with_a_whole_word(tmp_path):
    pages = {
        str(gap): {"text": f"{FILLER * 20}A lantern. {'Oh. ' * gap}Paper lantern. {FILLER * 20}"}
        for gap in range(0, 70, 3)
    }
    hits = Searcher(index_of(tmp_path, pages)).search("lantern paper", limit=99).hits
    assert len(hits) == len(pages)
    for hit in hits:
        assert len(hit.snippet) > LENGTH - 20
        assert hit.snippet.removesuffix(ELLIPSIS).split()[-1] in pages[hit.id]["text"].split()


def test_the_best_section_is_preferred_and_markup_stays_text(index):
    page = "https://example.org/sections"
    assert snippet(index, page, "cheap") == "Vinegar is [cheap]."
    assert snippet(index, page, "removes") == "Cleaning – Vinegar [removes] <b>limescale</b>."


def test_every_section_of_a_long_page_can_be_shown(index):
    for number in range(99):
        text = snippet(index, "https://example.org/many", f"mark{number}")
        assert text.endswith(f"[mark{number}]")


WORDS = """running happy hoping e-mail U.S.A. os.path getUser --quiet -> café user’s 1,000 C++ the
why? “run” a—email"""


@given(*[st.lists(st.sampled_from(WORDS.split()), max_size=8).map(" ".join)] * 2)
def test_english_text_is_marked_wherever_the_analyser_finds_a_term(index, text, query):
    analyser, keys = index.analyser, keys_of(index, query)
    terms = {key for token in text.split() for _, key in analyser.terms(token, "en").terms}
    assert {found.key for found in analyser.finder.find(text, "en", keys)} == terms & keys.keys()


def test_without_a_match_in_the_text_the_description_or_opening_is_shown(index):
    assert snippet(index, "described", "kettle") == "A short handbook."
    assert snippet(index, "long", "kettle").startswith("A lantern. Nothing")
    assert snippet(index, "empty", "blank") == ""


@given(st.text() | st.text("ab 图书\u00ad\u0301ﬁ—İ."))
def test_marks_are_ordered_and_inside_the_text(index, text):
    edges = [edge for mark in mark_text(index, 0, text, keys_of(index, text)) for edge in mark]
    assert edges == sorted(set(edges))
    assert all(0 <= edge <= len(text) for edge in edges)
