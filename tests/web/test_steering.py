"""The owner's pins, synonyms and hidden folders hold wherever people search."""

import io
import json
import shutil

import pytest

from linkvane import Engine
from tests.support.commands import linkvane_json
from tests.support.postgres import postgres_store  # noqa: F401
from tests.support.serving import AS_OWNER, eventually
from web.records import steering

SYNONYMS = {"words": ["pitchfork", "hay fork", "prong"]}


def send(client, name, body, method="POST"):
    return client.open(f"/api/owner/{name}", method=method, json=body, headers=AS_OWNER)


def listed(client):
    return client.get("/api/owner/steering", headers=AS_OWNER).json


def titles(client, query):
    return [
        hit["title"] for hit in client.get("/api/search", query_string={"q": query}).json["hits"]
    ]


@pytest.fixture
def rules(garden_url):
    return {
        "pins": {"q": "Water", "id": garden_url + "guide/roses.html"},
        "synonyms": SYNONYMS,
        "hidden": {"prefix": garden_url + "plants/"},
    }


def steer(client, rules):
    for name, body in rules.items():
        assert send(client, name, body).status_code == 200


def is_steered(engine):
    found = [[hit.title for hit in engine.search(q).hits[:1]] for q in ("water", "prong", "kale")]
    return found[:2] == [["Roses"], ["Compost"]] and found[2] != ["Kale"]


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_a_change_reaches_other_workers_and_can_be_undone(make_client, data, rules, kind, request):
    store = None
    if kind == "postgresql":
        Engine(data).copy(store := request.getfixturevalue("postgres_store"))
    elsewhere = shutil.copytree(data, data.with_name("elsewhere")) if store else data
    client, other = make_client(store=store), make_client(elsewhere, store=store)
    engine = Engine(elsewhere, store=store)
    before = titles(other, "water")
    assert not is_steered(engine)

    steer(client, rules)
    assert titles(client, " WATER")[0] == "Roses"
    eventually(lambda: titles(other, "water")[0] == "Roses" and is_steered(engine))
    for name, body in rules.items():
        assert send(client, name, body, "DELETE").json == {name: []}
    eventually(lambda: titles(other, "water") == before and not is_steered(engine))


def test_it_goes_along_with_a_copy_a_new_index_and_an_index_alone(
    client,
    data,
    rules,
    tmp_path,
    postgres_store,  # noqa: F811
):
    steer(client, rules)
    assert linkvane_json("search", "--data", data, "water")["hits"][0]["pinned"]
    Engine(data).copy(postgres_store)
    Engine(data, store=postgres_store).copy(tmp_path / "copy")
    copy = Engine(tmp_path / "copy")
    copy.index()
    assert is_steered(copy)
    assert copy.check() == []
    shutil.copytree(tmp_path / "copy/index", tmp_path / "alone/index")
    assert is_steered(Engine(tmp_path / "alone"))
    (tmp_path / "alone/store.sqlite").write_text("not a database " * 99)
    assert is_steered(Engine(tmp_path / "alone"))


def test_a_pin_whose_page_has_gone_is_reported_and_kept(client, data, garden_url):
    mulch = garden_url + "guide/mulch.html"
    send(client, "pins", {"q": "water", "id": mulch})
    Engine(data).remove(mulch)
    eventually(lambda: listed(client)["pins"][0]["state"] == "gone")
    assert "has left the index" in client.get("/owner/steering", headers=AS_OWNER).text
    assert "Mulch" not in titles(client, "water")
    Engine(data).crawl(garden_url)
    Engine(data).index()
    eventually(lambda: titles(client, "water")[0] == "Mulch")


def test_an_export_is_imported_whole(client, rules):
    steer(client, rules)
    before, exported = listed(client), client.get("/owner/steering.json", headers=AS_OWNER).data
    upload = {"do": "import_file", "file": (io.BytesIO(exported), "steering.json")}
    for how in ({"json": json.loads(exported)}, {"data": upload}):
        for name, body in rules.items():
            send(client, name, body, "DELETE")
        assert not any(listed(client).values())
        client.post("/api" * ("json" in how) + "/owner/steering", headers=AS_OWNER, **how)
        assert listed(client) == before


def test_no_view_or_export_shows_a_hidden_page(client, data, garden_url, tmp_path):
    send(client, "hidden", {"prefix": garden_url + "plants/"})
    values = {"q": "water kale", "id": garden_url + "guide/shears.html", "facets": 1}
    for path in ("search", "compare", "similar", "page", "links", "links/orphans", "links/graph"):
        for given in (values, {}) if path == "links/graph" else (values,):
            answer = client.get(f"/api/{path}", query_string=given)
            assert (answer.status_code, "plants" in answer.text) == (200, False), path
    for path in ("page", "similar", "vector", "explain", "links/graph"):
        values["id"] = garden_url + "plants/kale.html"
        assert client.get(f"/api/{path}", query_string=values).status_code == 404, path
    assert client.get("/api/complete?q=fenn").json["completions"] == []
    engine = Engine(data)
    for name in ("pages.jsonl", "pages.graphml"):
        assert engine.export(tmp_path / name) == len(engine.pages()) - 12
        assert garden_url + "plants/" not in (tmp_path / name).read_text()


def test_a_record_is_hidden_by_its_url(client, data, tmp_path):
    assert send(client, "hidden", {"prefix": "javascript:"}).json["hidden"][0]["pages"] == 1
    assert titles(client, "nettle") == []
    Engine(data).export(tmp_path / "pages.jsonl")
    assert "Nettle" not in (tmp_path / "pages.jsonl").read_text()


def test_bad_input_says_why_and_changes_nothing(client, garden_url, monkeypatch):
    monkeypatch.setattr(steering, "MAX_BYTES", 500)
    send(client, "hidden", {"prefix": "not"})
    before = listed(client)
    for name, body, cause in [
        ("pins", {"q": "water", "id": garden_url + "none.html"}, "has no page"),
        ("pins", {"q": " ", "id": garden_url}, "needs a query"),
        ("pins", {"q": "slugs", "id": "note"}, "hidden folder"),
        ("pins", {"q": "a\0", "id": garden_url}, "is not text"),
        ("pins", {"q": "a" * 600, "id": garden_url}, "500 bytes"),
        ("synonyms", {"words": []}, "missing"),
        ("synonyms", {"words": ["bin", "can", " "]}, "is empty"),
        ("synonyms", {"words": ["bin", "BIN"]}, "different words"),
        ("hidden", {"prefix": ""}, "every page"),
        ("hidden", {"prefix": "http://"}, "every page"),
        ("hidden", {"prefix": "/plants/"}, "from the beginning"),
        ("steering", {"hidden": [{"prefix": p} for p in (garden_url, "<img")]}, "every page"),
        ("steering", {"synonyms": [SYNONYMS], "pins": [{"q": "water"}]}, "`q` and `id`"),
    ]:
        answer = send(client, name, body)
        assert answer.status_code in (400, 404), body
        assert cause in answer.json["error"], body
    upload = {"do": "import_file", "file": (io.BytesIO(b"\xff\x00<"), "steering.json")}
    assert "not JSON" in client.post("/owner/steering", data=upload, headers=AS_OWNER).text
    assert client.post("/api/owner/synonyms", json=SYNONYMS).status_code == 401
    foreign = AS_OWNER | {"Origin": "https://other.example"}
    assert client.post("/api/owner/synonyms", json=SYNONYMS, headers=foreign).status_code == 403
    assert listed(client) == before
