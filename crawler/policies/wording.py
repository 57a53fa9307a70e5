"""A rough view of a page's words: enough to tell whether two pages say the same."""

import re
from urllib.parse import unquote

from selectolax.lexbor import LexborHTMLParser

from crawler.urls import origin_of

_NEVER_SHOWN = ["script", "style", "noscript", "template"]


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.lower())


def title_of(tree: LexborHTMLParser) -> str:
    title = tree.head.css_first("title") if tree.head else None
    return " ".join(title.text().split())[:200] if title else ""


def shown_text(tree: LexborHTMLParser) -> str:
    """The text of the body. This takes the scripts out of the tree."""
    tree.strip_tags(_NEVER_SHOWN)
    return tree.body.text(separator=" ") if tree.body else ""


def without_echo(text: str, url: str) -> str:
    """The text without the page's own address, which error and login pages like to repeat."""
    target = url.removeprefix(origin_of(url))
    path = target.partition("?")[0]
    for echo in (url, target, path, path[1:], path.rstrip("/").rpartition("/")[2]):
        for spelling in (echo, unquote(echo)):
            if len(spelling) > 1 and spelling in text:
                text = re.sub(rf"(?<![^\W_]){re.escape(spelling)}(?![^\W_])", " ", text)
    return " ".join(words_of(text))
