"""Whether to believe that two addresses are one page. A wrong canonical link must lose nothing."""

from crawler.formats.markup import parse_html
from crawler.policies.wording import shown_text, title_of, words_of

FEW_WORDS = 5
SMALL_SHARE = 0.03
# So many different paths with one canonical link point to a mistake in a template.
SUSPICIOUSLY_MANY = 4
_MENUS = ["nav", "header", "footer", "aside"]


def is_same_page(html: str, other_html: str, *, one_path: bool, claimants: int) -> bool:
    """Whether the other page says all that this one does, trimmings apart."""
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
    tree.strip_tags(_MENUS)
    content = set(words_of(shown_text(tree)))
    return title, content, everything | title
