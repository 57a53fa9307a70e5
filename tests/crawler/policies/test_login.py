import pytest

from crawler import CrawlSettings, UsageError
from crawler.policies.login import Login


def login_from(tmp_path, setting, text, url="https://docs.a.test/"):
    path = tmp_path / "file"
    path.write_text(text)
    return Login([url], CrawlSettings(**{setting: str(path)}))


def test_a_login_follows_a_site_up_to_https_and_nowhere_else(tmp_path):
    login = login_from(tmp_path, "login_file", "# Ours\nX-Key: 1", "http://a.test/")
    assert login.headers_for("https://a.test/x") == {"X-Key": "1"}
    for url in ("http://a.test:81/", "https://www.a.test/"):
        assert login.headers_for(url) == {}


def test_only_the_cookies_that_a_browser_would_send_are_used(tmp_path):
    rows = [
        ".a.test TRUE / TRUE 0 wide 1",
        "a.test FALSE / FALSE 0 narrow 1",
        "b.test TRUE / FALSE 0 foreign 1",
        "docs.a.test FALSE / FALSE 1000 expired 1",
        "docs.a.test FALSE /in FALSE 9999999999.5 below 1",
    ]
    login = login_from(tmp_path, "cookies_file", "\n".join(rows).replace(" ", "\t"))
    assert login.headers_for("https://docs.a.test/inner") == {"Cookie": "wide=1"}
    assert login.headers_for("https://docs.a.test/in/x") == {"Cookie": "wide=1; below=1"}
    assert login.headers_for("https://a.test/") == {}
    login.remember("https://docs.a.test/", ["wide=2; Path=/", "below=; Path=/in; Max-Age=0"])
    assert login.headers_for("https://docs.a.test/in/x") == {"Cookie": "wide=2"}


@pytest.mark.parametrize(
    ("setting", "text", "message"),
    [
        ("login_file", "secret", "user:password"),
        ("login_file", "\n", "is empty"),
        ("cookies_file", '[{"name": "secret"}]', "Line 1"),
        ("cookies_file", "b.test\tTRUE\t/\tFALSE\t0\tid\tsecret", "no unexpired cookie"),
    ],
)
def test_a_bad_file_is_explained_and_not_quoted(tmp_path, setting, text, message):
    with pytest.raises(UsageError, match=message) as refusal:
        login_from(tmp_path, setting, text)
    assert "secret" not in str(refusal.value).replace(str(tmp_path), "")


def test_one_login_is_not_spread_over_several_origins(monkeypatch):
    monkeypatch.setenv("LINKVANE_AUTH", "ann:x")
    with pytest.raises(UsageError, match="for one origin"):
        Login(["https://a.test/", "https://b.test/"], CrawlSettings())
