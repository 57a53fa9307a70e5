from rapidfuzz.distance import OSA

from ranker import Searcher, derive_arrays, evaluate
from ranker.evaluation.mistyping import mistype
from tests.ranker.query.conftest import html
from tests.support.corpus import index_of


def test_each_kind_of_mistake_changes_the_queries_that_it_can():
    queries = {"name": "sort_keys()", "words": "читальный зал", "short": "ab"}
    mistyped = mistype(queries)
    assert mistyped == mistype(queries)
    assert mistyped["prefix"] == {"name": "sort_"}
    assert mistyped["split"] == {"name": "sort keys()"}
    assert mistyped["joined"] == {"name": "sortkeys()", "words": "читальныйзал"}
    assert mistyped["separator"]["name"] == "sort-keys()"
    assert [OSA.distance(text, queries[key]) for key, text in mistyped["typo"].items()] == [1]


def test_the_table_shows_what_repair_gains(tmp_path):
    queries = {"a": "lighthouse", "b": "wheelbarrow"}
    pages = {f"https://example.org/{key}": html(text, text) for key, text in queries.items()}
    searcher = Searcher(index_of(tmp_path, pages, derive=derive_arrays))
    qrels = {key: {f"https://example.org/{key}": 1} for key in queries}
    table = evaluate(searcher, queries, qrels, ["classic", "vsm"], mistype=True).to_json()[
        "mistyped"
    ]
    assert table["queries"] == {"clean": 2, "prefix": 2, "typo": 2}
    assert table["models"]["vsm"] == {"clean": 1, "prefix": 1, "typo": 1}
    assert table["models"]["classic"]["prefix"] == 0
