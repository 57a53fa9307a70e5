import json
import shutil
from pathlib import Path

import pytest

from linkvane import Engine
from tests.support.commands import indexed_collection, linkvane, linkvane_json

TOPICS = [f"topic{letter}" for letter in "abcdfghjkmnp"]


@pytest.fixture(scope="module")
def topics(tmp_path_factory):
    """For each topic, twins that only a link tells apart. The link points to the second."""
    folder = tmp_path_factory.mktemp("topics")
    texts = {f"{topic}-{twin}": f"about {topic}" for topic in TOPICS for twin in "ab"}
    links = [("hub", f"{topic}-b") for topic in TOPICS]
    return indexed_collection(folder, texts | {"hub": "contents"}, links)


def judging(data, twins):
    """Options for judgements that prefer the given twins in turn."""
    rows = [f"{topic},{topic}-{twins[n % len(twins)]}" for n, topic in enumerate(TOPICS)]
    Path("queries.txt").write_text("\n".join(TOPICS))
    Path("qrels.csv").write_text("\n".join(["query,page", *rows, "topica,gone"]))
    return "--data", data, "--queries", "queries.txt", "--qrels", "qrels.csv"


def test_eval_gives_the_standard_measures_and_names_unmatched_pages(topics):
    status, out, err = linkvane("eval", *judging(topics, "b"), "--json", "--models", "vsm,linked")
    models = json.loads(out)["models"]
    assert status == 0
    assert list(models["vsm"]) == ["nDCG@10", "RR@10", "AP", "P@10", "R@100"]
    assert (models["vsm"]["RR@10"], models["linked"]["RR@10"]) == (0.5, 1)
    assert "'gone'" in err


def test_eval_for_a_person_with_its_files(topics):
    files = ("--report", "out/report.html", "--runs", "out/runs")
    out = linkvane("eval", *judging(topics, "b"), "--cutoff", 1, *files).out
    assert "linked ranks better than vsm" in out
    assert "12 wins, 0 ties, 0 losses" in out
    assert "PageRank adds 0.3" in out
    assert "Link text adds nothing on this site" in out
    assert "cut off at rank 1:" in out
    written = {path.name for path in Path("out").rglob("*.*")}
    assert written == {"report.html", "vsm.run", "linked.run", "qrels.txt"}


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("--fail-under 0.9", 0),
        ("--fail-under 0.99", 1),
        ("--fail-under RR@10=1", 0),
        ("--fail-under RR@10=1 --fail-under P@2=0.6", 1),
        ("--fail-under 0.9 --models vsm,linked", 1),
        ("--fail-under 0.9 --models linked --baseline vsm", 0),
        ("--fail-under 0.9 --set link_weight=0", 1),
    ],
)
def test_fail_under(topics, options, status):
    outcome = linkvane("eval", *judging(topics, "b"), "--json", *options.split())
    assert outcome.status == status
    assert ("--fail-under" in outcome.err) == bool(status)
    assert json.loads(outcome.out)["models"]


def test_from_links_scores_without_the_links_and_leaves_the_index_alone():
    Path("site").mkdir()
    Path("site/a.html").write_text('<title>A</title><p>See the <a href="b.html">zebra</a> now.')
    Path("site/b.html").write_text("<title>B</title><p>A striped horse.")
    engine = Engine()
    engine.import_paths("site", base_url="https://example.org/")
    generation = engine.index().generation
    answer = linkvane_json("eval", "--from-links")
    assert (answer["queries"], answer["models"]["linked"]["R@100"]) == (1, 0)
    assert answer["sets"]["linked"]["FP"] == 0, "the page that the query came from is no rival"
    assert "cannot tell whether it helps" in answer["link_gains"]["linked"]["pagerank"]["verdict"]
    assert "favours models that use links" in answer["notices"][-1]
    assert engine.status().index.generation == generation
    assert engine.search("zebra").total == 2


def test_tune_saves_a_real_gain_as_a_model(topics):
    data = shutil.copytree(topics, "data")
    answer = linkvane_json("tune", *judging(data, "a"), "--measure", "RR@10", "--name", "ours")
    assert (answer["before"], answer["after"]) == (0.5, 1)
    assert (answer["settings"], answer["saved_as"]) == ({"link_weight": 0}, "ours")
    hits = linkvane_json("search", "--data", data, "--model", "ours", "topicd")["hits"]
    assert hits[0]["id"] == "topicd-a"

    again = linkvane("tune", *judging(data, "b"), "--model", "ours", "--name", "ours")
    assert "Search with --model ours" in again.out
    assert Engine(data).search("topicd", "ours").hits[0].id == "topicd-b"


def test_tune_does_not_count_a_fit_to_its_own_queries_as_a_gain(topics):
    status, out, _ = linkvane("tune", *judging(topics, "ab"), "--folds", 12)
    assert status == 0
    assert "Nothing was saved" in out
    assert not (topics / "linkvane.toml").exists()


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--name linked", 2, "cannot name a new model"),
        ("--model boolean", 2, "no boosts to tune"),
        ("--folds 13", 1, "at least 13 judged queries"),
    ],
)
def test_tune_refuses(topics, options, status, message):
    outcome = linkvane("tune", *judging(topics, "a"), *options.split())
    assert outcome.status == status
    assert message in outcome.err
