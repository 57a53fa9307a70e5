import json
from urllib.parse import unquote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import normalise_url, resolve_link
from crawler.urls import folder_form, join
from tests.support.shared import shared_path


def test_links_resolve_as_in_the_web_platform_tests():
    cases = json.loads(shared_path("data/conformance/wpt-url/urltestdata.json").read_text())
    web = 0
    for case in (case for case in cases if isinstance(case, dict)):
        base, is_web = case["base"] or "about:blank", case.get("protocol") in ("http:", "https:")
        web += is_web
        assert join(base, case["input"]) == (case["href"] if is_web else None), case
        if is_web:
            address = f"{case['protocol']}//{case['host']}{case['pathname']}{case['search']}"
            assert unquote(resolve_link(base, case["input"])[0]) == unquote(address), case
    assert web == 247


@pytest.mark.parametrize(
    ("given_url", "normal"),
    [
        ("HTTP://A.test:80/%7eann/%c3%a9#top", "http://a.test/~ann/%C3%A9"),
        ("http://a.test/?utm_source=x&id=7&gclid=1&PHPSESSID=ab", "http://a.test/?id=7"),
        ("http://a.test/x;jsessionid=AB12?", "http://a.test/x"),
        ("http://ann:pw@a.test/@ann", "http://a.test/@ann"),
        ("http://a.test/?sid=12&session=keynote", "http://a.test/?sid=12&session=keynote"),
        ("http://a.test/talk?session_id=12&sessionid=a1", "http://a.test/talk?session_id=12"),
        ("http://a.test/a%2Fb?q=%26", "http://a.test/a%2Fb?q=%26"),
    ],
)
def test_one_spelling(given_url, normal):
    assert normalise_url(given_url) == normal


@given(st.text("ab/.?&=%2e5;@#é\\ ", max_size=12))
def test_normalising_twice_changes_nothing(path):
    url = normalise_url(f"http://a.test/{path}")
    assert normalise_url(url) == url


def test_the_forms_of_a_folder():
    forms = {folder_form(f"http://a.test/v1.2{end}") for end in ("", "/", "/index.html")}
    assert forms == {"http://a.test/v1.2/"}
    assert folder_form("http://a.test/a.html") == "http://a.test/a.html"
