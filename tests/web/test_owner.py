import pytest

from crawler import LinkvaneError
from tests.support.commands import linkvane_json
from tests.support.serving import AS_OWNER
from web.jobs import Jobs, OwnerActions
from web.records import query_log


def owner_get(client, path, **parameters):
    response = client.get(path, query_string=parameters, headers=AS_OWNER)
    assert response.status_code == 200, response.text
    return response


def grade(client, query, page_id, value):
    body = {"q": query, "id": page_id, "grade": value}
    return client.post("/api/owner/judgements", json=body, headers=AS_OWNER).json


def test_the_pool_holds_each_models_results_and_betrays_none(client):
    response = owner_get(client, "/api/owner/judge", q="water")
    pooled = [page["id"] for page in response.json["pages"]]
    for model in ("vsm", "linked", "bm25", "classic"):
        found = [hit["id"] for hit in client.get(f"/api/search?q=water&model={model}").json["hits"]]
        assert set(found) <= set(pooled)
        assert found != pooled[: len(found)]
        assert model not in response.text
    assert "score" not in response.text


def test_grades_can_be_changed_and_taken_back(client):
    grade(client, "slugs", "note", 1)
    assert grade(client, " slugs ", "note", 2)["queries"][0]["grades"] == {"note": 2}
    assert owner_get(client, "/api/owner/judge", q="slugs").json["pages"][0]["grade"] == 2
    assert grade(client, "slugs", "note", "none") == {"queries": []}


def test_exported_judgements_give_the_same_evaluation_on_the_command_line(
    client, data, garden_url, tmp_path
):
    assert client.get("/owner/evaluation", headers=AS_OWNER).status_code == 400
    grade(client, "pruning", garden_url + "guide/shears.html", 2)
    grade(client, 'water "soil', "note", 1)
    for name in ("qrels.tsv", "queries.jsonl"):
        (tmp_path / name).write_bytes(owner_get(client, f"/owner/{name}").data)
    files = ["--queries", tmp_path / "queries.jsonl", "--qrels", tmp_path / "qrels.tsv"]
    expected = linkvane_json("eval", "--data", data, "--models", "vsm,linked", *files)["models"]
    assert (
        owner_get(client, "/api/owner/evaluation", models="vsm,linked").json["models"] == expected
    )
    assert expected["vsm"]["RR@10"] > 0
    assert "What links add to linked" in owner_get(client, "/owner/evaluation").text


def test_the_log_counts_questions_but_not_keystrokes_or_paging(make_client):
    client = make_client(log_queries=True)
    for query in ("q=Water", "q=water+", "q=water&offset=10", "q=wat&log=0", "q=xylophonist", "q="):
        client.get("/api/search?" + query)
    asked = owner_get(client, "/api/owner/queries").json
    counts = [(row["query"], row["searches"]) for row in asked["frequent"]]
    assert counts == [("water", 2), ("xylophonist", 1)]
    assert [row["query"] for row in asked["unanswered"]] == ["xylophonist"]


def test_a_full_log_drops_the_query_that_was_asked_longest_ago(make_client, monkeypatch):
    monkeypatch.setattr(query_log, "MAX_QUERIES", 2)
    log = make_client(log_queries=True).site.query_log
    for query in ("one", "two", "one", "three"):
        log.add(query, 1)
        log.flush()
    assert [entry.query for entry in log.frequent(9)] == ["one", "three"]


def test_nothing_is_logged_by_default(client, make_client):
    client.get("/api/search?q=water")
    assert owner_get(make_client(log_queries=True), "/api/owner/queries").json["frequent"] == []


def test_the_owner_learns_why_a_page_is_missing(client, garden_url):
    gone = owner_get(client, "/api/owner/why", url=garden_url + "gone.html").json
    assert (gone["indexed"], gone["linked_from"]) == (False, garden_url)
    assert "404" in gone["explanation"]
    assert owner_get(client, "/api/owner/why", url=garden_url + "index.html").json["indexed"]


def test_one_job_runs_at_a_time(client, garden_url):
    def start():
        return client.post("/api/owner/crawl", json={"url": garden_url}, headers=AS_OWNER)

    assert start().json["job"]["state"] == "waiting"
    assert start().status_code == 409


@pytest.mark.parametrize(
    ("sites", "expected"), [(["bad", "good"], ["good", "index"]), (["bad"], [])]
)
def test_a_site_that_fails_does_not_hold_up_the_others(tmp_path, sites, expected):
    done = []

    def crawl(site, progress):
        if site == "bad":
            raise LinkvaneError("No answer.")
        done.append(site)

    jobs = Jobs(tmp_path, OwnerActions(lambda: sites, crawl, lambda _: done.append("index")))
    jobs.submit()
    jobs.run(jobs.latest())
    assert (done, jobs.latest().state, jobs.latest().errors) == (expected, "failed", ["No answer."])
