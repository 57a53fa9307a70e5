"""What a page says, apart from the tokens and clocks that differ each time it is served."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from selectolax.lexbor import LexborNode

from crawler.formats.markup import parse_html
from crawler.policies.text import MENUS, title_of, without_own_url, words_of
from crawler.store.pages import digest_of

MAX_LENGTH_OF_A_STAMP = 200

_NOT_CONTENT = "script:not([type*=json i]), script[type='application/json'], style, textarea"
_TELLING = ("href", "alt", "lang", "hreflang", "datetime")
_EMBEDDING = ("iframe", "frame", "embed", "object")
_HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
_TOKEN_NAME = r"token|nonce|csrf|xsrf|sectok|request.?id|trace|session|sesskey|build|server.?time"
_TOKEN_META = re.compile(rf"{_TOKEN_NAME}|baggage|generated|timestamp", re.IGNORECASE)
_TOKEN = r"\b(?=[a-z-]*\d)(?=[\d-]*[a-z])[\da-f-]{8,}\b"
_TOKEN_IN_LINK = re.compile(
    rf"(?:{_TOKEN_NAME}|[?&](?:_|t|ts|cb))\w{{0,12}}=[^&#]*|={_TOKEN}|=\d{{10,}}"
    r"|(?<=/email-protection)#.*",
    re.IGNORECASE,
)
_RELATIVE_TIME = re.compile(
    r"\b(?:\d+|an?) (?:second|minute|hour|day|week|month|year)s? ago\b|\bjust now\b"
)
_CLOCK = re.compile(rf"\d:\d\d|\d ?(?:m?s|secs?|\w*seconds)\b|\d{{9}}|\d\.\d{{3}}|{_TOKEN}")
_ABOUT_THE_RESPONSE = re.compile(
    r"^\W*(?:(?:this |the )?page (?:was )?)?(?:generated|rendered|served|loaded|cached|retrieved)\b"
    r"|\b(?:(?:server|current|local) time|time now|time is|it is now|(?:request|trace|ray) id)\b",
    re.IGNORECASE,
)
_COUNTER = re.compile(r"\b(?:viewed|accessed|views|visits|visitors?|online)\b", re.IGNORECASE)
_FIGURE = re.compile(rf"{_TOKEN}|\d+")
_MARGIN = re.compile(r"foot|clock|debug|timing|server-?time|generated", re.IGNORECASE)


class Content(NamedTuple):
    title: str
    lines: list[str]  # all the text that is shown
    headings: list[str]
    prose: list[str]  # the words outside menus, headings and links
    markup: list[str]  # what else the indexer reads, such as links and metadata

    @classmethod
    def of(cls, html: str) -> "Content":
        tree = parse_html(html)
        for node in tree.css(_NOT_CONTENT):
            node.decompose()
        content = cls(title_of(tree), [], [], [], [])
        has_main = tree.css_first("main, [role=main]") is not None
        for node, place in _walk(tree.root, _Place(has_main, has_main)):
            if not node.is_text_node:
                content.markup.extend(_telling_attributes(node, place))
            elif line := " ".join((node.text_content or "").split()):
                if place.is_margin and not words_of(line):
                    continue
                is_shown = node.parent is not None and node.parent.tag not in ("script", "title")
                (content.lines if is_shown else content.markup).append(_unstamped(line, place))
                if node.parent is not None and node.parent.tag == "h1":
                    content.headings.append(line)
                if is_shown and place.is_prose and not place.is_margin:
                    content.prose.extend(words_of(line))
        return content


def replacement_of(old: Content, new: Content, url: str) -> str | None:
    """If a page has lost most of its words, a digest of what it shows in their place.

    Pages with one such digest show one error text, each under its own heading and among its links.
    """
    had = set(old.prose)
    if len(had - set(words_of(" ".join(new.lines)))) * 2 <= len(had):
        return None
    known = set(old.lines)
    gained = " ".join(line for line in new.lines if line not in known)
    # The error text may quote the page's title, heading or address, and a number for the incident.
    for name in filter(None, [old.title, *old.headings[:3]]):
        gained = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", " ", gained)
    words = without_own_url(gained, url).split()
    return digest_of(" ".join(word for word in words if not re.search(r"\d|^[a-f]+$", word)))


class _Place(NamedTuple):
    is_outside_main: bool
    is_margin: bool  # there, or in a menu or a footer
    is_prose: bool = True


def _walk(root: LexborNode | None, place: _Place) -> Iterator[tuple[LexborNode, _Place]]:
    waiting = [(root, place)] if root else []
    while waiting:
        node, place = waiting.pop()
        if node.tag == "a" and place.is_outside_main:
            continue  # such as a trail of the pages last seen, or a random choice of others
        if node.is_element_node:
            place = _entered(node, place)
            waiting += [(child, place) for child in node.iter(include_text=True)][::-1]
        if node.is_element_node or node.is_text_node:
            yield node, place


def _entered(node: LexborNode, place: _Place) -> _Place:
    attributes = node.attributes
    if node.tag == "main" or attributes.get("role") == "main":
        return _Place(False, False)
    if node.tag == "article":
        return place._replace(is_margin=False)
    names = f"{attributes.get('id')} {attributes.get('class')}"
    if node.tag in MENUS or (node.tag not in ("html", "body") and _MARGIN.search(names)):
        return place._replace(is_margin=True)
    return place._replace(is_prose=False) if node.tag in ("a", *_HEADINGS) else place


def _telling_attributes(node: LexborNode, place: _Place) -> Iterator[str]:
    attributes = node.attributes
    names: tuple[str, ...] = _TELLING
    if node.tag == "meta":
        name = attributes.get("name") or attributes.get("property") or attributes.get("itemprop")
        names = ("content",) if name and not _TOKEN_META.search(name) else ()
    elif node.tag == "link" and attributes.get("rel") not in ("canonical", "alternate", "next"):
        names = ()
    elif node.tag in _EMBEDDING:
        names = ("src", "data")
    elif node.tag in _HEADINGS:
        names = ("id",)
    elif node.tag == "time" and place.is_margin:
        names = ()
    for value in filter(None, map(attributes.get, names)):
        yield re.sub(rf"^{_TOKEN}$", "", _TOKEN_IN_LINK.sub("", value))


def _unstamped(line: str, place: _Place) -> str:
    """Without its figures, if the line tells when or how the page was served.

    A time or a checksum in the main text is content, and stays.
    """
    if len(line) > MAX_LENGTH_OF_A_STAMP:
        return line
    is_stamp = _ABOUT_THE_RESPONSE.search(line) or (
        place.is_margin and (_CLOCK.search(line) or _COUNTER.search(line))
    )
    line = _RELATIVE_TIME.sub("", line)
    return _FIGURE.sub("0", line) if is_stamp else line
