"""The query log counts clicks, shows which searches fail, and forgets."""

import csv
import io

import pytest
import sqlalchemy as sql

from linkvane import Engine
from tests.support.postgres import postgres_store  # noqa: F401
from tests.support.serving import AS_OWNER
from web.records.database import CLICKS, QUERY_LOG
from web.records.query_log import LIFETIME_DAYS

HOST = "https://docs.example.org"


@pytest.fixture
def client(make_client):
    return make_client(log_queries=True, allow_origins=(HOST,))


def visit(client, query, *clicks):
    client.get("/api/search", query_string={"q": query})
    for page_id, rank in clicks:
        assert client.post("/api/click", data={"q": query, "id": page_id, "rank": rank}).json[
            "counted"
        ]


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_failing_queries_are_listed_by_how_they_fail(make_client, garden_url, kind, request):
    store = request.getfixturevalue("postgres_store") if kind == "postgresql" else None
    client = make_client(store=store, log_queries=True)
    visit(client, "xylophonist")
    visit(client, "soil")
    visit(client, "slugs", ("note", 1))
    visit(client, "Water", ("note", 9), (garden_url, 2))
    client.site.query_log.flush()
    visit(client, "water ", ("note", 7))
    asked = client.get("/api/owner/queries", headers=AS_OWNER).json
    lists = [
        [row["query"] for row in asked[name]] for name in ("unanswered", "unclicked", "far_down")
    ]
    assert lists == [["xylophonist"], ["soil"], ["water"]]
    (water,) = asked["far_down"]
    assert (water["clicks"], water["mean_rank"], water["most_clicked"]) == (3, 6, "note")


def test_clicks_are_judgements_for_eval_unless_a_pin_drew_them(client, data, garden_url, tmp_path):
    visit(client, "slugs", ("note", 1), ("note", 1), (garden_url, 2))
    visit(client, "soil", ("note", 1))
    client.post("/api/owner/pins", json={"q": "soil", "id": "note"}, headers=AS_OWNER)
    files = [tmp_path / "queries.jsonl", tmp_path / "qrels.tsv"]
    for path in files:
        path.write_bytes(client.get(f"/owner/clicks/{path.name}", headers=AS_OWNER).data)
    rows = [line.split("\t")[1:] for line in files[1].read_text().splitlines()[1:]]
    assert rows == [["note", "2"], [garden_url, "1"]]
    assert Engine(data).evaluate(*files, ["linked"]).to_json()["models"]["linked"]["RR@10"] == 1


def test_only_a_listed_site_reports_a_click_and_only_on_a_known_page(client, make_client):
    click = {"q": "slugs", "id": "note"}

    def status(origin, path="/api/click", **changes):
        return client.post(path, data=click | changes, headers={"Origin": origin}).status_code

    assert [status(HOST), status("https://other.example"), status(HOST, id="x")] == [200, 403, 404]
    assert status(HOST, "/api/owner/pins") == 403
    assert make_client().post("/api/click", data=click).json == {"counted": False}


def test_old_queries_and_clicks_are_erased(client):
    visit(client, "slugs", ("note", 1))
    client.site.query_log.flush()
    database = client.site.database
    with database.transaction() as connection:
        for column in (QUERY_LOG.c.last_asked, CLICKS.c.last_clicked):
            connection.execute(
                column.table.update().values({column: column - LIFETIME_DAYS * 86401})
            )
    assert client.site.query_log.frequent() == []
    visit(client, "soil")
    client.site.query_log.flush()
    assert database.rows(sql.select(QUERY_LOG.c.query)) == [("soil",)]
    assert database.rows(sql.select(CLICKS)) == []


def test_a_query_is_no_formula_in_the_spreadsheet(client):
    for query in ("=1+1", "@sum(1)", "+water -soil", "a;=1+1", 'grüße, "dir"'):
        visit(client, query)
    text = client.get("/owner/queries.csv", headers=AS_OWNER).data.decode("utf-8-sig")
    cells = {row["query"] for row in csv.DictReader(io.StringIO(text))}
    assert cells == {"'=1+1", "'@sum(1)", "'+water -soil", "a;'=1+1", 'grüße, "dir"'}
