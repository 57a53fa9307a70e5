"""What the owner keeps from visitors: the research tools, and models."""

import shutil

import pytest
from selectolax.lexbor import LexborHTMLParser

from tests.support.serving import AS_OWNER, TOKEN

OPEN = {
    *(
        "/",
        "/help",
        "/api/search",
        "/api/complete",
        "/api/click",
        "/api/help",
        "/search.atom",
        "/opensearch.xml",
    ),
    *("/dialog.js", "/theme.css", "/logo", "/healthz", "/readyz"),
}


def test_every_route_but_searching_needs_the_owner(make_client):
    client = make_client(visitors_only=True)
    rules = [rule for rule in client.application.url_map.iter_rules() if not rule.arguments]
    closed = {rule.rule for rule in rules} - OPEN - {"/owner/sign-in"}
    assert {"/compare", "/api/vector", "/metrics", "/api/openapi.json", "/owner"} <= closed
    for rule in rules:
        (method,) = rule.methods - {"HEAD", "OPTIONS"}
        status = client.open(f"{rule.rule}?q=water&id=note", method=method).status_code
        assert (status == 401) == (rule.rule in closed), rule
    assert client.get("/static/css/base.css").status_code == 200
    assert client.get("/nowhere").status_code == 404


@pytest.mark.parametrize("path", ["/api/search?q=water&explain=1", "/compare?q=water", "/metrics"])
def test_the_owner_still_sees_everything(make_client, path):
    client = make_client(visitors_only=True)
    assert client.get(path).status_code == 401
    assert client.get(path, headers=AS_OWNER).status_code == 200
    client.get(f"/owner?token={TOKEN}")
    assert client.get(path).status_code == 200
    assert "Why here?" in client.get("/?q=water").text


def test_no_link_leads_a_visitor_to_a_closed_page(make_client):
    client = make_client(visitors_only=True, profiles=True)
    paths = ["/", "/help", "/?q=slugs+pitchfork", "/?q=%2Bkale+%2Bleek", "/nowhere"]
    pages = [LexborHTMLParser(client.get(path).text) for path in paths]
    links = {node.attributes["href"] for page in pages for node in page.css("[href^='/']")}
    assert "/help" in links
    assert {link for link in links if client.get(link).status_code != 200} == set()
    assert "Slugs" in [title.text() for title in pages[2].css(".hit h2")]


def test_a_server_with_no_store_refuses_without_a_sign_in_form(make_client, data, tmp_path):
    shutil.copytree(data / "index", tmp_path / "copy" / "index")
    client = make_client(tmp_path / "copy", visitors_only=True)
    response = client.get("/links")
    assert (response.status_code, "Sign in" in response.text) == (401, False)
    assert client.get("/links", headers=AS_OWNER).status_code == 200


def test_visitors_choose_among_the_listed_models(make_client):
    client = make_client(models=("bm25",))
    assert client.get("/api/search?q=water").json["model"] == "linked"
    assert client.get("/api/search?q=water&model=bm25").json["model"] == "bm25"
    for path in ("search?q=a&model=vsm", "compare?q=a&models=vsm,bm25", "vector?id=note&model=vsm"):
        refused = client.get(f"/api/{path}")
        assert refused.status_code == 400
        assert "Choose from: linked, bm25" in refused.json["error"]
        assert client.get(f"/api/{path}", headers=AS_OWNER).status_code == 200
    assert client.get("/api/compare?q=water").json["models"] == ["bm25", "linked"]
    choices = LexborHTMLParser(client.get("/compare?q=water").text).css("option")
    assert {choice.text() for choice in choices} == {"bm25", "linked"}
