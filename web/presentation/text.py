"""Template filters for text, numbers and addresses."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from unicodedata import bidirectional
from urllib.parse import unquote

from flask import url_for
from markupsafe import Markup, escape

_WEB_SCHEME = re.compile(r"https?://", re.IGNORECASE)
_DIRECTION_CONTROLS = re.compile("[\u202a-\u202e\u2066-\u2069]")


def marked(text: str, marks: Iterable[Sequence[int]]) -> Markup:
    pieces, done = [], 0
    for start, end in marks:
        pieces.append(f"{escape(text[done:start])}<mark>{escape(text[start:end])}</mark>")
        done = end
    return Markup("".join(pieces)) + text[done:]


def is_web_address(url: object) -> bool:
    return isinstance(url, str) and _WEB_SCHEME.match(url) is not None


def destination(page: Mapping[str, str]) -> str:
    """Where a result leads: to the page if that is on the web, and else to what is known of it."""
    return page["url"] if is_web_address(page["url"]) else url_for("pages.details", id=page["id"])


def readable(url: str) -> str:
    """An address as people read it, with no scheme, fragment or percent escapes."""
    if is_web_address(url):
        url = unquote(url.partition("//")[2].partition("#")[0])
    return _DIRECTION_CONTROLS.sub("", url)


def direction(text: str) -> str:
    """dir="auto" goes by the first letter, which in Arabic prose is often that of a Latin name."""
    if text.isascii():
        return "ltr"
    kinds = Counter(map(bidirectional, text))
    return "rtl" if 2 * (kinds["R"] + kinds["AL"]) > kinds["L"] else "ltr"


def isolated(text: str) -> str:
    """What <bdi> does, for places that take no elements."""
    return f"\u2068{_DIRECTION_CONTROLS.sub('', text)}\u2069"


def number(count: int) -> str:
    return f"{count:,}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def score(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}".replace("-", "−")


def percent(share: float) -> str:
    return f"{share:.2%}" if share >= 1e-3 or share < 1e-8 else f"{share:.4%}"


def iso_time(seconds: float) -> str:
    return (datetime(1970, 1, 1) + timedelta(seconds=int(seconds))).isoformat() + "Z"
