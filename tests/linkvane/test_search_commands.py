import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support.commands import indexed_collection, linkvane, linkvane_json
from tests.support.shared import shared_path

TEXTBOOK = ("--model", "classic", "--set", "idf=none")


def ids(answer):
    return [hit["id"] for hit in answer["hits"]]


def test_the_textbooks_worked_example(tmp_path):
    texts = {"A": "A man and a woman.", "B": "A baby."}
    data = indexed_collection(tmp_path, texts, options=["--no-stopwords"])
    answer = linkvane_json("search", "--data", data, *TEXTBOOK, "woman")
    assert (ids(answer), answer["total"]) == (["A"], 1)
    assert answer["hits"][0]["score"] == pytest.approx(1 / math.sqrt(7))
    assert "(0.378)" in linkvane("search", "--data", data, *TEXTBOOK, "woman").out

    table = linkvane_json("vector", "--data", data, *TEXTBOOK, "--set", "tf=max", "A")["terms"]
    rows = {row["term"]: (row["count"], row["weight"]) for row in table}
    assert rows == {"a": (2, 1), "and": (1, 0.5), "man": (1, 0.5), "woman": (1, 0.5)}


def test_pagerank_of_the_hollins_graph(tmp_path):
    folder = shared_path("data/graphs/hollins")
    count = len((folder / "pages.tsv").read_text("utf-8").splitlines()) - 1
    links = np.loadtxt(folder / "links.tsv", dtype=int, skiprows=1)
    texts = {str(page): "page" for page in range(1, count + 1)}
    pages = linkvane_json("links", "--data", indexed_collection(tmp_path, texts, links.tolist()))

    sources, targets = links.T - 1
    degree = np.bincount(sources, minlength=count)
    converged = np.full(count, 1 / count)
    for _ in range(300):
        flow = np.bincount(targets, converged[sources] / degree[sources], count)
        converged = 0.85 * (flow + converged[degree == 0].sum() / count) + 0.15 / count
    rows = sorted(pages["pages"], key=lambda row: int(row["id"]))
    assert np.abs([row["pagerank"] for row in rows] - converged).sum() < 1e-6
    assert [row["outlinks"] for row in rows] == degree.tolist()
    assert [row["inlinks"] for row in rows] == np.bincount(targets, minlength=count).tolist()


@pytest.mark.parametrize("arguments", [("search", "onions"), ("similar", "soup")])
def test_json_shape(kitchen, arguments):
    answer = linkvane_json(*arguments, "--data", kitchen)
    assert answer.keys() >= {"query", "model", "total", "notices", "hits"}
    assert answer["hits"][0].keys() >= {"id", "url", "title", "score", "snippet"}
    assert "stew" in ids(answer)


def test_words_need_no_quotes_and_pages_follow_on(kitchen):
    everything = linkvane_json("search", "--data", kitchen, "water", "hour")
    assert (everything["query"], everything["total"]) == ("water hour", 3)
    second = linkvane_json("search", "--data", kitchen, "water hour", "--limit", 1, "--offset", 1)
    assert ids(second) == ids(everything)[1:2]


def test_no_hits_is_no_failure(kitchen):
    assert linkvane("search", "--data", kitchen, "xylophone")[:2] == (0, "No page matches.\n")


def test_a_syntax_error_is_wrong_usage_only_when_strict(kitchen):
    assert linkvane("search", "--data", kitchen, '"red wine', "--strict").status == 2
    assert ids(linkvane_json("search", "--data", kitchen, '"red wine')) == ["stew"]
    assert linkvane_json("search", "--data", kitchen, "--plain", "beef -onions")["total"] == 2


@pytest.mark.parametrize("command", ["search", "compare"])
@pytest.mark.parametrize("text", ["-Wall", "--force"])
def test_text_like_an_option_gets_the_way_to_search_for_it(kitchen, command, text):
    status, _, err = linkvane(command, "--data", kitchen, text)
    assert status == 2
    assert f"linkvane {command} -- {text}" in err
    assert "Tools" in linkvane(command, "--data", kitchen, "--", "-Wall").out


def test_explain_shows_a_tree_that_gives_the_score(kitchen):
    hit = linkvane_json("search", "--data", kitchen, "--explain", "flour")["hits"][0]
    assert hit["explanation"]["value"] == pytest.approx(hit["score"], rel=1e-4)
    out = linkvane("search", "--data", kitchen, "--explain", "flour").out
    assert all(word in out for word in ("tf", "idf", "PageRank"))


def test_why_a_named_page_matches_or_not(kitchen):
    search = ("search", "--data", kitchen, "onions -beef", "--why")
    assert linkvane_json(*search, "soup")["matches"] is True
    assert linkvane_json(*search, "stew")["matches"] is False
    assert "beef" in linkvane(*search, "stew").out
    assert linkvane(*search, "salad").status == 1


def test_feedback_moves_the_ranking_and_shows_its_words(kitchen):
    search = ("search", "--data", kitchen, "hour")
    assert ids(linkvane_json(*search, "--relevant", "soup", "--not-relevant", "cake"))[0] == "soup"
    assert ids(linkvane_json(*search, "--relevant", "cake", "--not-relevant", "soup"))[0] == "cake"
    assert "Feedback added: " in linkvane(*search, "--set", "blind_feedback=0.5").out


def test_compare_shows_what_links_moved(kitchen):
    compare = ("compare", "--data", kitchen, "flour OR yeast^0.01", "--set", "link_weight=3")
    answer = linkvane_json(*compare)
    assert answer["models"] == ["vsm", "linked"]
    assert ids(answer["results"][1])[0] == "cake"
    assert linkvane(*compare).out.split()[:4] == ["vsm", "linked", "moved", "page"]


def test_vector_prints_a_table(kitchen):
    lines = linkvane("vector", "--data", kitchen, "bread").out.splitlines()
    assert lines[0].split() == ["boosted", "weight", "tf", "idf", "count", "term", "where"]
    assert lines[1].split()[4:] == ["1", "bread", "title", "1"]


def test_a_search_loads_no_heavy_library(kitchen):
    script = (
        "import sys; from linkvane.cli import exit_status\n"
        f"assert exit_status(['search', '--data', {str(kitchen)!r}, 'baking bread']) == 0\n"
        "print(*sys.modules)"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    heavy = "scrapy sqlalchemy networkx scipy numba selectolax flask rich ir_measures chardet"
    assert not set(heavy.split()) & set(out.decode().split())


def test_models_lists_the_named_ones_too_and_needs_no_index():
    Path("linkvane.toml").write_text("[models.mine]\nbase = 'classic'\nidf = 'none'")
    answer = linkvane_json("models")
    assert answer["default"] == "linked"
    assert answer["models"]["mine"] == answer["models"]["classic"] | {"idf": "none"}
    assert "linked (default)" in linkvane("models").out
    assert "idf=none" in linkvane("models", "mine").out
    assert linkvane("models", "yours").status == 2


def test_embedding_shows_progress_once(own_kitchen):
    pytest.importorskip("onnxruntime", reason="needs the extra `semantic`")
    search = ("search", "--data", own_kitchen, "--model", "semantic", "dessert", "--json")
    first = linkvane(*search)
    if "cannot be reached" in first.err:
        pytest.skip("the sentence model cannot be downloaded")
    assert ids(json.loads(first.out))[0] == "cake"
    assert "Embedding" in first.err
    assert linkvane(*search) == (0, first.out, "")
