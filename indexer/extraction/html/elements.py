"""How an element is rendered and what it is for, as far as its tag and attributes tell."""

import re
from collections.abc import Mapping
from enum import IntEnum, auto
from functools import lru_cache
from typing import TypeAlias

from selectolax.lexbor import LexborHTMLParser, LexborNode

from indexer.document import Field
from indexer.extraction.conventions import COMMENTS_NAMES, TEASERS_NAMES

# The walker compares the parser's numbers for tags, which is faster than comparing names.
_BLANK_PAGE = LexborHTMLParser("")

Attributes: TypeAlias = Mapping[str, str | None]

KEEP_ATTRIBUTE = "data-pagefind-body"
DROP_ATTRIBUTE = "data-pagefind-ignore"
COMMENTS_ATTRIBUTE = "data-linkvane-comments"
_PURPOSE_ATTRIBUTES = frozenset(
    {"role", "style", "hidden", "itemprop", KEEP_ATTRIBUTE, DROP_ATTRIBUTE, COMMENTS_ATTRIBUTE}
)
SIGNIFICANT_ATTRIBUTES = _PURPOSE_ATTRIBUTES | {"id", "name"}
"""An element with none of these is known by its tag and class alone."""


def tag_id(name: str) -> int:
    return _BLANK_PAGE.create_node(name).tag_id


def tag_ids(names: str) -> frozenset[int]:
    return frozenset(map(tag_id, names.split()))


TEXT, *_OTHERS = (
    node.tag_id for node in LexborHTMLParser("<p>text<!-- --><?php ?>").css("p")[0].iter(True)
)
NOT_ELEMENTS = frozenset(_OTHERS)

INLINE = tag_ids(
    "abbr acronym bdi bdo big cite code data del font ins kbd nobr q rb ruby s samp slot small "
    "span strike sub tt u var wbr"
)
BLOCK = tag_ids(
    "address article aside blockquote body br caption center dd details dialog dir div dl "
    "fieldset figcaption figure footer form frameset head header hgroup html legend li listing "
    "main marquee menu nav ol optgroup option p plaintext pre search section select summary table "
    "tbody td textarea tfoot th thead tr ul xmp"
)
EMPHASIS = tag_ids("b dfn em i mark strong")
HEADING_FIELDS = {
    tag_id(f"h{level}"): Field(min(level, Field.HEADING3)) for level in (1, 2, 3, 4, 5, 6)
}
SECTIONING = tag_ids("article section")
EMPTY_TARGETS = tag_ids("a div p span")  # when empty, their id is the anchor of what follows
WHOLE_PAGE = tag_ids("body html")
# What these hold is code, or a fallback that no current browser shows.
UNRENDERED = tag_ids("audio canvas datalist link meter noembed progress rp style template video")
METADATA = tag_ids("base meta script title")
EMBEDDED_PAGE = tag_ids("area embed frame iframe")


class Purpose(IntEnum):
    DROPPED = auto()
    HIDDEN = auto()
    APART = auto()  # inline, but drawn apart from the words beside it
    SPREAD = auto()  # a flex or grid box, which draws each of its children apart
    KEPT = auto()
    MAIN = auto()
    ARTICLE = auto()
    ABSTRACT = auto()
    NOTE = auto()  # a box that interrupts a section
    NAVIGATION = auto()
    MARGIN = auto()
    ASIDE = auto()  # a margin that may hold facts of its page
    FOOTER = auto()
    CHOSEN_COMMENTS = auto()  # by the owner's selector
    # A class or id is only a hint: a restaurant's "menu" is content.
    NAMED_NAVIGATION = auto()
    NAMED_MARGIN = auto()
    NAMED_FOOTER = auto()
    COMMENTS = auto()
    TEASERS = auto()


HINTS = frozenset(
    {Purpose.NOTE, Purpose.NAMED_NAVIGATION, Purpose.NAMED_MARGIN, Purpose.NAMED_FOOTER}
)
TAG_PURPOSES = {
    "main": Purpose.MAIN,
    "article": Purpose.ARTICLE,
    "nav": Purpose.NAVIGATION,
    "search": Purpose.NAVIGATION,
    "header": Purpose.MARGIN,
    "aside": Purpose.ASIDE,
    "dialog": Purpose.MARGIN,
    "footer": Purpose.FOOTER,
}
_ARIA_ROLES = {
    "main": Purpose.MAIN,
    "article": Purpose.ARTICLE,
    "doc-abstract": Purpose.ABSTRACT,
    "contentinfo": Purpose.FOOTER,
    **dict.fromkeys(("navigation", "search", "menu", "menubar", "toolbar"), Purpose.NAVIGATION),
    "complementary": Purpose.ASIDE,
    **dict.fromkeys(("banner", "dialog", "alertdialog"), Purpose.MARGIN),
}


def _whole_name(names: str) -> re.Pattern[str]:
    return re.compile(rf"(?:^|\s)(?:{names})(?:\s|$)")


def _part_of_name(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{words})(?![a-z])")


# Text for screen readers only, icon fonts, line numbers and edit links: never part of the prose.
_UNREAD_CLASSES = _whole_name(
    "sr-only|visually-?hidden|screen-reader-text|skip-link|material-(?:icons|symbols)[a-z-]*"
    "|linenos?|lnt|mw-editsection|viewcode-link|katex-html"
)
_NAMED_PURPOSES = (
    (_whole_name(COMMENTS_NAMES), Purpose.COMMENTS),
    (_whole_name(TEASERS_NAMES), Purpose.TEASERS),
    (
        _whole_name("(?:(?:site|page|global|main)[-_]?)?footer|colophon|copyright"),
        Purpose.NAMED_FOOTER,
    ),
    (
        _part_of_name(
            "(?:top|sub|side|main|doc|site|page)?nav(?:bar|box|header|footer|links|igation)?"
            "|breadcrumbs?|pager|pagination|prev-?next"
            "|cookies?[-_]?(?:banner|bar|consent|notice)"
        ),
        Purpose.NAMED_NAVIGATION,
    ),
    (
        _part_of_name(
            "(?:top|sub|side|main)?menu(?:bar)?|[a-z]*sidebar|header|footer|masthead|topbar"
            "|toolbar|related|share|social|catlinks|languages?"
        ),
        Purpose.NAMED_MARGIN,
    ),
    (_whole_name("abstract|summary|lead|lede|standfirst|tldr"), Purpose.ABSTRACT),
    (_whole_name("admonition|alert|callout|caution|important|note|tip|warning"), Purpose.NOTE),
    (_whole_name("(?:d-)?(?:inline-)?(?:flex|grid)"), Purpose.SPREAD),
    (_whole_name("badge|tag|chip|pill|label|classifier|(?:d-)?block|tooltip-?text"), Purpose.APART),
)
# An id such as `getMenu(int)` or `tkinter.Menu` names what the page describes, and is no hint.
_LAYOUT_NAME = re.compile(r"[^.(]*|.* .*", re.DOTALL)
_INVISIBLE_STYLE = re.compile(r"(?<![\w-])(?:display\s*:\s*none|visibility\s*:\s*hidden)", re.I)
_BOX_STYLE = re.compile(r"display\s*:\s*(?:block|table|list-item)", re.I)
_SPREAD_STYLE = re.compile(r"display\s*:\s*(?:inline-)?(?:flex|grid)", re.I)
_COLLAPSIBLE_NAMES = _part_of_name(
    "tabs?|tab(?:bed|content|panel?|item)|panel?|collaps[a-z]*|accordion|spoiler|answer|slide"
    "|faqs?|toggle[a-z]*|expand[a-z]*|fold(?:ed|out|able)?|(?:read|show)-?more"
)
_ACCORDION_NAMES = _part_of_name("accordions?|faqs?|collapsible|spoiler|tabs")
# React sends the slow parts of a page last, hidden, with a script that moves them into place.
_STREAMED_ID = re.compile(r"S:[0-9a-f]+")
_COLLAPSIBLE_ATTRIBUTES = frozenset({"x-show", "x-collapse", "data-state", "aria-labelledby"})
_CONTROL_ATTRIBUTES = ("aria-controls", "data-target", "data-bs-target", "onclick", "href")
_CONTROLS = '[aria-controls], [data-target], [data-bs-target], [onclick], [href^="#"]'


def purpose_of(attributes: Attributes) -> Purpose | None:
    if _PURPOSE_ATTRIBUTES.isdisjoint(attributes):
        return _named_purpose(attributes)
    if DROP_ATTRIBUTE in attributes:
        return Purpose.DROPPED
    if KEEP_ATTRIBUTE in attributes:
        return Purpose.KEPT
    if COMMENTS_ATTRIBUTE in attributes:
        return Purpose.CHOSEN_COMMENTS
    style = attributes.get("style")
    is_hidden = "hidden" in attributes or (style and _INVISIBLE_STYLE.search(style))
    if is_hidden and not _is_collapsible(attributes):
        return Purpose.HIDDEN
    if attributes.get("itemprop") == "abstract":
        return Purpose.ABSTRACT
    if attributes.get("itemprop") in ("comment", "review"):
        return Purpose.COMMENTS
    return (
        _ARIA_ROLES.get(attributes.get("role") or "")
        or _named_purpose(attributes)
        or (_purpose_of_style(style) if style else None)
    )


def _named_purpose(attributes: Attributes) -> Purpose | None:
    """A name that says what an element is for overrides a class that says how it is drawn."""
    purpose = purpose_of_class(attributes.get("class"))
    if purpose is None or purpose is Purpose.APART or purpose is Purpose.SPREAD:
        return _purpose_of_name(attributes.get("id")) or purpose
    return purpose


def _purpose_of_style(style: str) -> Purpose | None:
    if _SPREAD_STYLE.search(style):
        return Purpose.SPREAD
    return Purpose.APART if _BOX_STYLE.search(style) else None


@lru_cache(maxsize=8192)
def purpose_of_class(names: str | None) -> Purpose | None:
    if names and _UNREAD_CLASSES.search(names) and "not-sr-only" not in names:
        return Purpose.DROPPED
    return _purpose_of_name(names)


@lru_cache(maxsize=8192)
def _purpose_of_name(name: str | None) -> Purpose | None:
    if not name or not _LAYOUT_NAME.fullmatch(name):
        return None
    words = _spaced(name)
    return next((purpose for pattern, purpose in _NAMED_PURPOSES if pattern.search(words)), None)


def _is_collapsible(attributes: Attributes) -> bool:
    """Whether a hidden element says that it is a tab or a panel that a click will show."""
    return (
        attributes.get("hidden") == "until-found"
        or attributes.get("role") in ("tabpanel", "region")
        or not _COLLAPSIBLE_ATTRIBUTES.isdisjoint(attributes)
        or bool(_STREAMED_ID.fullmatch(attributes.get("id") or ""))
        or bool(_COLLAPSIBLE_NAMES.search(_names(attributes)))
    )


def is_accordion(attributes: Attributes) -> bool:
    return bool(_ACCORDION_NAMES.search(_names(attributes)))


def _names(attributes: Attributes) -> str:
    return _spaced(f"{attributes.get('class')} {attributes.get('id')}")


def controlled_ids(root: LexborNode) -> set[str]:
    """The ids that some button or link on the page refers to, and so may reveal."""
    controls = (node.attributes for node in root.css(_CONTROLS))
    values = (each.get(name) or "" for each in controls for name in _CONTROL_ATTRIBUTES)
    return set(re.findall(r"[\w:-]+", " ".join(values)))


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "-", name).lower()
