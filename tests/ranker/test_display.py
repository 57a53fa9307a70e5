import sys

import pytest
from selectolax.lexbor import LexborHTMLParser

from crawler import LinkvaneError
from ranker import Searcher, derive_arrays, evaluate
from ranker.display import MAX_ROWS
from tests.support.corpus import index_of

MARKUP = '<img src=x onerror="alert(1)">'
QUERY = f"otter {MARKUP}"


@pytest.fixture(scope="module")
def searcher(tmp_path_factory):
    pages = {
        "https://example.org/a": "<title>River</title><p>An otter swims past an otter.",
        "javascript:alert(1)": {"title": MARKUP, "text": f"otter {MARKUP}"},
        "plain": {"text": "otter bank"},
        "linked": {"text": "otter bank"},
        "hub": {"text": "contents", "links": [("linked", "weasel")]},
    } | {f"filler{n}": {"text": f"filler number{n}"} for n in range(MAX_ROWS + 3)}
    return Searcher(index_of(tmp_path_factory.mktemp("otters"), pages, derive=derive_arrays))


def cell(shown):
    return LexborHTMLParser(shown._repr_html_())


def rows(shown):
    return [[td.text().strip() for td in tr.css("th, td")] for tr in cell(shown).css("tbody tr")]


def evaluation(searcher):
    queries, qrels = {"1": QUERY, "2": "weasel"}, {"1": {MARKUP: 1}, "2": {"linked": 1}}
    return evaluate(searcher, queries, qrels, ["vsm", "linked"])


def test_results_show_each_hit_with_its_marks_and_a_bar_as_long_as_its_score(searcher):
    results = searcher.search("otter")
    page = cell(results)
    assert [row[2] for row in rows(results)] == [f"{hit.score:.3f}" for hit in results.hits]
    for row, hit in zip(page.css("tbody tr"), results.hits, strict=True):
        assert row.css(".words div")[1].text() == hit.snippet
        assert {mark.text() for mark in row.css("b")} == {"otter"}
        widths = [span.attributes["style"].split()[1] for span in row.css(".bar span")]
        length = sum(float(width.rstrip("%;")) for width in widths)
        assert length == pytest.approx(100 * hit.score / results.hits[0].score, abs=0.2)


def test_a_long_list_is_cut_in_the_cell_and_whole_in_the_frame(searcher):
    results = searcher.search("filler", limit=100)
    assert (len(rows(results)), len(results.to_frame())) == (MAX_ROWS, MAX_ROWS + 3)
    assert "3 more" in cell(results).text()


def test_text_from_pages_and_queries_stays_text(searcher):
    for shown in searcher.search(QUERY, plain=True), searcher.compare(QUERY), evaluation(searcher):
        page = cell(shown)
        assert MARKUP in page.text()
        assert not page.css("img, script")
        assert all(link.attributes["href"].startswith("https://") for link in page.css("a"))


@pytest.mark.parametrize("model", ["classic", "bm25", "boolean", "pnorm", "linked"])
def test_an_explanation_has_a_row_for_each_line(searcher, model):
    for page in "linked", "hub":
        explanation = searcher.explain("otter", page, model)
        lines = [line.strip() for line in explanation.lines()]
        assert ["  ".join(row) for row in rows(explanation)] == lines
        frame = explanation.to_frame()
        assert (len(frame), frame["value"][0]) == (len(lines), explanation.value)


def test_a_comparison_keeps_whole_ranks_beside_missing_ones(searcher):
    comparison = searcher.compare("weasel")
    assert rows(comparison)[0][:2] == ["–", "1"]
    frame = comparison.to_frame()
    assert (frame["first_rank"].isna()[0], frame["second_rank"][0]) == (True, 1)
    assert frame["first_rank"].dtype == "Int64"


def test_an_evaluation_shows_means_gains_and_charts(searcher):
    measured = evaluation(searcher)
    assert [row[:2] for row in rows(measured)] == [["vsm", "0.000"], ["linked", "0.500"]]
    assert measured.link_gains["linked"]["pagerank"].verdict in cell(measured).text()
    assert len(cell(measured).css("figure > svg")) == 2
    assert measured.to_frame().set_index("model").to_dict("index") == measured.models
    each = measured.to_frame(per_query=True)
    assert each.groupby("model")["AP"].mean().to_dict() == {"vsm": 0, "linked": 0.5}


def test_no_hits_give_a_sentence_and_a_frame_with_the_same_columns(searcher):
    for ask in searcher.search, searcher.compare:
        nothing = ask("qqqqqq")
        assert not cell(nothing).css("table")
        assert nothing.to_frame().empty
        assert list(nothing.to_frame()) == list(ask("otter").to_frame())


def test_without_pandas_a_frame_says_what_to_install(searcher, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    results = searcher.search("otter")
    assert rows(results)
    with pytest.raises(LinkvaneError, match="pip install pandas"):
        results.to_frame()
