import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import NotFoundError, UsageError, open_store
from ranker import MODEL_NAMES, Filters, Searcher
from tests.support.corpus import SOURCE, index_of
from tests.support.random_site import WORDS, random_site
from tests.support.ranking import assert_explained, order, page, scores, site_searcher

WORD_MODELS = [name for name in MODEL_NAMES if name not in ("semantic", "hybrid")]
PIECES = [*WORDS, "AND", "OR", "-lodop", "+kabix", '"kabix lodop"', "ka*", "title:mufum", "pidop^2"]
queries = st.lists(st.sampled_from(PIECES), min_size=1, max_size=5).map(" ".join)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return site_searcher(tmp_path_factory.mktemp("site"), random_site(2))


@given(queries, st.sampled_from(WORD_MODELS))
def test_scores_are_finite_and_equal_their_explanations(site, query, model):
    assert_explained(site.search(query, model, limit=4))


@given(
    queries,
    st.fixed_dictionaries(
        {},
        optional={
            "tf": st.sampled_from(["raw", "max", "relative", "bm25"]),
            "idf": st.sampled_from(["log", "none", "inverse"]),
            "similarity": st.sampled_from(["cosine", "dice", "jaccard"]),
            "blend": st.sampled_from(["linear", "rrf"]),
            "default_field": st.sampled_from(["title", "body", "anchor", "url"]),
            "blind_feedback": st.just(0.5),
            "slope": st.sampled_from([0, 1]),
            "title": st.sampled_from([0, 1000]),
        },
    ),
)
def test_so_they_are_under_any_settings(site, query, settings):
    assert_explained(site.search(query, settings=settings, limit=3))


@given(st.text(max_size=30), st.sampled_from(WORD_MODELS))
def test_any_text_is_a_query(site, query, model):
    results = site.search(query, model, limit=2)
    assert len(results.to_json(explain=True)["hits"]) <= results.total


@pytest.mark.parametrize("model", WORD_MODELS)
def test_results_do_not_depend_on_the_order_of_the_pages(site, tmp_path_factory, model):
    pages = list(random_site(2).items())
    random.Random(0).shuffle(pages)
    shuffled = site_searcher(tmp_path_factory.mktemp("shuffled"), dict(pages))
    found = [list(scores(s.search("kabix negat", model)).items()) for s in (site, shuffled)]
    assert found[0] == found[1] != []


def test_paging_neither_repeats_nor_drops_a_hit(site):
    whole = site.search("kabix lodop", limit=999)
    slices = [site.search("kabix lodop", limit=7, offset=n) for n in range(0, len(whole.hits), 7)]
    assert [id for part in slices for id in order(part)] == order(whole)
    assert [part.has_more for part in slices] == [True] * (len(slices) - 1) + [False]
    assert slices[1].hits[0].rank == 8


def test_near_duplicates_collapse_but_count(site):
    collapsed, apart = (site.search("twin", collapse=flag) for flag in (True, False))
    assert (collapsed.total, order(collapsed), len(apart.hits)) == (3, ["twin0"], 3)
    assert [page.id for page in collapsed.hits[0].duplicates] == [
        SOURCE + "twin1",
        SOURCE + "twin2",
    ]


def test_filters_and_exclusions_narrow_the_results(site):
    assert site.search("kabix", filters=Filters(path="/twin1")).total == 1
    assert site.search("twin -path:/twin1").total == 2


def test_a_hit_links_to_its_best_sections(tmp_path):
    body = '<h2 id="a">Tea</h2>leaves<h2 id="b c">Milk</h2>cream<h2 id="d">Cream</h2>whipped'
    searcher = site_searcher(tmp_path, {"p": page(body, "Kitchen")})
    hit = searcher.search("cream").hits[0]
    assert (hit.id, hit.url, hit.sections[0]) == (SOURCE + "p", SOURCE + "p#d", ("Cream", hit.url))
    assert searcher.search("milk").hits[0].url == SOURCE + "p#b%20c"
    assert searcher.search("kitchen").hits[0].url == SOURCE + "p"


def test_a_misspelling_is_corrected_also_beside_a_good_word(tmp_path):
    searcher = site_searcher(tmp_path, {"a": page("lighthouse keeper"), "b": page("harbour")})
    corrected = searcher.search("lihgthouse")
    assert (order(corrected), corrected.query) == (["a"], "lihgthouse")
    assert "lighthouse" in corrected.notices[0]
    suggested = searcher.search("lihgthouse harbour")
    assert (sorted(order(suggested)), suggested.suggestion) == (["a", "b"], "lighthouse harbour")
    assert searcher.search("lihgthouse", strict=True).total == 0


def test_explain_says_why_a_page_does_not_match(tmp_path):
    searcher = site_searcher(tmp_path, {"a": page("otter heron"), "b": page("otter")})
    miss = searcher.explain("otter -heron", SOURCE + "a#top")
    assert not miss.matches
    assert "heron" in miss.description
    score = searcher.search("otter -heron").hits[0].score
    assert searcher.explain("otter -heron", SOURCE + "b").value == pytest.approx(score)
    with pytest.raises(NotFoundError, match="linkvane why"):
        searcher.explain("otter", SOURCE + "c")


def test_a_comparison_says_how_far_each_page_moved_and_why(tmp_path):
    pages = {"a": page("river otter"), "z": page("bank otter")}
    pages |= {f"m{n}": page(f'<p>Item{n}: <a href="z">weasel</a></p>') for n in range(3)}
    searcher = site_searcher(tmp_path, pages)
    moves = {move.id[-1]: move for move in searcher.compare("otter").moves}
    assert (moves["z"].ranks, moves["z"].moved, moves["a"].moved) == ((2, 1), 1, -1)
    assert "link score" in moves["z"].reason
    assert "3 pages link to it" in moves["z"].reason
    only_linked = next(move for move in searcher.compare("weasel").moves if move.id[-1] == "z")
    assert (only_linked.ranks[0], only_linked.moved) == (None, None)


@pytest.mark.parametrize("model", WORD_MODELS)
@pytest.mark.parametrize("pages", [{}, {"a": page("")}, {"a": page("the", "of")}])
def test_sites_with_next_to_nothing(tmp_path, model, pages):
    site_searcher(tmp_path, {"a": page("otter")})
    with open_store(tmp_path) as store:
        store.remove(SOURCE)
    found = site_searcher(tmp_path, pages).search("otter", model)
    assert (found.total, found.to_json()["hits"]) == (0, [])


def test_an_index_without_derived_arrays_ranks_the_same(site, tmp_path):
    bare = Searcher(index_of(tmp_path, {SOURCE + id: html for id, html in random_site(2).items()}))
    assert scores(bare.search("kabix negat")) == scores(site.search("kabix negat"))


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        ("linkd", {}, "Did you mean 'linked'"),
        ("vsm", {"titel": 2}, "Did you mean 'title'"),
        ("vsm", {"tf": "square"}, "Choose from: raw"),
        ("vsm", {"slope": 2}, "from 0 to 1"),
        ("vsm", {"title": "nan"}, "takes a number"),
        ("vsm", {"feedback_words": 1.5}, "whole number"),
        ("vsm", {"blend": "linear", "link_weight": 2}, "from 0 to 1"),
        ("vsm", {"idf": "external"}, "needs a source"),
    ],
)
def test_a_wrong_setting_is_named(site, model, settings, message):
    with pytest.raises(UsageError, match=message):
        site.search("kabix", model, settings=settings)


def test_named_models_build_on_each_other(site):
    tables = {
        "b": {"base": "a", "title": 9},
        "a": {"base": "classic", "tf": "log"},
        "vsm": {"url": 7},
    }
    searcher = Searcher(site.index, models=tables | {"mine": {"slope": 1}})
    b = searcher.model("b")
    assert (b.tf, b.title, b.similarity, searcher.search("kabix", "b").model) == (
        "log",
        9,
        "cosine",
        "b",
    )
    assert (searcher.model("vsm").url, searcher.model("vsm").anchor) == (7, 0)
    assert searcher.model("mine").anchor == site.model("linked").anchor
    with pytest.raises(UsageError, match="its own base"):
        Searcher(site.index, models={"a": {"base": "b"}, "b": {"base": "a"}})
    with pytest.raises(UsageError, match=r"In \[models.a\]"):
        Searcher(site.index, models={"a": {"slope": 5}})


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("linked", {"synonyms": "words.txt"}),
        ("linked", {"idf": "external"}),
        ("linked", {"external_counts": "counts.csv"}),
        ("lsi", {"dimensions": 900}),
        ("lsi", {"tf": "raw"}),
        ("hybrid", {}),
    ],
)
def test_visitors_cannot_read_files_fetch_or_start_long_work(site, model, settings):
    site.check_visitor("linked", {"title": 3, "idf": "none"})
    with pytest.raises(UsageError, match="owner"):
        site.check_visitor(model, settings)
