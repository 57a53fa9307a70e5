"""Each signal changes the order on a small site built to need it.

The page that should win is named `z`, so that it would lose a tie.
"""

import pytest

from ranker import Feedback
from tests.support.corpus import SOURCE
from tests.support.ranking import assert_explained, order, page, scores, site_searcher


def filler(count, tag="x"):
    return " ".join(f"{tag}{n}" for n in range(count))


PLAIN = page("<p>otter river</p>")


def marked(html):
    return {"a": PLAIN, "z": page(html)}


CASES = {
    "title": ("otter", {"a": page("<p>otter</p>", "River"), "z": page("<p>river</p>", "Otter")}),
    "heading1": ("otter", marked("<h1>otter</h1><p>river</p>")),
    "heading2": ("otter", marked("<h2>otter</h2><p>river</p>")),
    "heading3": ("otter", marked("<h4>otter</h4><p>river</p>")),
    "definition": ("otter", marked("<dl><dt>otter</dt><dd>river</dd></dl>")),
    "label": (
        "otter",
        {"a": page('<h2 id="s1">otter</h2>river'), "z": page('<h2 id="otter">otter</h2>river')},
    ),
    "emphasis": ("otter", marked("<p><strong>otter</strong> river</p>")),
    "abstract": ("otter", marked('<p class="abstract">otter</p><p>river</p>')),
    "description": (
        "otter",
        {"a": PLAIN, "z": page("river otter", head='<meta name="description" content="otter">')},
    ),
    "position": (
        "otter",
        {"a": page(f"{filler(90)} otter"), "z": page(f"otter {filler(90, 'y')}")},
    ),
    "exact": ("otters", {"a": PLAIN, "z": page("<p>otters river</p>")}),
    "coverage": (
        "otter heron",
        {"a": page("otter " * 4), "b": page("heron reed sedge"), "z": page("otter heron")},
    ),
    "proximity": (
        "otter heron",
        {"a": page(f"otter {filler(20)} heron"), "z": page(f"otter heron {filler(20, 'y')}")},
    ),
    "section": (
        "otter heron",
        {
            "a": page("<h2>One</h2>otter reed<h2>Two</h2>heron sedge"),
            "z": page("<h2>One</h2>otter heron<h2>Two</h2>reed sedge"),
        },
    ),
    "heading_match": (
        "otter",
        {"a": page("<h2>otter river bank</h2>reed"), "z": page("<h2>otter</h2>river bank reed")},
    ),
    "title_match": (
        "otter",
        {"a": page("<h2>otter</h2>reed", "Bank"), "z": page("<h2>bank</h2>reed", "Otter")},
    ),
    "anchor": ("otter", {"a": PLAIN, "z": page("river otter"), "m": page('<a href="z">otter</a>')}),
    "lead": ("otter", {"a": page("river otter"), "z": page("otter river")}),
    "link_weight": (
        "otter",
        {"a": PLAIN, "z": page("river otter"), "m": page('<p>See <a href="z">this</a>.</p>')},
    ),
    "date": (
        "otter",
        {
            "a": page("otter river", head='<meta name="date" content="2019-01-01">'),
            "z": page("river otter", head='<meta name="date" content="2024-01-01">'),
        },
    ),
}


def first_of_a_and_z(results):
    return next(id for id in order(results) if id in "az")


@pytest.mark.parametrize("signal", CASES)
def test_a_signal_changes_the_order(tmp_path, signal):
    query, pages = CASES[signal]
    searcher = site_searcher(tmp_path, pages)
    base = {"idf": "none", "similarity": "inner"}
    off = searcher.search(query, "classic", settings=base, collapse=False)
    weight = 1 if signal == "date" else 2
    on = searcher.search(query, "classic", settings=base | {signal: weight}, collapse=False)
    assert (first_of_a_and_z(off), first_of_a_and_z(on)) == ("a", "z")
    assert_explained(on)
    winner = next(hit for hit in on.hits if hit.id == SOURCE + "z")
    assert signal in "\n".join(winner.explanation.lines())


def test_a_link_of_one_word_counts_more_than_the_word_in_a_longer_link(tmp_path):
    links = '<p>See <a href="a">otter food</a></p><p>and <a href="z">otter</a></p>'
    searcher = site_searcher(tmp_path, {"a": page("river"), "z": page("bank"), "m": page(links)})
    assert first_of_a_and_z(searcher.search("otter", settings={"whole_anchor": 0})) == "a"
    assert first_of_a_and_z(searcher.search("otter")) == "z"


def test_a_title_typed_in_full_beats_a_longer_one_with_more_links(tmp_path):
    pages = {
        "a": page("<p>Drop table space removes a space.</p>", "Drop table space"),
        "z": page("<p>Drop table removes some rows.</p>", "Drop table"),
        "m": page('<p>To tidy up, see the <a href="a">space of a table</a>.</p>'),
    }
    searcher = site_searcher(tmp_path, pages)
    assert first_of_a_and_z(searcher.search("drop table")) == "z"
    assert first_of_a_and_z(searcher.search("drop table space")) == "a"
    assert first_of_a_and_z(searcher.search("drop table", settings={"title_match": 0})) == "a"


def test_words_of_the_address_count_only_with_their_boost(tmp_path):
    searcher = site_searcher(tmp_path, {"a": page("river"), "otter": page("bank")})
    assert order(searcher.search("otter")) == ["otter"]
    assert searcher.search("otter", settings={"url": 0}, plain=True).total == 0


def test_parts_of_names_count_below_the_word_itself(tmp_path):
    searcher = site_searcher(tmp_path, {"a": page("sea_otter_count"), "z": page("otter")})
    assert order(searcher.search("otter")) == ["z", "a"]
    assert order(searcher.search("otter", "classic")) == ["z"]


def test_vsm_uses_no_link_evidence(tmp_path):
    pages = {"a": PLAIN, "z": page("otter bank")}
    linked = site_searcher(tmp_path / "1", pages | {"m": page('<p><a href="z">heron</a></p>')})
    unlinked = site_searcher(tmp_path / "2", pages | {"m": page("<p><a>heron</a></p>")})
    query = "otter heron"
    assert scores(linked.search(query, "vsm")) == scores(unlinked.search(query, "vsm"))
    assert scores(linked.search(query)) != scores(unlinked.search(query))


def test_synonyms_find_pages_and_rank_below_the_word_typed(tmp_path):
    (tmp_path / "synonyms.txt").write_text("tv, television set\n")
    pages = {"a": page("a television set"), "z": page("a tv"), "m": page("a radio")}
    searcher = site_searcher(tmp_path, pages)
    assert order(searcher.search("tv")) == ["z"]
    found = searcher.search("tv", settings={"synonyms": tmp_path / "synonyms.txt"})
    assert order(found) == ["z", "a"]
    assert_explained(found)


@pytest.fixture
def jaguars(tmp_path):
    return site_searcher(
        tmp_path,
        {
            "car1": page("jaguar jaguar engines wheels"),
            "car2": page("jaguar jaguar engines petrol"),
            "cat1": page("jaguar prowling jungle"),
            "cat2": page("jaguar prowling river"),
            "other": page("engines pistons"),
        },
    )


def test_a_page_marked_relevant_lifts_its_like(jaguars):
    assert order(jaguars.search("jaguar"))[:2] == ["car1", "car2"]
    found = jaguars.search("jaguar", feedback=Feedback(relevant=[SOURCE + "cat1"]))
    assert order(found)[:2] == ["cat1", "cat2"]
    assert {"jungle", "prowling"} <= set(found.added_words)
    assert_explained(found)


def test_a_page_marked_not_relevant_sinks_with_its_like(jaguars):
    feedback = Feedback(not_relevant=[SOURCE + "car1"])
    found = jaguars.search("jaguar", feedback=feedback, settings={"not_relevant": 1})
    assert order(found) == ["cat1", "cat2", "car2", "car1"]
    assert_explained(found)


def test_blind_feedback_adds_words_and_shows_them(jaguars):
    found = jaguars.search("jaguar", settings={"blind_feedback": 0.5, "feedback_pages": 2})
    assert "engines" in found.added_words
    assert "other" in order(found)


def test_a_profile_multiplies_scores(jaguars):
    found = jaguars.search("jaguar", boosts={SOURCE + "cat2": 3.0, "gone": 2.0})
    assert order(found)[0] == "cat2"
    assert_explained(found)
