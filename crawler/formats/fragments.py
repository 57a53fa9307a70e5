"""Text with some markup in it, as content management systems export a title or a body."""

import html
import re

from crawler.formats.markup import ORDINARY_TAGS
from crawler.formats.record import RecordLink

_TAG = re.compile(r"<(/?)([a-zA-Z][\w:-]*+)(?:\s[^<>]*+)?/?>")
_SURE_SIGN = re.compile(r"<(?:br|hr) ?/?>|<(?:img|p|a|span|div|font)\s[^<>]*=|<!--.*-->", re.I)
_ENTITY = re.compile(r"&(?:[a-zA-Z][a-zA-Z\d]{1,30}|#\d{1,7}|#[xX][\da-fA-F]{1,6});")
_MARKDOWN = re.compile(r"^(?:#{1,6} |```)|`<", re.MULTILINE)
_BLOCKS = (
    *("p", "div", "br", "hr", "li", "dt", "dd", "tr", "td", "th", "pre", "blockquote"),
    *("figcaption", "section", "summary", "h1", "h2", "h3", "h4", "h5", "h6"),
)


def without_markup(text: str) -> tuple[str, list[RecordLink]]:
    """The text that a browser would show, and its links.

    Markdown stays as it is, and so does text that only mentions a tag, or a type like `Vec<T>`.
    """
    if ("<" not in text and "&" not in text) or _MARKDOWN.search(text):
        return text, []
    tags = {(slash, name.lower()) for slash, name in _TAG.findall(text)}
    paired = {name for slash, name in tags if slash and ("", name) in tags}
    if not (paired & ORDINARY_TAGS or _SURE_SIGN.search(text[:10_000])):
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text), []

    def escape_unless_tag(found: re.Match[str]) -> str:
        name = (found[2] or "").lower()
        is_tag = name in ORDINARY_TAGS or name in paired or (name and "=" in found[0])
        return found[0] if is_tag else html.escape(found[0])

    return _shown(re.sub(rf"{_TAG.pattern}|<(?!!--)", escape_unless_tag, text))


def _shown(markup: str) -> tuple[str, list[RecordLink]]:
    from bs4 import BeautifulSoup

    soup = BeautifulSoup(f"<div>{markup}", "lxml")
    for block in soup.find_all(_BLOCKS):
        block.insert(0, "\n")
        block.append("\n")
    links = [
        RecordLink(str(link["href"]), " ".join(link.get_text().split()))
        for link in soup.find_all("a", href=True)
    ]
    lines = (" ".join(line.split()) for line in soup.get_text().split("\n"))
    return "\n".join(filter(None, lines)), links
