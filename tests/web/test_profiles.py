"""Profiles, and simulations of visitors who mark results."""

import random
import shutil
import statistics

import pytest

from ranker import derive_arrays
from tests.support.corpus import index_of
from web.access import VISITOR_COOKIE
from web.records import profiles
from web.records.judgements import save_grades
from web.records.profiles import save_vote, votes_of
from web.records.trust import MAX_SHARED_FACTOR, Vote, find_consensus

TOPICS = [f"topic{letter}{digit}" for letter in "abcd" for digit in "klmnopqrst"]
JUDGED, UNJUDGED = TOPICS[:10], TOPICS[10:]


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """Six pages on each topic. The right one is drawn by lot, so that text cannot tell."""
    folder, chance = tmp_path_factory.mktemp("library"), random.Random(7)
    pages = {
        f"{topic}-{n}": {"title": "", "text": f"{topic} " * (3 + n) + f"only{topic}{n}"}
        for topic in TOPICS
        for n in range(6)
    }
    index_of(folder, pages, derive=derive_arrays)
    return folder, {topic: f"{topic}-{chance.randrange(6)}" for topic in TOPICS}


@pytest.fixture
def town(library, make_client, tmp_path):
    """A site whose owner has judged a quarter of the queries."""
    folder, right = library
    client = make_client(
        shutil.copytree(folder, tmp_path / "library"), profiles=True, writes_per_minute=0
    )
    for topic in JUDGED:
        grades = {f"{topic}-{n}": int(f"{topic}-{n}" == right[topic]) for n in range(6)}
        save_grades(client.site.database, topic, grades)
    return client, right


def ranking(client, query):
    return [hit["id"] for hit in client.get("/api/search", query_string={"q": query}).json["hits"]]


def mean_reciprocal_rank(client, right):
    return statistics.mean(1 / (ranking(client, q).index(right[q]) + 1) for q in UNJUDGED)


def mark(client, query, page_id, kind="relevant"):
    response = client.post("/api/profile/marks", json={"q": query, "id": page_id, "mark": kind})
    assert response.status_code == 200, response.text
    return response.json


def become_a_stranger(client):
    client.delete_cookie(VISITOR_COOKIE)
    client.site.profiles.refresh()


def let_honest_visitors_vote(client, right):
    """Twelve visitors ask half of the queries each, and err one time in ten."""
    chance = random.Random(1)
    for _ in range(12):
        client.delete_cookie(VISITOR_COOKIE)
        for topic in chance.sample(TOPICS, 20):
            shown = ranking(client, topic)
            liked = right[topic] if chance.random() > 0.1 else chance.choice(shown)
            mark(client, topic, liked)
            if shown[0] != liked:
                mark(client, topic, shown[0], "not_relevant")
    become_a_stranger(client)


def test_honest_votes_raise_mrr_for_everybody_on_queries_the_owner_never_judged(town):
    client, right = town
    before = mean_reciprocal_rank(client, right)
    let_honest_visitors_vote(client, right)
    after = mean_reciprocal_rank(client, right)
    print(f"MRR {before:.2f} -> {after:.2f}")
    assert before < 0.55 < 0.85 < after


def test_a_thousand_new_visitors_do_not_move_the_shared_ranking(town):
    client, right = town
    let_honest_visitors_vote(client, right)
    before = [client.get(f"/api/search?q={topic}").json for topic in UNJUDGED]
    worst = {topic: ranking(client, topic)[-1] for topic in UNJUDGED[:2]}
    for visitor in range(1000):
        # Each also backs the others' votes, to look like a visitor with an agreeable history.
        for topic, page_id in worst.items():
            save_vote(client.site.database, f"{visitor:032x}", topic, page_id, 1)
    become_a_stranger(client)
    assert [client.get(f"/api/search?q={topic}").json for topic in UNJUDGED] == before


def test_a_visitors_votes_shift_their_own_ranking_until_they_erase_them(town):
    client, _ = town
    query = UNJUDGED[0]
    shared = ranking(client, query)
    assert client.get_cookie(VISITOR_COOKIE) is None
    profile = mark(client, f" {query.upper()} ", shared[-1])
    assert ranking(client, query)[0] == shared[-1]
    assert ranking(client.application.test_client(), query) == shared
    assert client.delete("/api/profile").json["marks"] == []
    assert (client.get_cookie(VISITOR_COOKIE), ranking(client, query)) == (None, shared)
    assert votes_of(client.site.database, profile["visitor"]) == []


def test_profiles_are_off_by_default(client):
    assert client.get("/profile").status_code == 404
    assert client.post("/api/profile/marks", json={}).status_code == 404


def test_only_the_newest_votes_are_kept_and_none_for_ever(town, monkeypatch):
    client, _ = town
    monkeypatch.setattr(profiles, "MAX_VOTES", 2)
    for topic in TOPICS[:3]:
        profile = mark(client, topic, f"{topic}-0")
    assert [each["query"] for each in profile["marks"]] == [TOPICS[2], TOPICS[1]]
    monkeypatch.setattr(profiles, "VOTE_LIFETIME_SECONDS", -1)
    client.site.profiles.refresh()
    assert client.get("/api/profile").json["marks"] == []


def votes(visitor, queries, vote=1, page="good"):
    return [Vote(visitor, query, page, vote, 0) for query in queries]


def test_trust_comes_from_the_owner_then_from_trusted_visitors_and_disagreement_costs_it():
    grades = {query: {"good": 1} for query in JUDGED}
    marks = votes("proven", TOPICS) + votes("follower", UNJUDGED) + votes("contrary", TOPICS, -1)
    marks += votes("loner", UNJUDGED, page="other")
    trust = find_consensus(marks, grades).trust
    assert set(trust) == {"proven", "follower"}


def test_trusted_visitors_cannot_overrule_the_owner_or_exceed_the_largest_factor():
    grades = {query: {"good": 1} for query in JUDGED} | {"asked": {"bad": 0}}
    marks = []
    for visitor in map(str, range(200)):
        marks += votes(visitor, JUDGED) + votes(visitor, ["asked", "open"], page="bad")
    factors = find_consensus(marks, grades).factors
    assert "asked" not in factors
    assert 1 < factors["open"]["bad"] <= MAX_SHARED_FACTOR
