import re

import pytest
from selectolax.lexbor import LexborHTMLParser
from werkzeug.exceptions import TooManyRequests

from crawler import UsageError
from tests.support.serving import AS_OWNER, TOKEN
from tests.web.garden import HOSTILE
from web.rate_limit import RateLimit
from web.settings import Secrets, WebSettings

GRADE = {"q": "water", "id": "note", "grade": "1"}


def test_text_stays_text_and_links_stay_on_the_web(make_client, garden_url):
    client = make_client(profiles=True, log_queries=True)
    query = f"bindweed {HOSTILE}"
    client.post("/api/profile/marks", json={"q": query, "id": HOSTILE, "mark": "relevant"})
    client.post(
        "/api/owner/judgements", json={**GRADE, "q": query, "id": HOSTILE}, headers=AS_OWNER
    )
    pages = [rule.rule for rule in client.application.url_map.iter_rules() if "GET" in rule.methods]
    checked = 0
    for path in pages:
        for values in (
            {"q": query, "id": HOSTILE, "relevant": HOSTILE},
            {"q": query, "id": garden_url + "hostile.html", "path": HOSTILE},
            {"q": query, "model": HOSTILE, "models": HOSTILE, "by": HOSTILE, "id": HOSTILE + "?"},
        ):
            response = client.get(path, query_string=values, headers=AS_OWNER)
            assert "default-src 'none'" in response.headers["Content-Security-Policy"]
            assert response.status_code < 500
            if response.mimetype == "text/html":
                tree = LexborHTMLParser(response.text)
                assert not tree.css("[onerror], script:not([src])"), path
                for link in tree.css("a"):
                    assert re.match("https?://|/|#", link.attributes["href"]), path
                checked += "alert(2)" in tree.text()
    assert checked > 20


@pytest.mark.parametrize(
    ("query", "status", "cause"),
    [
        ("/api/search", 400, "'q' is missing"),
        ("/api/search?q=a&limit=many", 400, "'limit'"),
        ("/api/search?q=a&limit=1001", 400, "'limit'"),
        ("/api/search?q=a&offset=-1", 400, "'offset'"),
        ("/api/search?q=a&strict=perhaps", 400, "'strict'"),
        ("/api/search?q=a&model=best", 400, "model 'best'"),
        ("/api/search?q=a&set=tf", 400, "KEY=VALUE"),
        ("/api/search?q=a&set=slope=nan", 400, "slope"),
        ("/api/search?q=a&idf=none", 400, "set=idf"),
        ("/api/search?q=a&date=lately", 400, "date"),
        ("/api/search?q=a&explain=1&limit=101", 400, "explain"),
        ("/api/search?q=(a&strict=1", 400, ""),
        ("/api/search?q=" + "a+" * 4001, 400, "8,000"),
        ("/api/search?q=a&relevant=nowhere", 404, "nowhere"),
        ("/api/compare?q=a&models=vsm", 400, "'models'"),
        ("/api/page?id=nowhere", 404, "nowhere"),
        ("/api/links?by=size", 400, "'by'"),
        ("/api/nothing", 404, "not found"),
        ("/api/search?q=a&set=synonyms=words.txt", 400, "owner"),
        ("/api/search?q=a&set=idf=external", 400, "owner"),
        ("/api/search?q=a&model=semantic", 400, "owner"),
        ("/api/compare?q=a&models=hybrid,vsm", 400, "owner"),
        ("/api/vector?id=note&set=external_counts=counts.csv", 400, "owner"),
        ("/api/similar?id=note&model=lsi&set=dimensions=1000", 400, "owner"),
        ("/api/explain?q=a&id=note&set=embedding_model=folder", 400, "owner"),
    ],
    ids=lambda value: str(value)[:50],
)
def test_a_bad_request_is_told_the_cause(client, query, status, cause):
    response = client.get(query)
    assert response.status_code == status
    assert cause in response.json["error"]


@pytest.mark.parametrize("body", ["[1]", "{", '{"q": {"a": 1}}', "[" * 100_000], ids=len)
def test_a_bad_json_body_is_refused(client, body):
    sent = {"data": body, "content_type": "application/json", "headers": AS_OWNER}
    assert client.post("/api/owner/judgements", **sent).status_code == 400


def test_every_owner_route_needs_the_token(client):
    rules = [rule for rule in client.application.url_map.iter_rules() if "/owner" in rule.rule]
    assert len(rules) > 10
    for rule in rules:
        (method,) = rule.methods - {"HEAD", "OPTIONS"}
        assert client.open(rule.rule, method=method).status_code in (401, 403), rule
    assert client.get("/api/owner", headers={"Authorization": "Bearer é"}).status_code == 401


def test_the_token_is_traded_for_a_cookie_and_writes_then_need_the_csrf_token(client):
    entry = client.get("/owner", query_string={"token": TOKEN})
    assert entry.location == "/owner"
    assert TOKEN not in entry.headers["Set-Cookie"]
    assert "HttpOnly" in entry.headers["Set-Cookie"]
    csrf = LexborHTMLParser(client.get("/owner").text).css_first("[name=csrf]").attributes["value"]
    assert client.post("/api/owner/judgements", data=GRADE).status_code == 403
    assert client.post("/api/owner/judgements", data=GRADE | {"csrf": "0"}).status_code == 403
    assert client.post("/api/owner/judgements", data=GRADE | {"csrf": csrf}).status_code == 200
    client.post("/owner/sign-out", data={"csrf": csrf})
    assert client.get("/owner").status_code == 401


@pytest.mark.parametrize("header", [{"Sec-Fetch-Site": "same-site"}, {"Origin": "http://other"}])
def test_another_site_cannot_write(make_client, header):
    client = make_client(profiles=True, allow_origins=("*",))
    mark = {"q": "water", "id": "note", "mark": "relevant"}
    assert client.post("/profile/marks", data=mark, headers=header).status_code == 403


def test_the_visitor_password_covers_all_but_health_and_static_files(make_client):
    client = make_client(password="sésame")
    for path in ("/", "/api/search?q=water", "/links", "/search.atom?q=water", "/metrics", "/none"):
        refused = client.get(path)
        assert (refused.status_code, refused.www_authenticate.type) == (401, "basic")
        assert "127.0.0.1" not in refused.text
    assert client.get("/?q=water", auth=("anybody", "sesame")).status_code == 401
    assert client.get("/?q=water", auth=("anybody", "sésame")).status_code == 200
    assert client.get("/api/owner", auth=("anybody", "sésame")).status_code == 401
    assert client.get("/api/owner", headers=AS_OWNER).status_code == 200
    assert client.get("/healthz").status_code == 200


def test_guessing_is_cut_off(make_client):
    client = make_client(password="sesame")
    statuses = [client.get("/api/help", auth=("", str(n))).status_code for n in range(40)]
    assert (statuses[0], statuses[-1]) == (401, 429)


def test_writes_are_limited_for_each_client_and_searches_are_not(make_client):
    client = make_client(writes_per_minute=2)

    def write(address, **headers):
        sent = {"headers": AS_OWNER | headers, "environ_base": {"REMOTE_ADDR": address}}
        return client.post("/api/owner/judgements", json=GRADE, **sent)

    assert [write("192.0.2.1").status_code for _ in range(3)] == [200, 200, 429]
    assert write("192.0.2.1", **{"X-Forwarded-For": "192.0.2.9"}).headers["Retry-After"]
    assert write("192.0.2.2").status_code == 200
    assert {client.get("/api/search?q=soil").status_code for _ in range(100)} == {200}


def test_searches_can_be_limited(make_client):
    client = make_client(searches_per_minute=1)
    assert [client.get("/?q=soil").status_code for _ in range(2)] == [200, 429]
    assert client.get("/healthz?from=balancer").status_code == 200


def test_an_allowance_comes_back_with_time_and_covers_an_ipv6_network():
    now = 1000.0
    limit = RateLimit("acts", 7, lambda: now)
    for host in range(7):
        limit.spend(f"2001:db8::{host}")
    with pytest.raises(TooManyRequests):
        limit.check("2001:db8::ff")
    now += 60 / 7
    limit.spend("2001:db8::1")
    with pytest.raises(TooManyRequests):
        limit.spend("2001:db8::1")


def test_only_listed_origins_may_read_and_never_the_owners_pages(make_client):
    client = make_client(allow_origins=("HTTPS://Docs.example.org:443/",))

    def allowed(path, origin):
        return client.get(path, headers={"Origin": origin, **AS_OWNER}).access_control_allow_origin

    assert allowed("/api/search?q=a", "https://docs.example.org") == "https://docs.example.org"
    assert allowed("/api/search", "https://docs.example.org") == "https://docs.example.org"
    assert allowed("/api/search?q=a", "https://docs.example.org.example.com") is None
    assert allowed("/api/owner", "https://docs.example.org") is None


def test_forwarded_headers_count_only_behind_a_proxy(make_client):
    forwarded = {"X-Forwarded-Prefix": "/find"}
    assert "/find/" not in make_client().get("/", headers=forwarded).text
    assert 'action="/find/"' in make_client(proxies=1).get("/", headers=forwarded).text


@pytest.mark.parametrize(
    "settings",
    [
        {"port": 70_000},
        {"recrawl_every": "6"},
        {"recrawl_every": "0h"},
        {"recrawl_every": "6h", "read_only": True},
        {"allow_origins": ("https://example.org/docs",)},
    ],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(UsageError):
        WebSettings(**settings)


def test_spans_of_time_add_up():
    assert WebSettings(recrawl_every="1d 1.5H").recrawl_seconds == 86400 + 5400


def test_a_short_token_is_refused(monkeypatch):
    monkeypatch.setenv("LINKVANE_OWNER_TOKEN", "owner")
    with pytest.raises(UsageError, match="easy to guess"):
        Secrets.from_environment()
