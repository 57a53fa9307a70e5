"""noindex and nofollow, from meta tags and X-Robots-Tag headers."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from crawler.policies.robots import PRODUCT

_TAKES_A_VALUE = ("unavailable_after", "max-snippet", "max-image-preview", "max-video-preview")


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
