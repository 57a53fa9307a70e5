import itertools
import random

import pytest

from tests.web.test_searching import get
from web.presentation.graph import ROW, draw_graph


def test_top_pages_by_each_score(client):
    best = {by: get(client, "/api/links", by=by)["pages"][0] for by in ("pagerank", "hub")}
    assert (best["pagerank"]["title"], best["pagerank"]["inlinks"] >= 12) == ("Shears", True)
    assert best["hub"]["outlinks"] > 0
    everything = get(client, "/api/links", limit=1000)["pages"]
    assert sum(page["pagerank"] for page in everything) == pytest.approx(1)
    assert get(client, "/api/links", limit=2, offset=3)["pages"] == everything[3:5]


def test_orphans(client):
    titles = {page["title"] for page in get(client, "/api/links/orphans")["pages"]}
    assert titles == {"Garden", "Slugs", "Nettle"}


def test_broken_links_name_the_page_that_holds_them(client, garden_url):
    (link,) = get(client, "/api/links/broken")["links"]
    assert (link["url"], link["linked_from"]) == (garden_url + "gone.html", [garden_url])
    assert "404" in link["reason"]


def test_a_page_lists_its_terms_and_its_links_with_their_text(client, garden_url):
    shears = get(client, "/api/page", id=garden_url + "guide/shears.html")
    assert (shears["terms"][0]["term"], shears["pagerank_place"]) == ("shear", 1)
    assert ("Kale", "the kale tool") in [
        (link["title"], link["text"]) for link in shears["links_in"]
    ]
    kale = get(client, "/api/page", id=garden_url + "plants/kale.html")
    assert [link["title"] for link in kale["links_out"]] == ["Shears"]


def test_the_graph_is_cut_to_the_top_pages_or_to_neighbours(client, garden_url):
    top = get(client, "/api/links/graph", limit=5)
    assert (len(top["pages"]), top["pages"][0]["title"]) == (5, "Shears")
    around = get(client, "/api/links/graph", id=garden_url + "plants/kale.html")
    names = [page["title"] for page in around["pages"]]
    links = {(names[link["source"]], names[link["target"]]) for link in around["links"]}
    assert links == {("Garden", "Kale"), ("Kale", "Shears")}


@pytest.mark.parametrize("count", [0, 1, 2, 7, 100])
@pytest.mark.parametrize("centred", [False, True])
def test_no_label_covers_another_however_dense_the_links(count, centred):
    chance = random.Random(count)
    pages = [{"id": str(n), "title": "字" * 99, "pagerank": chance.random()} for n in range(count)]
    pairs = itertools.permutations(range(count), 2)
    links = [{"source": a, "target": b, "in_content": True, "pagerank": a} for a, b in pairs]
    graph = {"centre": 0 if centred and count else None, "pages": pages, "links": links}
    for drawing in draw_graph(graph).values():
        assert {dot.page for dot in drawing.dots} == set(range(count))
        assert sum(line.classes != "faint" for line in drawing.lines) <= 2 * count
        labels = [dot.label for dot in drawing.dots] + drawing.captions
        for one, other in itertools.combinations(labels, 2):
            assert one.anchor != other.anchor or abs(one.y - other.y) >= ROW
            assert len(one.text) < 20
