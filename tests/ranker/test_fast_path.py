"""The compiled kernels against the plain numpy code."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ranker import Searcher
from ranker.fast import fast_path
from ranker.scoring.passages import Reading, measure_passages
from tests.support.random_site import WORDS, random_site
from tests.support.ranking import site_searcher


@pytest.fixture(scope="module")
def searchers(tmp_path_factory):
    plain = site_searcher(tmp_path_factory.mktemp("site"), random_site(1))
    fast = Searcher(plain.index)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fast_path, "PAGES_WORTH_LOADING", 1)
        fast.warm_up()
    return plain, fast


@given(
    words=st.lists(st.sampled_from([*WORDS, "absent"]), min_size=1, max_size=7),
    model=st.sampled_from(["linked", "vsm", "classic"]),
    settings=st.sampled_from(
        [{}, {"similarity": "inner"}, {"similarity": "cosine", "tf": "binary"}, {"slope": 1}]
    ),
    offset=st.sampled_from([0, 25, 60]),
)
def test_rankings_agree(searchers, words, model, settings, offset):
    plain, fast = (
        searcher.search(" ".join(words), model, settings=settings, offset=offset, plain=True)
        for searcher in searchers
    )
    assert "scores" in vars(plain._search) and "scores" not in vars(fast._search)
    assert (fast.total, fast.has_more) == (plain.total, plain.has_more)
    assert [hit.score for hit in fast.hits] == pytest.approx(
        [h.score for h in plain.hits], rel=1e-9
    )
    assert [(hit.url, hit.sections) for hit in fast.hits] == [
        (hit.url, hit.sections) for hit in plain.hits
    ]


@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=5))
def test_passages_agree_on_every_page(searchers, words):
    index = searchers[0].index
    keys = [word.keys for word in index.analyser.query_words(" ".join(words), index.languages)]
    found = [[index.terms.find(key) for key in own if key[0] != "e"] for own in keys]
    terms = [kept for own in found if (kept := tuple(term for term in own if term >= 0))]
    reading = Reading(terms, [1 / len(terms)] * len(terms))
    pages = np.arange(index.page_count)
    compiled = searchers[1]._fast.kernels().measure_passages(pages, reading)
    for ours, plain in zip(compiled, measure_passages(index, pages, reading), strict=True):
        assert ours == pytest.approx(plain)


def test_the_kernels_load_once_many_queries_have_come(searchers, monkeypatch):
    monkeypatch.setattr(fast_path, "PAGES_WORTH_LOADING", 1)
    searcher = Searcher(searchers[0].index)
    compiled = [bool(searcher.search("kabix")._search.kernels) for _ in range(25)]
    assert compiled.index(True) == fast_path.QUERIES_BEFORE_LOADING - 1
