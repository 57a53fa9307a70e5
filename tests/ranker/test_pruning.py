"""Pruned search of packed postings finds what the plain path finds.

The site has lists of many blocks, many windows of pages, and few words, so many pages tie.
"""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler import LinkvaneError
from indexer import PackedArray, open_index
from ranker import Feedback, Filters, Searcher
from ranker.compiled import blocks
from ranker.compiled.jit import constant
from tests.support.corpus import SOURCE
from tests.support.packing import NUMBERS, packed
from tests.support.ranking import page, site_searcher

PAGES = 2600
WORDS = [a + b for a in ("ka", "lo", "mu", "ne", "pi") for b in ("bix", "dop", "fum", "gat", "hek")]
WORDS += ["kabixs", "kabix_pihek"]
SHARES = [1 / rank**1.7 for rank in range(1, len(WORDS) + 1)]

WORD = st.sampled_from(WORDS) | st.sampled_from(WORDS[:4])
PART = st.one_of(
    WORD,
    WORD,
    WORD,
    st.builds("+{}".format, WORD),
    st.builds("NOT {}".format, WORD),
    st.builds('"{} {}"'.format, WORD, WORD),
    st.builds('"{} {} {}"'.format, WORD, WORD, WORD),
    st.builds('"{} {}"~2'.format, WORD, WORD),
    st.builds("{}^3".format, WORD),
    st.just("ka*"),
)
MODELS = ["classic", "cosine", "cosine-linked", "vsm", "linked"]
CHANGES = [
    {},
    {"link_weight": 2},
    {"slope": 1},
    {"coverage": 0},
    {"tf": "binary", "idf": "none", "similarity": "inner"},
    {"similarity": "pivoted", "anchor": 30},
    {"blind_feedback": 0.5},
]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    rng = random.Random(1)

    def text(most):
        return " ".join(rng.choices(WORDS, SHARES, k=rng.randint(1, most)))

    def content():
        target = int(rng.paretovariate(0.4)) % PAGES
        link = f'<a href="../{target % 3}/{target}">{text(2)}</a>' * (rng.random() < 0.3)
        return f"<p>{text(rng.choice([3, 3, 30]))} {link}</p>"

    site = {f"{n % 3}/{n}": page(content(), text(2), f"<!--{n}-->") for n in range(PAGES)}
    plain = site_searcher(tmp_path_factory.mktemp("site"), site)
    plain._loader.load = lambda: None
    return plain


@pytest.fixture(scope="module", params=[512, 1], ids=["small windows", "windows of 64 pages"])
def searchers(plain, request):
    compiled = Searcher(open_index(plain.index.folder.parents[1]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ranker.compiled.scorer._WINDOWS", request.param)
        compiled.warm_up()
    return plain, compiled


def assert_same(searchers, query, model, **options):
    plain, compiled = (searcher.search(query, model, **options) for searcher in searchers)
    assert [hit.id for hit in compiled.hits] == [hit.id for hit in plain.hits]
    assert [hit.score for hit in compiled.hits] == pytest.approx([h.score for h in plain.hits])
    assert "matches" not in vars(compiled._collector) or not compiled.hits
    assert (compiled.total, compiled.has_more) == (plain.total, plain.has_more)
    assert compiled.facets() == plain.facets()
    assert "scores" not in vars(compiled._collector)


@settings(max_examples=250)
@given(
    st.lists(WORD, min_size=1, max_size=5) | st.lists(PART, min_size=1, max_size=4),
    st.sampled_from(MODELS),
    st.sampled_from(CHANGES),
    st.sampled_from([0, 0, 28, 200]),
    st.sampled_from([None, None, Filters(path="/1/")]),
)
def test_the_best_pages_are_the_same(searchers, parts, model, changes, offset, filters):
    assert_same(searchers, " ".join(parts), model, settings=changes, offset=offset, filters=filters)


@settings(max_examples=25)
@given(WORD, st.lists(st.integers(0, PAGES - 1), min_size=3, max_size=3, unique=True))
def test_feedback_and_boosts_are_the_same(searchers, word, numbers):
    liked, disliked, raised = (f"{SOURCE}{n % 3}/{n}" for n in numbers)
    feedback = Feedback([liked], [disliked])
    assert_same(searchers, word, "linked", feedback=feedback, boosts={raised: 40.0})


@given(NUMBERS)
def test_the_kernel_unpacks_what_was_packed(numbers):
    words, headers = packed(numbers)
    array = PackedArray(constant(words, np.uint32), constant(headers, np.uint64))
    start = len(numbers) // 3
    assert blocks.unpack_range(array, start, len(numbers)).tolist() == numbers[start:].tolist()


def test_positions_are_the_same_for_every_term(searchers):
    index, compiled = searchers[0].index, searchers[1]._loader.for_next_query()
    for term in range(len(index.terms)):
        pages = np.arange(term % 5, PAGES, 1 + term % 7)
        assert np.array_equal(compiled.positions(term, pages), index.text.positions(term, pages))


def test_kernels_never_read_an_altered_file(tmp_path, monkeypatch):
    monkeypatch.setattr("ranker.compiled.support.PAGES_WORTH_LOADING", 1)
    folder = site_searcher(tmp_path, {"a": page("tea"), "b": page("tea leaves")}).index.folder
    path = folder / "text.pages.headers.bin"
    path.write_bytes(b"\xff" * 8 + path.read_bytes()[8:])
    with pytest.raises(LinkvaneError, match=r"text\.pages\.headers\.bin.*linkvane index"):
        Searcher(open_index(folder.parents[1])).warm_up()
