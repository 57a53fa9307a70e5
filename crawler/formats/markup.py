"""Parses HTML in time proportional to its size, however it is nested."""

import re
from collections import Counter

from selectolax.lexbor import LexborDocumentOptions, LexborHTMLParser

MAX_NESTING = 512
"""Open elements of one name beyond which, as in browsers, further ones no longer nest."""

# The parser's time per tag grows with the depth. With fewer tags than this it stays near a second.
_HARMLESS_TAG_COUNT = 30_000
_TAG = re.compile(r"<(/?)([a-zA-Z][^\s/<>]*)")
_NEVER_NESTED = frozenset(
    "a area base br col dd dt embed hr img input li link meta option p param source td th tr "
    "track wbr script style title textarea".split()
)


def parse_html(html: str) -> LexborHTMLParser:
    if len(html) > 3 * _HARMLESS_TAG_COUNT and html.count("<") > _HARMLESS_TAG_COUNT:
        html = _limit_nesting(html)
    return LexborHTMLParser(
        html.encode("utf-8", "replace"), options=LexborDocumentOptions.WO_EVENTS
    )


def _limit_nesting(html: str) -> str:
    """Turn each start tag that lies too deep into a line break, which keeps all the text."""
    depths: Counter[str] = Counter()

    def flatten(tag: re.Match[str]) -> str:
        name = tag[2].lower()
        if tag[1]:
            depths[name] = max(depths[name] - 1, 0)
        elif name not in _NEVER_NESTED:
            if depths[name] == MAX_NESTING:
                return "<br"
            depths[name] += 1
        return tag[0]

    return _TAG.sub(flatten, html)
