"""The third pass: what it does for a question, and what it leaves alone."""

import numpy as np
import pytest
import tokenizers

from ranker.rescore import questions, word_vectors
from ranker.rescore.word_vectors import TOKENIZER_FILE, load_word_vectors
from tests.support.ranking import (
    assert_explained,
    order,
    page,
    record_searcher,
    scores,
    site_searcher,
)

OFF = dict.fromkeys(questions.QUESTION_SIGNALS, 0)
QUESTION = "how should I look after my puppy"
CARE = {
    "cars": "Look after the engine, brakes and tyres.",
    "dogs": "Look after the dog, terrier and spaniel.",
    "taxes": "Look after the invoices, receipts and taxes.",
}


def test_meaning_finds_the_answer_in_other_words(tmp_path):
    searcher = record_searcher(tmp_path, CARE)
    assert order(searcher.search(QUESTION, settings=OFF))[0] == "cars"
    found = searcher.search(QUESTION)
    assert order(found)[0] == "dogs"
    assert_explained(found)
    lines = "\n".join(found.hits[0].explanation.lines())
    assert all(signal in lines for signal in questions.QUESTION_SIGNALS)


def test_meaning_reads_the_section_that_fits_far_down_a_page(tmp_path):
    opening = "<p>" + "General remarks about this volume. " * 60 + "</p>"
    pages = {name: page(f"{opening}<h2>Advice</h2><p>{text}</p>") for name, text in CARE.items()}
    found = site_searcher(tmp_path, pages).search(QUESTION, collapse=False)
    assert order(found)[0] == "dogs"


def test_agreement_lowers_the_odd_page_out(tmp_path):
    texts = {
        "a": "Keep the java fresh: compiler, bytecode, classes.",
        "b": "Keep the java fresh: coffee, espresso, beans.",
        "c": "Keep the java fresh: coffee, roast, mug.",
    }
    searcher, query = record_searcher(tmp_path, texts), "how to keep java fresh"
    assert order(searcher.search(query, settings=OFF))[0] == "a"
    assert order(searcher.search(query, settings=OFF | {"agreement": 1}))[-1] == "a"


def test_a_full_backoff_gives_the_proportions_of_bm25(tmp_path):
    pages = {
        "a": page("<p>Stones and moss in rivers.</p>", "Otters"),
        "b": page("<p>Otters eat fish, and fish swim in rivers.</p>"),
        "c": page("<p>Fish are sold at the market every day.</p>"),
    }
    searcher, query = site_searcher(tmp_path, pages), "which fish do otters eat"
    mixed = scores(searcher.search(query, "vsm", settings=OFF | {"backoff": 1}))
    bm25 = scores(searcher.search(query, "bm25"))
    assert [mixed[id] / mixed["b"] for id in "ac"] == pytest.approx(
        [bm25[id] / bm25["b"] for id in "ac"]
    )


def test_backoff_leaves_a_pages_own_factors_whole(tmp_path):
    searcher = record_searcher(tmp_path, CARE)
    usual, halved = (
        scores(searcher.search(QUESTION, settings={"agreement": 0}, boosts=boosts))
        for boosts in ({}, {"dogs": 0.5})
    )
    assert halved["dogs"] / halved["cars"] == pytest.approx(usual["dogs"] / usual["cars"] / 2)


@pytest.mark.parametrize("query", ["look after puppy", "look after the engine brakes"])
def test_a_short_query_or_a_quotation_loads_and_changes_nothing(tmp_path, monkeypatch, query):
    monkeypatch.delattr(questions, "load_word_vectors")
    searcher = record_searcher(tmp_path, CARE)
    assert scores(searcher.search(query)) == scores(searcher.search(query, settings=OFF))


def test_pages_in_another_language_are_not_embedded(tmp_path, monkeypatch):
    monkeypatch.delattr(questions, "load_word_vectors")
    texts = {"a": "Der Hund braucht Futter.", "b": "Die Katze braucht Ruhe."}
    pages = {name: page(f"<p>{text}</p>").replace('"en"', '"de"') for name, text in texts.items()}
    found = site_searcher(tmp_path, pages).search("was braucht ein Hund")
    assert order(found) == ["a", "b"]
    assert_explained(found)


def test_paging_neither_repeats_nor_drops_a_hit_across_the_window(tmp_path):
    things = [*" ".join(CARE.values()).split(), "cat", "horse", "garden"]
    texts = {f"p{n}": f"Look after {things[n % len(things)]} {'x ' * n}" for n in range(35)}
    searcher = record_searcher(tmp_path, texts)
    pages = (searcher.search(QUESTION, offset=offset, limit=7) for offset in range(0, 35, 7))
    paged = [id for found in pages for id in order(found)]
    assert paged == order(searcher.search(QUESTION, limit=35))
    assert len(set(paged)) == 35


def test_without_the_model_a_question_is_ranked_by_its_words(monkeypatch, caplog):
    monkeypatch.setattr(word_vectors, "find_spec", lambda _: None)
    assert load_word_vectors.__wrapped__() is None
    assert "wordllama" in caplog.text


def test_words_are_cut_as_the_models_own_tokenizer_cuts_them():
    vectors = load_word_vectors()
    theirs = tokenizers.Tokenizer.from_file(str(vectors.folder / TOKENIZER_FILE)).compile()
    for word in ("file", "subprocess", "autovacuum", "hypersonic", "naïveté", "zzzqqx", "a"):
        assert vectors.tokens(word) == list(theirs.encode(word).ids[1:])


@pytest.mark.parametrize("text", ["", "the of and", "12 + 3", "🙂"])
def test_a_text_without_words_has_no_direction(text):
    assert not np.any(load_word_vectors().embed(text))


@pytest.mark.parametrize(("text", "language"), [("à la carte", "en"), ("a cappella", "de")])
def test_one_page_does_not_make_a_keyword_of_a_stop_word(tmp_path, text, language):
    site = {f"boats/{n}": page(f"Boat {n} is {'a' if n % 2 else 'the'} ketch.") for n in range(40)}
    site |= {"anchors": page("Lower it."), "stray": page(text).replace('"en"', f'"{language}"')}
    searcher = site_searcher(tmp_path, site)
    found, wanted = (
        searcher.search(f"how do I lower {article} anchor", settings=OFF) for article in ("a", "an")
    )
    assert found.hits[0].score == pytest.approx(wanted.hits[0].score, rel=0.05)
    assert [hit.id.rpartition("/")[2] for hit in found.hits] == ["anchors", "stray"]
