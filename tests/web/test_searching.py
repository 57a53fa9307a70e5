import math
from xml.etree import ElementTree

import pytest

from linkvane import Engine
from web.views.search import SYNTAX

ATOM = "{http://www.w3.org/2005/Atom}"
OPENSEARCH = "{http://a9.com/-/spec/opensearch/1.1/}"


def get(client, path, /, **parameters):
    response = client.get(path, query_string=parameters)
    assert response.status_code == 200, response.text
    return response.json


def titles(client, q, **parameters):
    return [hit["title"] for hit in get(client, "/api/search", q=q, **parameters)["hits"]]


@pytest.mark.parametrize("model", ["linked", "classic", "bm25", "boolean", "pnorm", "hits", "lsi"])
def test_the_api_gives_what_the_python_api_gives(client, data, model):
    expected = Engine(data).search("soil water", model, 5, offset=1).to_json()
    answer = get(client, "/api/search", q="soil water", model=model, limit=5, offset=1)
    assert answer["total"] == expected["total"] > 1
    for hit, wanted in zip(answer["hits"], expected["hits"], strict=True):
        assert (hit["url"], hit["snippet"]) == (wanted["url"], wanted["snippet"])
        assert hit["score"] == pytest.approx(wanted["score"])


def test_settings_change_the_model(client):
    assert titles(client, "pruning", set="link_weight=0")[0] == "Roses"
    assert titles(client, "pruning", set=["link_weight=1", "tf=raw"])[0] == "Shears"


def test_explanations_and_shares_give_the_score(client):
    for hit in get(client, "/api/search", q="pruning", explain=1)["hits"]:
        assert hit["explanation"]["value"] == pytest.approx(hit["score"])
        assert math.fsum(hit["shares"].values()) == pytest.approx(hit["score"])


def test_paging_neither_repeats_nor_drops_a_hit(client):
    pages = [get(client, "/api/search", q="water", limit=7, offset=n) for n in (0, 7, 14)]
    assert [page["has_more"] for page in pages] == [True, True, False]
    paged = [hit["title"] for page in pages for hit in page["hits"]]
    assert paged == titles(client, "water", limit=100)


def test_each_filter_keeps_as_many_pages_as_its_count_says(client):
    facets = get(client, "/api/search", q="water", facets=1)["facets"]
    assert set(facets) == {"site", "path", "lang", "type", "date"}
    for name, choices in facets.items():
        assert choices
        for choice in choices:
            narrowed = get(client, "/api/search", q="water", **{name: choice["value"]})
            assert narrowed["total"] == choice["count"], (name, choice)


def test_dates_filter_by_range(client):
    assert titles(client, "water", date="..2023-12") == ["Compost"]
    assert titles(client, "water", date="2023-02-01..2023-02-01") == ["Compost"]
    assert "Compost" not in titles(client, "water", date="2023-02-02..", limit=100)


def test_an_unfinished_word_is_completed_and_a_whole_one_is_not(client):
    answer = get(client, "/api/search", q="heap pitchf", partial=1)
    assert (answer["query"], answer["hits"][0]["title"]) == ("heap pitchfork", "Compost")
    assert get(client, "/api/search", q="bean", partial=1)["query"] == "bean"
    assert get(client, "/api/complete", q="pitchf")["completions"] == ["pitchfork"]


def test_a_query_is_repaired_unless_it_is_exact(client):
    answer = get(client, "/api/search", q="heap pitchfrok")
    assert (answer["query"], answer["corrected"]) == ("heap pitchfrok", "heap pitchfork")
    assert get(client, "/api/search", q="pitchfrok", exact=1)["total"] == 0
    for exact in (0, 1):
        asked = {"q": "pitchfrok", "exact": exact}
        assert bool(get(client, "/api/compare", **asked)["results"][0]["hits"]) != exact
        assert get(client, "/api/explain", id=answer["hits"][0]["id"], **asked)["matches"] != exact


def test_the_page_tells_of_each_repair_once_and_as_text(client):
    page = client.get("/", query_string={"q": "pitchfrok xylophonist <i>"}).text
    assert page.count("Showing results for") == page.count("does not have the word") == 1
    assert "<b>pitchfork xylophonist &lt;i&gt;</b>" in page.replace("<bdi>", "").replace(
        "</bdi>", ""
    )


def test_feedback_refines_the_search(client, garden_url):
    best = get(client, "/api/search", q="water")["hits"][0]
    assert best["title"] not in titles(client, "water", not_relevant=best["id"])[:5]
    liked = titles(client, "water", relevant=garden_url + "guide/compost.html")
    assert liked[:2] == ["Compost", "Mulch"]


def test_near_duplicates_collapse_unless_asked_not_to(client):
    answer = get(client, "/api/search", q="greenhouse")
    assert (answer["total"], len(answer["hits"]), len(answer["hits"][0]["duplicates"])) == (2, 1, 1)
    assert len(titles(client, "greenhouse", collapse=0)) == 2


def test_explain_says_why_a_page_does_not_match(client):
    answer = get(client, "/api/explain", q="pitchfork", id="note")
    assert not answer["matches"]
    assert answer["explanation"]["description"].startswith("No match")


def test_explain_agrees_with_a_search_that_has_feedback(client):
    hit = get(client, "/api/search", q="water", relevant="note")["hits"][1]
    answer = get(client, "/api/explain", q="water", relevant="note", id=hit["id"])
    assert answer["explanation"]["value"] == pytest.approx(hit["score"])


def test_compare_applies_settings_to_the_second_model(client):
    answer = get(client, "/api/compare", q="pruning", models="vsm,vsm", set="link_weight=1")
    assert {move["title"]: move["moved"] for move in answer["moves"]} == {"Shears": 1, "Roses": -1}


def test_similar_and_vector(client, garden_url):
    compost = garden_url + "guide/compost.html"
    assert get(client, "/api/similar", id=compost)["hits"][0]["title"] == "Mulch"
    vector = get(client, "/api/vector", id=compost, model="classic", set="idf=none", limit=2)
    assert {row["term"]: row["weight"] for row in vector["terms"]} == {"compost": 3, "heap": 2}


@pytest.mark.parametrize("example", SYNTAX)
def test_each_example_in_the_help_is_valid_syntax(client, example):
    assert get(client, "/api/search", q=example, strict=1)["notices"] == []


def test_opensearch_leads_to_atom_results_with_their_total(client):
    description = ElementTree.fromstring(client.get("/opensearch.xml").data)
    template = description.find(f"{OPENSEARCH}Url[@type='application/atom+xml']").get("template")
    url = template.replace("{searchTerms}", "water%00%0B").replace("{count?}", "3")
    feed = ElementTree.fromstring(client.get(url.replace("{startIndex?}", "")).data)
    total = get(client, "/api/search", q="water")["total"]
    assert feed.findtext(f"{OPENSEARCH}totalResults") == str(total)
    assert len(feed.findall(f"{ATOM}entry")) == 3
