"""A hit's date, language and type are shown where they tell hits apart, and so are its versions."""

import pytest
from flask import render_template_string
from selectolax.lexbor import LexborHTMLParser

from web.presentation.hits import facts_of

PLAIN = {"date": "2024-05-17T23:30:00+00:00", "language": "en", "type": "html"}


@pytest.mark.parametrize(
    ("changes", "facts"),
    [
        ([{}], [["17. Mai 2024"]]),
        ([{}, {}], [[], []]),
        ([{"type": "pdf"}, {"type": "record", "language": None}], [["PDF"], []]),
        ([{}, {"date": None}], [["17. Mai 2024"], []]),
        ([{}, {"language": "de"}, {"language": "zzz"}], [["Englisch"], [], ["zzz"]]),
        ([{"pinned": True}, {}], [["Angeheftet"], []]),
    ],
)
def test_facts_for_a_german_visitor(client, changes, facts):
    with client.application.test_request_context("/?ui=de"):
        listed = facts_of([PLAIN | change for change in changes])
    assert [[fact.text for fact in row] for row in listed] == facts


def test_other_versions_are_one_click_away_and_copies_are_folded(client):
    (hit,) = client.get("/api/search?q=greenhouse").json["hits"]
    (copy,) = hit["duplicates"]
    hit["duplicates"] = [copy | {"version": "2.4"}, copy | {"version": ""}]
    template = """{% from "parts/hit.html" import hit_list %}
        {% call(hit) hit_list(hits) %}{% endcall %}"""
    with client.application.test_request_context("/"):
        page = LexborHTMLParser(render_template_string(template, hits=[hit]))
    (version,) = page.css(".hit > .versions a")
    assert (version.text(), version.attributes["href"]) == ("2.4", copy["url"])
    assert page.css_first("summary").text() == "1 nearly identical page"


def test_the_language_filter_names_languages(client):
    page = LexborHTMLParser(client.get("/?q=water&ui=fr").text)
    assert {"anglais", "allemand"} <= {choice.text() for choice in page.css(".filter bdi")}
