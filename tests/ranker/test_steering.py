"""Pins, synonyms and hidden folders, as a searcher applies them."""

import pytest

from crawler import NotFoundError, UsageError
from ranker import Feedback, Filters, Pin, Steering, evaluate
from ranker.compiled import support
from tests.support.corpus import SOURCE
from tests.support.ranking import assert_explained, order, page, site_searcher

MANUAL = " ".join(f"step{number}" for number in range(300))
PAGES = {
    "bin.html": page("<p>Empty the bin. The bin is green.</p>", "Bin"),
    "lid.html": page("<p>A lid keeps the bin dry, and the seeds too.</p>", "Lid"),
    "tea.html": page("<p>Steep the leaves.</p>", "Tea"),
    "new/manual.html": page(f"<p>Greenhouse two. {MANUAL}</p>", "Greenhouse"),
    "old/manual.html": page(f"<p>Greenhouse one. {MANUAL}</p>", "Greenhouse"),
    "old/bin.html": page("<p>The old bin held secateurs.</p>", "Old bin"),
}
HIDDEN = Steering(hidden=(SOURCE + "old/",))


def pins(query, *paths):
    return Steering(pins=tuple(Pin(query, SOURCE + path) for path in paths))


@pytest.fixture(scope="module", params=["plain", "compiled"])
def searcher(request, tmp_path_factory):
    searcher = site_searcher(tmp_path_factory.mktemp("steered"), PAGES)
    if request.param == "compiled":
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(support, "PAGES_WORTH_LOADING", 0)
            searcher.warm_up()
    return searcher


def test_pins_come_first_in_their_order_whether_or_not_they_match(searcher):
    steered = searcher.steered(pins("bin", "tea.html", "gone.html", "lid.html"))
    results = steered.search("  BIN ")
    assert order(results) == ["tea.html", "lid.html", "bin.html", "old/bin.html"]
    assert [hit["pinned"] for hit in results.to_json()["hits"]] == [True, True, False, False]
    assert results.total == sum(count for _, count in results.facets()["site"]) == 4
    assert [order(steered.search("bin", limit=1, offset=n))[0] for n in range(4)] == order(results)
    assert_explained(results)
    assert "pinned" in str(steered.explain("bin", SOURCE + "tea.html"))
    assert order(steered.search("green bin")) == order(searcher.search("green bin"))
    assert order(searcher.search("bin"))[0] == "bin.html"


def test_a_pin_answers_a_query_that_finds_nothing_and_one_that_is_repaired(searcher):
    steered = searcher.steered(pins("xylophone", "tea.html") | pins("leaves", "lid.html"))
    results = steered.search("xylophone")
    assert (order(results), results.total, results.notices) == (["tea.html"], 1, [])
    assert results.hits[0].snippet == "Steep the leaves."
    assert_explained(results)
    assert order(steered.search("laeves")) == ["lid.html", "tea.html"]


def test_a_pin_yields_to_filters_feedback_and_hiding(searcher):
    steered = searcher.steered(pins("bin", "old/bin.html"))
    assert steered.search("bin", filters=Filters(path="/new/")).hits == []
    refused = Feedback(not_relevant=(SOURCE + "old/bin.html",))
    assert not steered.search("bin", feedback=refused).hits[0].pinned
    assert "old/bin.html" not in order(steered.steered(steered.steering | HIDDEN).search("bin"))


def test_no_pin_enters_an_evaluation_a_comparison_or_classic(searcher):
    steered = searcher.steered(pins("bin", "tea.html"))
    judged = {"1": "bin"}, {"1": {SOURCE + "tea.html": 1}}, ["linked"]
    assert evaluate(steered, *judged).to_json()["models"]["linked"]["RR@10"] == 0
    assert steered.compare("bin").to_json() == searcher.compare("bin").to_json()
    assert "tea.html" not in order(steered.search("bin", "classic"))


def test_synonyms_join_those_of_a_file_and_leave_literal_searches_alone(searcher, tmp_path):
    steered = searcher.steered(Steering(synonyms=(("bin", "dustbin", "trash can"),)))
    assert (
        order(steered.search("dustbin"))[0] == order(steered.search("Trash  Can"))[0] == "bin.html"
    )
    for literal in ({"exact": True}, {"strict": True}, {"model": "classic"}):
        assert steered.search("dustbin", **literal).total == 0
    assert steered.search("steep laeves").to_json() == searcher.search("steep laeves").to_json()
    (tmp_path / "more.txt").write_text("chai, tea")
    both = steered.search("chai dustbin", settings={"synonyms": str(tmp_path / "more.txt")})
    assert {"tea.html", "bin.html"} <= set(order(both))


@pytest.mark.parametrize("model", ["linked", "classic", "boolean", "pnorm"])
@pytest.mark.parametrize("query", ["bin", '"the bin"', "bin -tea", "path:/old/", "b*"])
def test_a_hidden_page_leaves_hits_and_counts(searcher, model, query):
    kept = [path for path in order(searcher.search(query, model)) if not path.startswith("old/")]
    results = searcher.steered(HIDDEN).search(query, model)
    assert sorted(order(results)) == sorted(kept)
    assert "old" not in str(results.facets())


def test_nothing_else_gives_a_hidden_page_away(searcher):
    steered, old = searcher.steered(HIDDEN), SOURCE + "old/bin.html"
    assert searcher.search("greenhouse").hits[0].duplicates
    assert steered.search("greenhouse").hits[0].duplicates == []
    assert (searcher.complete("se"), steered.complete("se")) == (["secateurs", "seeds"], ["seeds"])
    assert searcher.search("secatuers").corrected == "secateurs"
    assert "secateurs" not in str(steered.search("secatuers").to_json())
    assert order(steered.similar(SOURCE + "bin.html")) == ["lid.html"]
    assert not steered.explain("bin", old).matches
    with pytest.raises(NotFoundError, match="hidden"):
        steered.similar(old)


def test_steering_is_a_value_that_adds_subtracts_and_is_written_as_json():
    steering = pins("bin", "tea.html") | HIDDEN | Steering(synonyms=(("a", "b"),))
    assert Steering.from_json(steering.to_json()) == steering | steering == steering
    assert not steering - HIDDEN - pins("bin", "tea.html") - Steering(synonyms=(("B", "a"),))


@pytest.mark.parametrize(
    "given", [[], {}, {"pins": 3}, {"pins": [{"q": "a"}]}, {"synonyms": [{"words": [1]}]}]
)
def test_other_json_is_refused(given):
    with pytest.raises(UsageError):
        Steering.from_json(given)
