"""Tells a page's own words from what it quotes of other pages, and so a list from an article.

A teaser is the title of another page, as a link, with the excerpt that follows it.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import dropwhile, pairwise
from typing import NamedTuple, TypeAlias
from urllib.parse import unquote

from indexer.document import Field, PageRole
from indexer.extraction import conventions
from indexer.extraction.html.elements import Purpose
from indexer.extraction.html.layout import Layout
from indexer.extraction.html.lines import Line, Zone, move, outside_zone

IsOtherPage: TypeAlias = Callable[[str], bool]
"""Whether an `href` leads to another page of the same site."""

_LIST_ADDRESS = re.compile(conventions.LIST_ADDRESSES)
_LATER_PAGE_ADDRESS = re.compile(conventions.LATER_PAGE_ADDRESSES)
_DISCUSSION_ADDRESS = re.compile(conventions.DISCUSSION_ADDRESSES)
_LIST_BODY = re.compile(rf"(?<!\S)(?:{conventions.LIST_BODY_CLASSES})(?!\S)")
_DISCUSSION_BODY = re.compile(rf"(?<!\S)(?:{conventions.DISCUSSION_BODY_CLASSES})(?!\S)")
_ABSOLUTE = re.compile(r"(?:[a-z]+:|(?=//))(?://(?:www\.)?)?(?P<host>[^/?]*)")
_CUT_SHORT = re.compile(r"(?:…|\.\.\.)\]?(?: [^.]{0,120})?$")

_MAX_TEASER_LENGTH = 700  # below an article; a list may quote whole articles
_MAX_TEASER_LINES = 5
_MIN_ARTICLE_LENGTH = 60
_MAX_LABEL_LENGTH = 40
_MAX_INTRODUCTION_LENGTH = 1500
_BLURB_LENGTH = 120
_SHORT_INTRODUCTION_LENGTH = 300
_MIN_ENTRIES = 3
_LIST_SHARE = 0.6  # of a page's text that is about other pages
_NAMED_LIST_SHARE = 0.25  # the same, where its address or class says that it is a list


class Guess(NamedTuple):
    role: PageRole = PageRole.ARTICLE
    note: str = ""  # for the owner: what was guessed, and from what


def guess_role(layout: Layout, url: str) -> Guess:
    """Also gives quoted lines `Field.QUOTED` in a list, and takes them out of an article."""
    path = "/" + unquote(url).lower().split("/", 3)[-1] if url.count("/") > 2 else "/"
    classes = layout.metadata.body_classes
    if _DISCUSSION_BODY.search(classes) or _DISCUSSION_ADDRESS.search(path):
        return Guess(PageRole.DISCUSSION, "Its address or class is that of a wiki's talk page.")
    is_later = bool(_LATER_PAGE_ADDRESS.search(path))
    is_named = is_later or bool(_LIST_BODY.search(classes) or _LIST_ADDRESS.search(path))
    as_list = PageRole.LATER_LIST if is_later else PageRole.LIST

    dropped = _drop_named_teasers(layout)
    lines, is_other_page = _own_lines(layout), partial(_is_other_page, url)
    linking = [
        number
        for number, line in enumerate(lines)
        if line.links and 2 * len(line.links[0][1]) * len(line.links) >= len(line.text)
    ]
    if titles := _teaser_titles(lines, linking, layout.metadata.title, is_other_page):
        if _is_list(lines, titles, is_named, layout):
            _quote(lines[titles[0] :])
            return Guess(as_list, "Most of its text is titles and excerpts of other pages.")
        dropped |= _drop_closing_teasers(lines, titles)
    if not dropped and (entries := _entries(lines, linking, is_named, is_other_page)):
        _quote(entries)
        if is_named:
            return Guess(as_list, "It is mostly links, and its address or class is that of a list.")
        return Guess(PageRole.CONTENTS, "Most of its text is links to other pages.")
    return Guess(note="Teasers of other pages were left out of its text." if dropped else "")


def quote_entries(layout: Layout) -> None:
    """In a page that is known to be a list, all from the first link on is about other pages."""
    _quote(list(dropwhile(lambda line: not line.is_links, _own_lines(layout))))


def _own_lines(layout: Layout) -> list[Line]:
    menu, comment = Zone.MENU, Field.COMMENT
    return [
        line
        for line in layout.lines
        if line.zone is not menu and line.text and line.field is not comment
    ]


def _is_other_page(url: str, href: str) -> bool:
    """Whether a link leads to a page of the same site that is neither this one nor the first."""
    address = href.partition("#")[0]
    if absolute := _ABSOLUTE.match(address):
        if f"//{absolute['host']}/" not in url.replace("//www.", "//"):
            return False
        address = address[absolute.end() :]
    path = address.strip("./")
    return bool(path) and not url.rstrip("/").endswith(f"/{path}")


def _teaser_titles(
    lines: Sequence[Line], linking: Sequence[int], page_title: str, is_other_page: IsOtherPage
) -> list[int]:
    """The lines that begin teasers: linked headings, or links that an excerpt follows."""
    titles: list[int] = []
    last_href = None
    for number in linking:
        line = lines[number]
        href, text = line.links[0]
        if href == last_href or 2 * len(text) < len(line.text) or href[:1] == "#":
            continue
        if line.is_heading or (len(line.links) == 1 and _has_excerpt(lines, number)):
            is_own = not titles and page_title.startswith(line.text)
            if line.is_links and not is_own and is_other_page(href):
                titles.append(number)
                last_href = href
    return titles


def _has_excerpt(lines: Sequence[Line], number: int) -> bool:
    """Whether text follows that breaks off, or that leads to the same page again."""
    href, has_text = lines[number].links[0][0], False
    for line in lines[number + 1 : number + _MAX_TEASER_LINES]:
        if line.links and line.links[-1][0] == href and _ends_with_link(line):
            return has_text or line.is_heading or len(line.text) > _MAX_LABEL_LENGTH
        if line.anchor is not None or line.links:
            return False
        has_text = len(line.text) > _MAX_LABEL_LENGTH
        if has_text and line.text.endswith(("…", "…]", " [...]")):
            return True
    return False


def _ends_with_link(line: Line) -> bool:
    """Whether it is a link, or an excerpt that breaks off before one such as "Read more"."""
    before = line.text.removesuffix(line.links[-1][1]).rstrip()
    return line.is_links or before.endswith((".", "…", "]"))


def _length(lines: Sequence[Line]) -> int:
    return sum([len(line.text) for line in lines])


def _is_list(lines: Sequence[Line], titles: Sequence[int], is_named: bool, layout: Layout) -> bool:
    opening = lines[: titles[0]]
    own = _length([line for line in opening if not line.is_heading and not line.is_links])
    if own < _MIN_ARTICLE_LENGTH:
        # One linked heading above a long text is more often an article's than a teaser's.
        has_peer = any(lines[n].is_heading == lines[titles[0]].is_heading for n in titles[1:])
        return is_named or has_peer or (bool(opening) and _length(lines) < _MAX_TEASER_LENGTH)
    if own > _MAX_INTRODUCTION_LENGTH or _heads_an_article(layout):
        return False
    if _length(opening) > (1 - _NAMED_LIST_SHARE) * _length(lines):
        return False
    if is_named:
        return True
    is_short = all(_length(lines[a:b]) <= _MAX_TEASER_LENGTH for a, b in pairwise(titles))
    is_mostly_quoted = _length(opening) <= (1 - _LIST_SHARE) * _length(lines)
    is_introduced = own > _SHORT_INTRODUCTION_LENGTH or _is_label(opening[-1])
    return len(titles) > 1 and is_short and is_mostly_quoted and not is_introduced


def _heads_an_article(layout: Layout) -> bool:
    """Whether the page's own heading stands in an `<article>`."""
    return any(
        line.field is Field.HEADING1 and not line.links
        for box in layout.boxes
        if box.purpose is Purpose.ARTICLE
        for line in layout.lines[box.first : min(box.stop, box.first + _MAX_TEASER_LINES)]
    )


def _is_label(line: Line) -> bool:
    """Whether it could be the "You may also like" above some teasers."""
    is_short = len(line.text) <= _MAX_LABEL_LENGTH and not line.is_prose and not line.links
    return line.field is not Field.HEADING1 and (line.is_heading or is_short)


def _drop_closing_teasers(lines: Sequence[Line], titles: Sequence[int]) -> bool:
    """Take out the short teasers that end an article. Linked headings amid it are its own."""
    first, count = len(lines), 0
    for title in reversed(titles):
        teaser = lines[title:first]
        if _length(teaser) > _MAX_TEASER_LENGTH or sum(line.is_heading for line in teaser) > 2:
            break
        first, count = title, count + 1
    if not count or not any(line.is_prose for line in lines[:first]):
        return False
    above, title_line = lines[first - 1], lines[first]
    is_labelled = _is_label(above) and (not title_line.is_heading or above.field < title_line.field)
    is_apart = title_line.zone is not lines[0].zone or (count > 1 and _is_label(above))
    if not (is_labelled or is_apart or _CUT_SHORT.search(lines[-1].text)):
        return False
    _drop(lines[first - _is_label(above) :])
    return True


def _drop_named_teasers(layout: Layout) -> bool:
    """Take out boxes such as "related-posts", unless they are all that the page has."""
    lines = layout.lines
    boxes = [box for box in layout.boxes if box.purpose is Purpose.TEASERS]
    if not boxes:
        return False
    prose = (n for n, line in enumerate(lines) if line.zone is not Zone.MENU and line.is_prose)
    start, dropped = next(prose, len(lines)), False
    for box in boxes:
        inside = lines[box.first : box.stop]
        shown = outside_zone(inside, Zone.MENU)
        has_title = any(line.field is Field.HEADING1 and not line.links for line in shown)
        if shown and box.first > start and not has_title and any(line.is_links for line in inside):
            _drop(shown)
            dropped = True
    return dropped


def _entries(
    lines: Sequence[Line], linking: Sequence[int], is_named: bool, is_other_page: IsOtherPage
) -> list[Line]:
    """The lines that are links to other pages, if they make up most of the page."""
    if len(linking) < (1 if is_named else _MIN_ENTRIES):
        return []
    share = _NAMED_LIST_SHARE if is_named else _LIST_SHARE
    least = share * _length(lines)
    candidates = [lines[number] for number in linking]
    if is_named and _length([line for line in lines if line.is_prose]) < _BLURB_LENGTH:
        least = 0  # a category with one member is mostly its own headings
    elif _length(candidates) < least:
        return []
    entries = [
        line
        for line in candidates
        if 2 * line.linked_length >= len(line.text)
        and line.field is not Field.HEADING1
        and is_other_page(line.links[0][0])
    ]
    return entries if _length(entries) >= least else []


def _drop(lines: Sequence[Line]) -> None:
    _quote(lines)
    move(lines, Zone.MENU)


def _quote(lines: Sequence[Line]) -> None:
    for line in lines:
        line.field, line.anchor = Field.QUOTED, None
