"""A rough view of a page's words: enough to tell whether two pages say the same."""

import re
from urllib.parse import unquote

from selectolax.lexbor import LexborHTMLParser

from crawler.formats.markup import parse_html
from crawler.urls import origin_of

_NEVER_SHOWN = ["script", "style", "noscript", "template"]
FEW_WORDS = 5
SMALL_SHARE = 0.03
# So many different paths with one canonical link point to a mistake in a template.
SUSPICIOUSLY_MANY = 4
MENUS = ["nav", "header", "footer", "aside"]


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.lower())


def title_of(tree: LexborHTMLParser) -> str:
    title = tree.head.css_first("title") if tree.head else None
    return " ".join(title.text().split())[:200] if title else ""


def shown_text(tree: LexborHTMLParser) -> str:
    """The text of the body. This takes the scripts out of the tree."""
    tree.strip_tags(_NEVER_SHOWN)
    return tree.body.text(separator=" ") if tree.body else ""


def without_own_url(text: str, url: str) -> str:
    """The text without the page's own address, which error and login pages like to repeat."""
    target = url.removeprefix(origin_of(url))
    path = target.partition("?")[0]
    for part in (url, target, path, path[1:], path.rstrip("/").rpartition("/")[2]):
        for spelling in (part, unquote(part)):
            if len(spelling) > 1 and spelling in text:
                text = re.sub(rf"(?<![^\W_]){re.escape(spelling)}(?![^\W_])", " ", text)
    return " ".join(words_of(text))


def is_same_page(html: str, other_html: str, *, one_path: bool, claimants: int) -> bool:
    """Whether the other page has this one's text, but for a few words."""
    title, words, _ = _view(html)
    other_title, other_words, all_other_words = _view(other_html)
    own = words - all_other_words
    if not own:
        return bool(words) and (title <= all_other_words or other_title <= title)
    if claimants >= SUSPICIOUSLY_MANY or not (title <= other_title or other_title <= title):
        return False
    # A print view adds a few words to the whole text. Another page puts its words in their place.
    only_adds = other_words <= words and len(own) <= len(other_words)
    stamps = one_path and all(any(map(str.isdigit, word)) for word in own) and len(own) <= FEW_WORDS
    if only_adds:
        return len(own) <= max(FEW_WORDS, len(words) * SMALL_SHARE)
    return (stamps and len(own) * 4 <= len(words)) or len(own) <= min(
        len(words) * SMALL_SHARE, FEW_WORDS
    )


def _view(html: str) -> tuple[set[str], set[str], set[str]]:
    """The words of the title, of the text outside menus, and of the whole page."""
    tree = parse_html(html)
    title = set(words_of(title_of(tree)))
    everything = set(words_of(shown_text(tree)))
    tree.strip_tags(MENUS)
    content = set(words_of(shown_text(tree)))
    return title, content, everything | title
