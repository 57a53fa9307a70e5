import networkx as nx
import numpy as np
import pytest

from crawler import LinkvaneError, Record
from indexer import write_graphml
from tests.support.corpus import index_of

ODD = "a \"<&>' é"


def test_networkx_reads_the_graph_back(tmp_path):
    pages = {
        ODD: Record("</data> & \x01", links=[("b", "<b>to b</b>")]),
        "b": Record("B"),
        "alone": Record("C"),
    }
    index = index_of(tmp_path, pages, derive=lambda _: {"pagerank": np.array([0.25, 0.25, 0.5])})
    write_graphml(index, tmp_path / "links.graphml")
    graph = nx.read_graphml(tmp_path / "links.graphml")
    assert graph.is_directed()
    assert set(graph) == set(pages)
    assert graph.nodes[ODD]["title"] == "</data> & %01"
    assert graph.nodes["b"] == {"url": "b", "title": "B", "pagerank": 0.5}
    assert list(graph.edges(data=True)) == [(ODD, "b", {"text": "<b>to b</b>", "in_content": True})]


def test_a_path_that_cannot_be_written(tmp_path):
    with pytest.raises(LinkvaneError, match="Cannot write"):
        write_graphml(index_of(tmp_path, {"a": Record("A")}), tmp_path / "no/such/folder")
