import numpy as np
import pytest

from ranker import Searcher, derive_arrays, evaluate
from ranker.evaluation.link_gains import LinkGain
from ranker.evaluation.significance import paired_difference
from tests.support.corpus import index_of

TOPICS = [f"topic{letter}" for letter in "abcdfghj"]


@pytest.fixture(scope="module")
def searcher(tmp_path_factory):
    """Each topic has two pages with the same text. A link gives the second a nickname."""
    pages = {f"{topic} {twin}": {"text": f"about {topic}"} for topic in TOPICS for twin in "ab"}
    links = [(f"{topic} b", f"nick{n}") for n, topic in enumerate(TOPICS)]
    pages["hub"] = {"text": "contents", "links": links}
    return Searcher(index_of(tmp_path_factory.mktemp("topics"), pages, derive=derive_arrays))


def measured(searcher, answers, models=("vsm", "linked"), **options):
    qrels = {query: {page: 1} for query, page in answers.items()}
    queries = {query: query for query in answers}
    return evaluate(searcher, queries, qrels, models, measures=["RR@10"], **options)


BY_NICKNAME = {f"nick{n}": f"{topic} b" for n, topic in enumerate(TOPICS)}
BY_PAGERANK = {topic: f"{topic} b" for topic in TOPICS}


def test_each_kind_gets_its_own_gain_and_they_sum_to_the_whole(searcher):
    answer = measured(searcher, BY_NICKNAME | BY_PAGERANK).to_json()
    assert list(answer["link_gains"]) == ["linked"]
    text, pagerank = answer["link_gains"]["linked"].values()
    assert (text["mean"], pagerank["mean"]) == (0.5, 0.25)
    assert answer["comparisons"]["linked"]["mean"] == 0.75
    assert text["verdict"].startswith("Link text adds 0.500 RR@10, which is unlikely to be chance")


def test_says_when_only_link_text_helps(searcher):
    evaluation = measured(searcher, BY_NICKNAME)
    gains = evaluation.link_gains["linked"]
    assert (gains["link_text"].adds_nothing, gains["pagerank"].adds_nothing) == (False, True)
    assert "PageRank adds nothing on this site" in evaluation.html()


def test_says_when_pagerank_does_harm_and_how_to_switch_it_off(searcher):
    gain = measured(searcher, {topic: f"{topic} a" for topic in TOPICS}).link_gains["linked"]
    assert "it costs 0.500 RR@10" in gain["pagerank"].verdict
    assert "link_weight=0" in gain["pagerank"].verdict


def test_only_the_evidence_in_use_is_measured(searcher):
    gains = measured(searcher, BY_PAGERANK, ["hits", "linked"], settings={"anchor": 0}).link_gains
    assert {model: list(kinds) for model, kinds in gains.items()} == {
        "hits": ["authority"],
        "linked": ["pagerank"],
    }


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ([0.5, 0.5, 0, 0], "PageRank may help, but these queries cannot tell"),
        ([0.5, -0.5, -0.1, 0], "PageRank adds nothing on this site, as far as"),
        ([0.1, 0.1, -0.1] + [0] * 500, "PageRank adds nothing on this site, as far as"),
    ],
)
def test_too_few_queries_are_not_taken_for_no_gain(changes, start):
    difference = paired_difference(np.array(changes), np.zeros(len(changes)))
    assert LinkGain("PageRank", "link_weight", "AP", 0, 0, difference).verdict.startswith(start)


def test_the_order_of_three_models_names_the_steps_that_could_be_chance(searcher):
    assert measured(searcher, BY_NICKNAME, ["classic", "vsm", "linked"]).order == (
        "From best to worst by RR@10: linked, classic, vsm. "
        "These queries cannot tell classic from vsm."
    )
    assert measured(searcher, BY_NICKNAME).order is None
