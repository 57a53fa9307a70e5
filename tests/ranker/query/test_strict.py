"""Strict mode against the results of Lucene's own parser."""

import json

import pytest

from ranker import Searcher, derive_arrays
from ranker.query.limits import QuerySyntaxError
from tests.support.corpus import index_of
from tests.support.shared import shared_path

CASES = json.loads(shared_path("data/conformance/lucene-queries/queries.json").read_text("utf-8"))
# Accents are optional here, and Lucene's standard analyser keeps them.
DIFFERENT = {"cafe": [12]}
# Where a person who has not asked for Lucene's rules means something else.
READ_OTHERWISE_BY_DEFAULT = {
    "-boat", "-boat -apple", "NOT boat", "boat AND (NOT old)", "title: garden", "author:boat",
    "Title:harbor", "red:green", "boat?",
}  # fmt: skip


@pytest.fixture(scope="module")
def matches(tmp_path_factory):
    pages = {str(d["id"]): {"title": d["title"], "text": d["body"]} for d in CASES["documents"]}
    folder = tmp_path_factory.mktemp("lucene")
    searcher = Searcher(
        index_of(folder, pages, derive=derive_arrays, stemming=False, stopwords=False)
    )

    def search(query, strict):
        results = searcher.search(
            query, settings={"default_field": "body"}, limit=20, strict=strict
        )
        assert results.total == len(results.hits)
        return sorted(int(hit.id) for hit in results.hits)

    return search


@pytest.mark.parametrize("case", CASES["queries"], ids=lambda case: case["query"])
def test_conformance(matches, case):
    query = case["query"]
    by_default = matches(query, strict=False)
    if case.get("error"):
        with pytest.raises(QuerySyntaxError):
            matches(query, strict=True)
        return
    expected = DIFFERENT.get(query, case["matches"])
    assert matches(query, strict=True) == expected
    assert (by_default != expected) == (query in READ_OTHERWISE_BY_DEFAULT)
