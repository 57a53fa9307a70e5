import base64
import json
from urllib.parse import quote

import pytest
from protego import Protego

from crawler.policies.robots import MAX_BYTES, Robots, product_of
from tests.support.shared import shared_path

# These cases predate RFC 9309, which always allows /robots.txt and normalises percent-encoding.
AGAINST_THE_RFC = {110, 112, 113, 193, 199, 203, 344}
# These want a crawler named AB42bot to ignore the rules for AB42bot.
AGAINST_THE_OWNER = {200, 201}


def test_the_public_test_suite():
    cases = json.loads(shared_path("data/conformance/robotstxt/cases.json").read_text())
    standard = {number: case for number, case in enumerate(cases) if case["kind"] == "STANDARD"}
    missed = {
        number
        for number, case in standard.items()
        if Robots(base64.b64decode(case["robots_base64"]), case["agent"]).allows(case["url"])
        != case["allowed"]
    }
    assert len(standard) == 378
    assert missed <= AGAINST_THE_RFC | AGAINST_THE_OWNER
    for case in map(standard.get, missed):
        rules = Protego.parse(base64.b64decode(case["robots_base64"]).decode("utf-8", "ignore"))
        assert rules.can_fetch(case["url"], case["agent"]) != case["allowed"], "Protego passes it"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(encoding, line_end):
    lines = ["User-agent: *", "Crawl-delay: 1.5", "Disallow: /é", "Sitemap: map.xml"]
    robots = Robots(line_end.join(lines).encode(encoding))
    assert not robots.allows("http://a.test/%C3%A9")
    assert (robots.crawl_delay, robots.sitemaps("http://a.test")) == (
        1.5,
        ["http://a.test/map.xml"],
    )


@pytest.mark.parametrize("name", ["link", "vane", "in"])
def test_rules_for_a_name_that_is_only_part_of_ours_do_not_apply(name):
    assert Robots(f"User-agent: {name}\nDisallow: /".encode()).allows("http://a.test/")


@pytest.mark.parametrize("delay", ["nan", "-1", "soon"])
def test_a_senseless_delay_is_none(delay):
    assert Robots(f"User-agent: *\nCrawl-delay: {delay}".encode()).crawl_delay == 0


def test_a_rule_that_the_size_limit_cuts_is_dropped():
    start = b"User-agent: *\n".ljust(MAX_BYTES - len(b"\nDisallow: /"), b"#")
    assert Robots(start + b"\nDisallow: /private").allows("http://a.test/public")


def test_the_rule_that_forbids_is_named():
    robots = Robots(
        b"User-agent: a\nDisallow: /x/y\nUser-agent: *\nDisallow: /z\nDisallow: /x # no"
    )
    assert robots.rule_against("http://a.test/x/y") == "Disallow: /x"


@pytest.mark.parametrize(
    ("agent", "name"),
    [
        ("Acme-Bot/1.0", "Acme-Bot"),
        ("Mozilla/5.0 (compatible; AcmeBot/2; +https://acme.test)", "AcmeBot"),
        ("Acme search (LinkVane)", "linkvane"),
    ],
)
def test_the_name_in_a_user_agent(agent, name):
    assert product_of(agent) == name


@pytest.mark.parametrize("encoding", ["windows-1251", "koi8-r", "shift_jis"])
def test_a_rule_in_another_encoding_forbids_its_own_bytes_and_no_more(encoding):
    robots = Robots("User-agent: *\nDisallow: /поиск\n".encode(encoding))
    forbidden, other = (f"http://a.test/{quote(w, encoding=encoding)}" for w in ("поиск", "книга"))
    assert not robots.allows(forbidden)
    assert robots.rule_against(forbidden).startswith("Disallow: /%")
    assert all(map(robots.allows, ["http://a.test/", "http://a.test/page", other]))


@pytest.mark.parametrize(
    "line", ["Content-Signal: search=yes", "Clean-param: ref", "Sitemap: /map", "Noindex:", "a b"]
)
def test_another_line_between_two_agents_does_not_split_their_group(line):
    robots = Robots(f"User-agent: linkvane\n{line}\nUser-agent: other\nDisallow: /no".encode())
    assert not robots.allows("http://a.test/no")
    assert robots.rule_against("http://a.test/no") == "Disallow: /no"
