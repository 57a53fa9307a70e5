import base64
from pathlib import Path

import pytest

from crawler import LinkvaneError, UsageError
from tests.support.sites import Reply, page, redirect, text

SECRET = "s3cr3t-pa55"
BASIC = "Basic " + base64.b64encode(f"ann:{SECRET}".encode()).decode()
COOKIES = f"# Netscape HTTP Cookie File\n#HttpOnly_127.0.0.1\tFALSE\t/\tFALSE\t0\tid\t{SECRET}\n"


@pytest.mark.parametrize(
    ("place", "login", "header", "expected"),
    [
        ("LINKVANE_AUTH", f"ann:{SECRET}", "Authorization", BASIC),
        ("LINKVANE_HEADER", f"x-api-key: {SECRET}", "X-Api-Key", SECRET),
        ("LINKVANE_COOKIES", COOKIES, "Cookie", f"id={SECRET}"),
        ("login_file", f"\ufeffann:{SECRET}\r\n", "Authorization", BASIC),
    ],
    ids=["basic", "header", "cookies", "file"],
)
def test_a_login_reaches_its_origin_and_nothing_else(
    serve, data, tmp_path, monkeypatch, place, login, header, expected
):
    other = serve({"/list": text("nothing"), "/rules": text("Sitemap: {origin}/list")})
    pages = {
        "/": Reply(page("Start", "/a", "/away"), headers={"Set-Cookie": f"id={SECRET}"}),
        "/a": page("A"),
        "/away": redirect(other.url),
        "/robots.txt": redirect(f"{other.url}rules"),
    }
    site = serve(
        {
            "*": lambda asked: (
                pages.get(asked.path) if asked.headers[header] == expected else Reply(status=401)
            )
        }
    )
    with pytest.raises(LinkvaneError, match=r"HTTP 401.*LINKVANE_AUTH"):
        data.crawl(site.url)

    file = tmp_path / "login"
    file.write_text(login, newline="")
    if place.isupper():
        monkeypatch.setenv(place, str(file) if "COOKIES" in place else login)
    data.crawl(site.url, **({} if place.isupper() else {place: str(file)}))

    assert data.paths(site) == {"/", "/a"}
    assert data.ask("used_login")
    assert "/list" in other.paths
    assert not any(asked.headers[header] or asked.headers["Cookie"] for asked in other.requests)
    stored = b"".join(path.read_bytes() for path in Path(data.location).iterdir())
    assert SECRET.encode() not in stored
    assert BASIC.encode() not in stored


def test_a_login_in_the_address_is_refused_unseen(data):
    with pytest.raises(UsageError, match="LINKVANE_AUTH") as refusal:
        data.crawl(f"http://ann:{SECRET}@127.0.0.1/")
    assert SECRET not in str(refusal.value)
    assert not Path(data.location).exists()


def test_a_logged_in_crawl_does_not_log_itself_out(serve, data, monkeypatch):
    monkeypatch.setenv("LINKVANE_HEADER", "Cookie: id=1")
    exits = ("/logout", "/users/sign_out", "/wp-login.php?action=logout")
    site = serve({"/": page("Start", *exits, "/how-to-logout"), "/how-to-logout": page("How")})
    assert data.crawl(site.url).skipped == {"logout link": 3}
    assert data.paths(site) == {"/", "/how-to-logout"}


@pytest.mark.parametrize(
    ("html", "is_form"),
    [
        ("<table><form action=/in><tr><td><INPUT name=p TYPE=Password></table>", True),
        ("<p>Write <code>&lt;input type=password></code><!-- <input type=password> -->", False),
    ],
)
def test_a_crawl_that_ends_at_a_login_form_says_so(serve, data, html, is_form):
    notices = data.crawl(serve({"/": html}).url).notices
    assert any("--cookies-file" in notice for notice in notices) == is_form
