"""What a site asks of crawlers: robots.txt (RFC 9309), robots meta tags and X-Robots-Tag."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple
from urllib.parse import quote, unquote

from protego import Protego

from crawler.settings import CrawlSettings
from crawler.urls import resolve_link

PRODUCT = "linkvane"
MAX_BYTES = 512 * 1024
MAX_UNZIPPED_BYTES = 64 * 2**20
MAX_REDIRECTS = 5
SECONDS_VALID = 24 * 3600

_US = "us"
# The fields that linkvane acts on, in the spellings that Protego forgives.
_RECORD = re.compile(
    r"""\s*
    (?: (?P<agent>user[- ]?agent) | (?P<disallow>d[isa]{2,4}l{1,2}[oa]w) | (?P<allow>allow)
      | (?P<delay>crawl[- ]delay) | (?P<sitemap>site-?maps?) )
    (?=[\s:])\s*:?""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
_FIELDS = {
    "agent": "User-agent",
    "disallow": "Disallow",
    "allow": "Allow",
    "delay": "Crawl-delay",
    "sitemap": "Sitemap",
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_ESCAPED_BYTES = re.compile("(?:%[89a-f][0-9a-f])+", re.IGNORECASE)
_PRIVATE_USE = {0xDC00 + byte: 0xF700 + byte for byte in range(0x80, 0x100)}
_TAKES_A_VALUE = ("unavailable_after", "max-snippet", "max-image-preview", "max-video-preview")


class Robots:
    def __init__(self, body: bytes, agent: str = PRODUCT) -> None:
        if len(body) >= MAX_BYTES:  # half a rule could allow or forbid far more than the whole
            body = body[:MAX_BYTES].rpartition(b"\n")[0]
        # Protego takes a group for `link` to address `linkvane`, and not one for `linkvane/1`.
        self._records = [
            (field, _group_name(value, agent) if field == "User-agent" else value)
            for field, value in _records(body)
        ]
        self._rules = _parsed(self._records)
        self.crawl_delay = self._rules.crawl_delay(_US) or 0.0

    def allows(self, url: str) -> bool:
        return self._rules.can_fetch(_distinct(url), _US)

    def rule_against(self, url: str) -> str | None:
        """The line that forbids a URL, which Protego does not tell."""
        url = _distinct(url)
        return next(
            (line for line, rule in self._prohibitions if not rule.can_fetch(url, "")), None
        )

    @cached_property
    def _prohibitions(self) -> list[tuple[str, Protego]]:
        groups: dict[str, list[str]] = {}
        agents: list[str] = []
        last_field = ""
        for field, value in self._records:
            if field == "User-agent":
                agents = [*agents, value] if last_field == field else [value]
                groups.setdefault(value, [])
            elif field == "Disallow":
                for agent in set(agents):
                    groups[agent].append(value)
            if field != "Sitemap":
                last_field = field
        paths = sorted(groups.get(_US, groups.get("*", [])), key=len, reverse=True)
        return [
            (f"Disallow: {path}", _parsed([("User-agent", "*"), ("Disallow", path)]))
            for path in paths
        ]

    def sitemaps(self, origin: str) -> list[str]:
        named = (value for field, value in self._records if field == "Sitemap" and value)
        return [link[0] for value in named if (link := resolve_link(f"{origin}/", value))]


def _records(body: bytes) -> Iterator[tuple[str, str]]:
    """Fields and values. Other lines are left out, as they must not end a group."""
    if body.startswith((b"\xff\xfe", b"\xfe\xff")):
        body = body.decode("utf-16", "ignore").encode()
    body = re.sub(rb"^\xef(?:\xbb\xbf?)?", b"", body)  # a byte order mark, or what is left of one
    for line in re.split("[\r\n]", body.decode("utf-8", "surrogateescape")):
        if found := _RECORD.match(line):
            value = line[found.end() :].partition("#")[0].strip()
            # RFC 9309 compares bytes, so those of another encoding stand for their escapes.
            value = _STRAY_BYTE.sub(lambda byte: f"%{ord(byte[0]) & 0xFF:X}", value)
            yield _FIELDS[found.lastgroup or ""], value


def _parsed(records: Iterable[tuple[str, str]]) -> Protego:
    return Protego.parse("\n".join(f"{field}: {_distinct(value)}" for field, value in records))


def _distinct(text: str) -> str:
    """Protego reads all escapes that are not UTF-8 as one character. This gives each its own."""

    def respelled(escapes: re.Match[str]) -> str:
        return quote(unquote(escapes[0], errors="surrogateescape").translate(_PRIVATE_USE))

    return _ESCAPED_BYTES.sub(respelled, text) if "%" in text else text


def _group_name(named: str, agent: str) -> str:
    """A name ends at the first character that RFC 9309 does not allow in one."""
    theirs, ours = (re.split("[^a-z_-]", name.lower())[0] for name in (named, agent))
    return "*" if named.split()[:1] == ["*"] else _US if theirs and theirs == ours else "others"


def product_of(user_agent: str) -> str:
    """The name by which robots.txt addresses a crawler with this User-Agent."""
    named = re.search(r"compatible; *([\w-]+)", user_agent) or re.match(r"([\w-]+)", user_agent)
    return PRODUCT if not named or PRODUCT in user_agent.lower() else named[1]


def agent_of(settings: CrawlSettings) -> str:
    """The name by which sites address this crawl."""
    chosen = map(settings.scrapy.get, ("ROBOTSTXT_USER_AGENT", "USER_AGENT"))
    return product_of(str(next(filter(None, chosen), settings.user_agent or PRODUCT)))


def is_unavailable(status: int) -> bool:
    """Whether this response to /robots.txt forbids everything. Other errors allow everything."""
    return status >= 500 or status == 429


class Directives(NamedTuple):
    noindex: bool
    nofollow: bool


def directives_of(
    meta_tags: Iterable[str], headers: Iterable[str], agent: str = PRODUCT
) -> Directives:
    names = ("robots", "*", PRODUCT, agent.lower())
    words = {word for value in (*meta_tags, *headers) for word in _meant_for(names, value)}
    return Directives(bool(words & {"noindex", "none"}), bool(words & {"nofollow", "none"}))


def _meant_for(names: tuple[str, ...], value: str) -> Iterable[str]:
    """In `noarchive, otherbot: noindex, nofollow`, all after the name is for that crawler."""
    applies = True
    for part in re.split("[,;]", value.lower()):
        name, colon, rest = (piece.strip() for piece in part.partition(":"))
        if not colon:
            rest = name
        elif name in _TAKES_A_VALUE or not re.fullmatch(r"[a-z*][\w-]*", name):
            continue
        else:
            applies = name in names
        if applies and ":" not in rest:
            yield from rest.split()
