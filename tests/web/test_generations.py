"""Servers that follow an index which is built or copied elsewhere."""

import shutil

import pytest

from crawler import UsageError
from linkvane import Engine
from tests.support.postgres import postgres_store  # noqa: F401
from tests.support.serving import AS_OWNER
from web import live_index


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}


@pytest.fixture
def replica(data, tmp_path):
    shutil.copytree(data / "index", tmp_path / "replica" / "index")
    return tmp_path / "replica"


def test_a_copied_index_is_served_with_no_store_and_nothing_is_written(make_client, replica):
    before = snapshot(replica)
    client = make_client(replica)
    for path in ("/?q=water", "/compare?q=water", "/links", "/links/graph", "/page?id=note"):
        assert client.get(path).status_code == 200
    assert client.get("/owner", headers=AS_OWNER).status_code == 404
    assert snapshot(replica) == before
    with pytest.raises(UsageError, match="kept in the store"):
        make_client(replica, profiles=True)


def test_a_generation_is_served_only_once_it_is_whole(make_client, data, replica, monkeypatch):
    monkeypatch.setattr(live_index, "POLL_SECONDS", 0)
    monkeypatch.setattr(live_index, "RETRY_SECONDS", 0)
    client = make_client(replica)
    old = client.get("/healthz").json["generation"]
    Engine(data).remove("note")
    new = (data / "index" / "CURRENT").read_text().strip()
    shutil.copy(data / "index" / "CURRENT", replica / "index")
    shutil.rmtree(replica / "index" / old)
    (replica / "index" / new).mkdir()
    for source in sorted((data / "index" / new).iterdir(), key=lambda path: path.suffix != ".json"):
        content = source.read_bytes()
        for part in (content[: len(content) // 2], content):
            assert client.get("/api/search?q=slugs").json["total"] == 1
            (replica / "index" / new / source.name).write_bytes(part)
    assert client.get("/api/search?q=slugs").json["total"] == 0
    assert client.get("/healthz").json["generation"] == new


def test_a_server_with_no_index_is_alive_but_not_ready_until_one_arrives(
    make_client, data, tmp_path
):
    client = make_client(tmp_path / "empty", read_only=True)
    paths = ("/healthz", "/readyz", "/api/search?q=water", "/")
    assert [client.get(path).status_code for path in paths] == [200, 503, 503, 503]
    shutil.copytree(data / "index", tmp_path / "empty" / "index")
    assert [client.get(path).status_code for path in paths] == [200] * 4


def test_read_only_servers_share_their_records_through_postgresql(
    make_client,
    replica,
    postgres_store,  # noqa: F811
):
    options = {"store": postgres_store, "read_only": True, "profiles": True, "log_queries": True}
    one, other = make_client(replica, **options), make_client(replica, **options)
    about = {"q": "water\0", "id": "note"}
    one.post("/api/owner/judgements", json=about | {"grade": 2}, headers=AS_OWNER)
    visitor = one.post("/api/profile/marks", json=about | {"mark": "relevant"}).json["visitor"]
    other.set_cookie("linkvane_visitor", visitor)
    for client in (one, other):
        assert client.get("/api/search?q=water").json["hits"][0]["id"] == "note"
        client.site.query_log.flush()
    judged = other.get("/api/owner/judgements", headers=AS_OWNER).json["queries"]
    assert judged[0]["grades"] == {"note": 2}
    assert other.get("/api/owner/queries", headers=AS_OWNER).json["frequent"][0]["searches"] == 2
    assert other.post("/api/owner/crawl", json={}, headers=AS_OWNER).status_code == 409


def test_searches_outlive_the_store(make_client, data):
    client = make_client(profiles=True, log_queries=True)
    client.set_cookie("linkvane_visitor", "0" * 32)
    (data / "store.sqlite").write_bytes(b"not a database" * 99)
    assert client.get("/?q=water").status_code == 200
    refused = client.get("/api/profile")
    assert refused.status_code == 503
    assert str(data) not in refused.text
