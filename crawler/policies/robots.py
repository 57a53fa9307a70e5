"""What a site asks of crawlers: robots.txt (RFC 9309), robots meta tags and X-Robots-Tag."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from protego import Protego

from crawler.urls import resolve_link

PRODUCT = "linkvane"
MAX_BYTES = 512 * 1024
MAX_UNZIPPED_BYTES = 64 * 2**20
MAX_REDIRECTS = 5
SECONDS_VALID = 24 * 3600

_US = "us"
_AGENT_LINE = re.compile(
    r"^[ \t]*user[- ]?agent[ \t]*:[ \t]*([^\s#]+).*", re.IGNORECASE | re.MULTILINE
)
_LINE = re.compile(r"^[ \t]*([\w-]+)[ \t]*:[ \t]*([^\s#]*)", re.MULTILINE)
_TAKES_A_VALUE = ("unavailable_after", "max-snippet", "max-image-preview", "max-video-preview")


class Robots:
    def __init__(self, body: bytes, agent: str = PRODUCT) -> None:
        if len(body) >= MAX_BYTES:  # half a rule could allow or forbid far more than the whole
            body = body[:MAX_BYTES].rpartition(b"\n")[0]
        utf16 = body.startswith((b"\xff\xfe", b"\xfe\xff"))
        text = body.decode("utf-16" if utf16 else "utf-8-sig", "ignore").replace("\r", "\n")
        # Protego takes a group for `link` to address `linkvane`, and not one for `linkvane/1`.
        self._text = _AGENT_LINE.sub(
            lambda line: f"User-agent: {_group_name(line[1], agent)}", text
        )
        self._rules = Protego.parse(self._text)
        self.crawl_delay = self._rules.crawl_delay(_US) or 0.0

    def allows(self, url: str) -> bool:
        return self._rules.can_fetch(url, _US)

    def rule_against(self, url: str) -> str | None:
        """The line that forbids a URL, which Protego does not tell."""
        return next(
            (line for line, rule in self._prohibitions if not rule.can_fetch(url, "")), None
        )

    @cached_property
    def _prohibitions(self) -> list[tuple[str, Protego]]:
        groups: dict[str, list[str]] = {}
        agents: list[str] = []
        last_field = ""
        for field, value in _LINE.findall(self._text):
            if field.lower() == "user-agent":
                agents = [*agents, value.lower()] if last_field == "user-agent" else [value.lower()]
                groups.setdefault(value.lower(), [])
            elif field.lower() == "disallow":
                for agent in agents:
                    groups[agent].append(f"Disallow: {value}")
            last_field = field.lower()
        lines = sorted(groups.get(_US, groups.get("*", [])), key=len, reverse=True)
        return [(line, Protego.parse(f"User-agent: *\n{line}")) for line in lines]

    def sitemaps(self, origin: str) -> list[str]:
        resolved = (resolve_link(f"{origin}/", line) for line in self._rules.sitemaps)
        return [link[0] for link in resolved if link]


def _group_name(named: str, agent: str) -> str:
    """A name ends at the first character that RFC 9309 does not allow in one."""
    theirs, ours = (re.split("[^a-z_-]", name.lower())[0] for name in (named, agent))
    return "*" if named == "*" else _US if theirs and theirs == ours else "others"


def product_of(user_agent: str) -> str:
    """The name by which robots.txt addresses a crawler with this User-Agent."""
    named = re.search(r"compatible; *([\w-]+)", user_agent) or re.match(r"([\w-]+)", user_agent)
    return PRODUCT if not named or PRODUCT in user_agent.lower() else named[1]


def is_unavailable(status: int) -> bool:
    """Whether this response to /robots.txt forbids everything. Other errors allow everything."""
    return status >= 500 or status == 429


class Directives(NamedTuple):
    noindex: bool
    nofollow: bool


def directives_of(meta_tags: Iterable[str], headers: Iterable[str]) -> Directives:
    words = {word for value in (*meta_tags, *headers) for word in _meant_for_us(value)}
    return Directives(bool(words & {"noindex", "none"}), bool(words & {"nofollow", "none"}))


def _meant_for_us(value: str) -> Iterable[str]:
    """In `noarchive, otherbot: noindex, nofollow`, all after the name is for that crawler."""
    applies = True
    for part in re.split("[,;]", value.lower()):
        name, colon, rest = (piece.strip() for piece in part.partition(":"))
        if not colon:
            rest = name
        elif name in _TAKES_A_VALUE or not re.fullmatch(r"[a-z*][\w-]*", name):
            continue
        else:
            applies = name in (PRODUCT, "robots", "*")
        if applies and ":" not in rest:
            yield from rest.split()
