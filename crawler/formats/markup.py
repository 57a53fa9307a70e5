"""Parses HTML in linear time however it is nested, and writes the head of a converted file."""

import re
from collections import Counter
from html import escape

from selectolax.lexbor import LexborDocumentOptions, LexborHTMLParser

MAX_NESTING = 512
"""How deep elements of one name may nest. Deeper ones are flattened, as in browsers."""

MAX_ATTRIBUTES = 1000
"""Of one tag. The parser compares each with all before it, so further ones are left out."""

# The parser's time per tag grows with the depth. Down to this depth a page takes under a second.
_HARMLESS_DEPTH = 15_000
_TAG = re.compile(r"<(/?)([a-zA-Z][^\s/<>]*)")
_ATTRIBUTE = r"""[\s/]*+[^\s/>][^\s/>=]*+(?:\s*+=\s*+(?:"[^"]*+"|'[^']*+'|[^\s>]*+))?+"""
# Matches every comment, script and tag whole, so that no stretch of the page is read twice.
_MARKUP = re.compile(
    r"<!--.*?(?:-->|\Z)|<(?P<raw>script|style)[^<>]{0,1000}>.*?(?=</(?P=raw)|\Z)"
    rf"|(?P<kept></?[a-zA-Z][^\s/>]*+(?:{_ATTRIBUTE}){{0,{MAX_ATTRIBUTES}}}+)"
    rf"(?P<excess>(?:{_ATTRIBUTE})++)?",
    re.DOTALL,
)
_HARMLESS_LENGTH = 50_000  # a tag this long takes a third of a second at worst
_PROLOGUE_LENGTH = 1024
_XHTML = re.compile(r"<\?xml|w3\.org/1999/xhtml")
_SELF_CLOSED = re.compile(
    r"<(script|style|title|textarea|iframe|noscript|video|audio|canvas)((?:\s[^<>]*)?)/>"
)
_SHADOW_ROOT = re.compile(r"<template(?=\s[^<>]*shadowrootmode)")
_MAX_OPEN_STYLES = 50
_STYLED_TAG = re.compile(r"<(font|FONT|[biuBIU]|em|strong|big|small)\s[^<>]*>")
_NEVER_NESTED = frozenset({
    "a", "area", "base", "br", "col", "dd", "dt", "embed", "hr", "img", "input", "li", "link",
    "meta", "option", "p", "param", "script", "source", "style", "td", "textarea", "th", "title",
    "tr", "track", "wbr",
})  # fmt: skip
ORDINARY_TAGS = frozenset({
    "a", "abbr", "article", "b", "big", "blockquote", "br", "caption", "center", "cite", "code",
    "col", "dd", "del", "details", "div", "dl", "dt", "em", "figcaption", "figure", "font", "h1",
    "h2", "h3", "h4", "h5", "h6", "hr", "i", "img", "ins", "kbd", "li", "mark", "ol", "p", "pre",
    "s", "section", "small", "span", "strike", "strong", "sub", "summary", "sup", "table", "tbody",
    "td", "tfoot", "th", "thead", "tr", "tt", "u", "ul", "wbr",
})  # fmt: skip
"""The tags that people write inside a text. One that is left open hides nothing."""

# What programs write for a title when the author gave none.
_NOT_A_TITLE = re.compile(
    r"\(?(?:anonymous|unspecified|unknown|none|null|no title|title|untitled(?: document)?"
    r"|(?:word |new )?document|(?:powerpoint[ -])?pr[eä]sentation|slide|book|print)[ -]?\d*\)?"
    r"|Microsoft \w+ - .*|about:blank|\W*"
    r"|.*\.(?:docx?|dvi|html?|indd|od[pst]|pdf|pptx?|ps|qxd|rtf|tex|tmp|txt|xlsx?)",
    re.IGNORECASE,
)


def parse_html(html: str) -> LexborHTMLParser:
    html = _as_rendered(html)
    if _may_have_long_tag(html):
        html = _MARKUP.sub(lambda tag: f"{tag['kept']} " if tag["excess"] else tag[0], html)
    if _leaves_styles_open(html):
        html = _STYLED_TAG.sub(r"<\1>", html)
    markup = html.encode("utf-8", "replace")
    if len(markup) > 3 * _HARMLESS_DEPTH and _may_nest_deeply(markup):
        markup = _limit_nesting(html).encode("utf-8", "replace")
    return LexborHTMLParser(markup, options=LexborDocumentOptions.WO_EVENTS)


def html_head(*, title: str = "", description: str = "", language: str = "", date: str = "") -> str:
    """The start of an HTML page that carries a file's metadata."""
    root = f'<html lang="{escape(language)}">' if language else "<html>"
    return (
        f"{root}<head><title>{escape(title)}</title>"
        f'<meta name="description" content="{escape(description)}">'
        f'<meta name="date" content="{escape(date)}"></head><body>'
    )


def authored_title(title: str) -> str:
    """A title from a file's properties, unless a program made it up."""
    return "" if _NOT_A_TITLE.fullmatch(title.strip()) else title


def _as_rendered(html: str) -> str:
    """Rewrite what a browser shows and a plain HTML parser would swallow."""
    if _XHTML.search(html, 0, _PROLOGUE_LENGTH):
        html = _SELF_CLOSED.sub(r"<\1\2></\1>", html)
    return _SHADOW_ROOT.sub("<span", html) if "shadowrootmode" in html else html


def _may_have_long_tag(html: str) -> bool:
    """A long tag spans a whole stretch. That has no `>`, or else its first is within quotes."""
    step = _HARMLESS_LENGTH // 2
    last_quotes = {'"': 0, "'": 0}
    for start in range(0, len(html) - step, step):
        bracket = html.find(">", start, start + step)
        if bracket < 0:
            return True
        for quote, earlier in last_quotes.items():
            at = last_quotes[quote] = max(earlier, html.rfind(quote, max(start - step, 0), bracket))
            if at and html[max(at - step, 0) : at].rstrip().endswith("="):
                return True
    return False


def _leaves_styles_open(html: str) -> bool:
    """Whether so many tags like `<font color=...>` stay open that parsing would be quadratic.

    The parser reopens each in every paragraph, but at most three that have equal attributes.
    """
    opened = Counter(_STYLED_TAG.findall(html))
    unclosed = (count - html.count(f"</{name}>") for name, count in opened.items())
    return opened.total() > _MAX_OPEN_STYLES and sum(unclosed) > _MAX_OPEN_STYLES


def _may_nest_deeply(markup: bytes) -> bool:
    """A quick upper bound on the depth. It identifies a tag by its first two letters."""
    if markup.count(b"<") <= _HARMLESS_DEPTH:
        return False
    import numpy as np

    data = np.frombuffer(markup + b"   ", np.uint8)
    after_bracket = np.flatnonzero(data == ord("<")) + 1
    is_end_tag = data[after_bracket] == ord("/")
    first, second = (data[after_bracket + is_end_tag + at] | 0x20 for at in (0, 1))
    names = first.astype(np.uint16) << 8 | np.where(second >= ord("a"), second, 0)
    order = np.argsort(names, kind="stable")
    steps = np.where(is_end_tag[order], -1, 1)
    depths = map(np.cumsum, np.split(steps, np.flatnonzero(np.diff(names[order])) + 1))
    # An end tag with nothing to close does not count against the start tags that follow it.
    return sum((each - np.minimum.accumulate(each)).max() for each in depths) > _HARMLESS_DEPTH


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
