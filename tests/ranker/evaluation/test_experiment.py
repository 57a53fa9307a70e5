import ir_measures
import pytest
from ir_measures import AP, RR, P, R, nDCG
from selectolax.lexbor import LexborHTMLParser

from ranker import Searcher, derive_arrays, evaluate
from tests.support.corpus import index_of

TOPICS = [f"topic{letter}" for letter in "abcdfghj"]
QUERIES = {f"query {topic}": topic for topic in TOPICS} | {"none": "<script>unknown</script>"}
QRELS = {f"query {topic}": {f"{topic} b": 1} for topic in TOPICS} | {"none": {"hub": 1}}


@pytest.fixture(scope="module")
def searcher(tmp_path_factory):
    """Each topic has two pages with the same text. Only a link tells the second from the first."""
    pages = {f"{topic} {twin}": {"text": f"about {topic}"} for topic in TOPICS for twin in "ab"}
    pages["hub"] = {"text": "contents", "links": [(f"{topic} b", "") for topic in TOPICS]}
    return Searcher(index_of(tmp_path_factory.mktemp("topics"), pages, derive=derive_arrays))


def test_finds_that_links_help(searcher):
    evaluation = evaluate(searcher, QUERIES, QRELS, ["vsm", "linked"], measures=["mrr@10"])
    answer = evaluation.to_json()
    assert answer["models"]["vsm"]["RR@10"] == pytest.approx(4 / 9)
    assert answer["models"]["linked"]["RR@10"] == pytest.approx(8 / 9)
    assert [answer["sets"]["vsm"][count] for count in ("TP", "FP", "FN", "TN")] == [8, 8, 1, 136]
    linked = answer["comparisons"]["linked"]
    assert (linked["wins"], linked["ties"], linked["losses"]) == (8, 1, 0)
    assert linked["verdict"].startswith("linked ranks better than vsm by 0.444 RR@10")
    assert linked["gained"][0] == {
        "id": "query topica",
        "text": "topica",
        "baseline": 0.5,
        "value": 1,
    }
    assert linked["lost"] == []


def test_more_models_make_the_test_stricter(searcher):
    two = evaluate(searcher, QUERIES, QRELS, ["vsm", "linked"]).contrasts["linked"]
    three = evaluate(searcher, QUERIES, QRELS, ["vsm", "linked", "bm25"]).contrasts["linked"]
    assert three.difference.p == pytest.approx(2 * two.difference.p)


def test_the_page_that_a_query_came_from_takes_no_rank(searcher):
    judged = {"1": "topicb"}, {"1": {"topicb b": 1}}
    evaluation = evaluate(searcher, *judged, ["vsm"], link_sources={"1": ["topicb a"]})
    assert evaluation.models["vsm"]["RR@10"] == 1
    assert evaluation.runner.values("vsm", {}, "P@1").tolist() == [1]


def test_queries_are_plain_text(searcher):
    evaluation = evaluate(searcher, {"1": 'NOT -topicb ("'}, {"1": {"topicb b": 1}}, ["linked"])
    assert evaluation.models["linked"]["RR@10"] == 1


def test_run_files_score_the_same_in_a_standard_evaluator_despite_ties(searcher, tmp_path):
    evaluation = evaluate(searcher, QUERIES, QRELS, ["vsm", "boolean", "linked"])
    evaluation.write_runs(tmp_path / "runs")
    qrels = list(ir_measures.read_trec_qrels(str(tmp_path / "runs/qrels.txt")))
    for model, means in evaluation.models.items():
        run = list(ir_measures.read_trec_run(str(tmp_path / f"runs/{model}.run")))
        again = ir_measures.calc_aggregate([nDCG @ 10, RR @ 10, AP, P @ 10, R @ 100], qrels, run)
        assert {str(measure): value for measure, value in again.items()} == pytest.approx(means)


def test_a_collapsed_hit_counts_as_its_judged_near_duplicate(tmp_path):
    text = " ".join(f"word{n}" for n in range(300))
    pages = {f"https://example.org/v{n}/": f"<title>Guide</title><p>{text} v{n}" for n in (1, 2)}
    searcher = Searcher(index_of(tmp_path, pages, derive=derive_arrays))
    assert len(searcher.search("word7").hits) == 1
    for page in pages:
        assert (
            evaluate(searcher, {"1": "word7"}, {"1": {page: 1}}, ["vsm"]).models["vsm"]["AP"] == 1
        )


@pytest.mark.parametrize(("models", "charts"), [(["vsm", "linked"], 4), (["bm25"], 2)])
def test_the_report_stands_alone_and_keeps_queries_as_text(searcher, models, charts):
    evaluation = evaluate(searcher, QUERIES, QRELS, models)
    page = LexborHTMLParser(evaluation.html())
    assert not page.css("script, link, [src], [href]")
    assert len(page.css("figure > svg")) == charts
    assert QUERIES["none"] in page.text()
    assert f"{evaluation.models[models[-1]]['nDCG@10']:.3f}" in page.text()
    without_links, with_links, *_ = (
        float(point.partition(",")[2])
        for point in page.css("figure:has(polyline)")[1]
        .css_first("polyline")
        .attributes["points"]
        .split()
    )
    assert with_links < without_links, "higher on the page"
