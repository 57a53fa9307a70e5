import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ranker.vectors.links import (
    DAMPING,
    hubs_and_authorities,
    networkx_pagerank,
    pagerank,
    sparse_pagerank,
)
from tests.support.corpus import SOURCE
from tests.support.ranking import page, site_searcher
from tests.support.shared import shared_path

PAGES = 9
graphs = st.sets(
    st.tuples(st.integers(0, PAGES - 1), st.integers(0, PAGES - 1)).filter(lambda e: e[0] != e[1]),
    min_size=1,
    max_size=25,
).map(lambda edges: np.array(sorted(edges)).T)


@given(graphs)
def test_both_pageranks_solve_the_linear_system(edges):
    follow = np.zeros((PAGES, PAGES))
    follow[edges[1], edges[0]] = 1
    follow[:, follow.sum(axis=0) == 0] = 1
    follow /= follow.sum(axis=0)
    exact = np.linalg.solve(np.eye(PAGES) - DAMPING * follow, np.full(PAGES, 0.15 / PAGES))
    for method in (networkx_pagerank, sparse_pagerank):
        assert np.abs(method(PAGES, *edges) - exact).sum() < 1e-8


def test_the_sparse_pagerank_agrees_with_networkx_on_a_real_site():
    links = np.loadtxt(shared_path("data/graphs/hollins/links.tsv"), dtype=int, skiprows=1) - 1
    ranks = [method(6012, *links.T) for method in (networkx_pagerank, sparse_pagerank)]
    assert np.abs(ranks[0] - ranks[1]).sum() < 1e-8


def test_pages_without_links_share_pagerank_evenly():
    assert pagerank(4, np.zeros(0, int), np.zeros(0, int)).tolist() == [0.25] * 4


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ([(0, 1), (1, 2), (2, 0)], [1 / 3] * 3),
        ([(0, 1), (2, 3)], [0, 0.5, 0, 0.5]),
        ([(0, 1)], [0, 1]),
    ],
)
def test_equally_strong_parts_share_authority(edges, expected):
    _, authorities = hubs_and_authorities(len(expected), *np.array(edges).T)
    assert authorities == pytest.approx(expected, abs=1e-6)


def test_hubs_and_authorities_are_networkx_s_on_an_ordinary_graph():
    graph = networkx.gnp_random_graph(40, 0.15, seed=1, directed=True)
    found = hubs_and_authorities(40, *np.array(graph.edges).T)
    for ours, theirs in zip(found, networkx.hits(graph), strict=True):
        assert ours == pytest.approx([theirs[node] for node in range(40)], abs=1e-6)


def test_only_content_links_count_and_each_once(tmp_path):
    menu = '<nav><a href="home">Home</a></nav>'
    twice = '<p>See <a href="b">bees</a> and <a href="b#more">more</a> or <a href="a">this</a>.</p>'
    pages = {"home": page("Welcome"), "a": page(menu + twice), "b": page(menu + "Bees")}
    found = {s.id.removeprefix(SOURCE): s for s in site_searcher(tmp_path, pages).link_scores()}
    assert next(iter(found)) == "b"
    assert found["home"].pagerank == found["a"].pagerank
    assert sum(score.pagerank for score in found.values()) == pytest.approx(1)
    assert (found["b"].inlinks, found["a"].outlinks, found["home"].menu_inlinks) == (1, 1, 2)
    assert (found["a"].hub, found["b"].authority) == (1, 1)
