"""Decides which of a page's lines are its content."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from indexer.document import Field
from indexer.extraction.html.elements import Purpose
from indexer.extraction.html.layout import Layout
from indexer.extraction.html.lines import Line, Zone, in_zone, move, outside_zone
from indexer.extraction.template import Template

_BREADCRUMB_SEPARATOR = re.compile(r"\s[>»›→/]\s")
_LABELLED_VALUE = re.compile(r"[^:]{2,40}: \S")
_MIN_EXCERPT_LENGTH = 40
_LINES_SEARCHED_FOR_BREADCRUMBS = 4


def separate_content(layout: Layout, template: Template) -> None:
    """Move every line that is not content to `Zone.MENU`."""
    candidates = outside_zone(layout.lines, Zone.MENU)
    if in_zone(candidates[:1], Zone.KEPT):
        return  # the owner has said what the content is
    repeated = list(template.lines_in(candidates))
    if repeated and len(repeated) == sum(bool(line.text) for line in candidates):
        # The page has only repeated text. It keeps that, or it would be indexed as empty.
        repeated = [line for line in repeated if line.is_links or line.zone is Zone.MARGIN]
    move(repeated, Zone.MENU)
    candidates = outside_zone(candidates, Zone.MENU)
    move(filter(_is_breadcrumbs, candidates[:_LINES_SEARCHED_FOR_BREADCRUMBS]), Zone.MENU)
    if margin := in_zone(candidates, Zone.MARGIN):
        content = [line for line in outside_zone(candidates, Zone.MARGIN) if line.text]
        _filter_margin(margin, content, _facts(layout))
    move(_logos(candidates), Zone.MENU)


def _logos(lines: Sequence[Line]) -> list[Line]:
    """The linked images that stand before the first word of the content."""
    for number, line in enumerate(lines):
        if line.text and line.zone is not Zone.MENU:
            return [earlier for earlier in lines[:number] if earlier.links]
    return []


def _is_breadcrumbs(line: Line) -> bool:
    if not line.links:
        return False
    steps = len(_BREADCRUMB_SEPARATOR.findall(line.text))
    _, first_text = line.links[0]
    is_trail = 0 < steps <= len(line.links) and line.text.startswith(first_text)
    return is_trail and line.field is Field.BODY and not line.is_prose


def _facts(layout: Layout) -> set[int]:
    """The identities of the lines in asides and comments, which need not be sentences to count."""
    boxes = (box for box in layout.boxes if box.purpose is not Purpose.ARTICLE)
    return {id(line) for box in boxes for line in layout.lines[box.first : box.stop]}


def _excerpts(margin: Sequence[Line]) -> set[int]:
    """The identities of the lines that each follow a link, as in a box of recent posts."""
    following = [line for link, line in pairwise(margin) if link.is_links and not line.is_links]
    counts = Counter(line.text for line in following)
    found = {
        id(line)
        for line in following
        if len(line.text) >= _MIN_EXCERPT_LENGTH or counts[line.text] > 1
    }
    return found if len(found) > 1 else set()


def _filter_margin(margin: Sequence[Line], content: Sequence[Line], facts: set[int]) -> None:
    """Keep a margin's sentences and facts with their headings, and its `h1` if that is needed."""
    opens_with_heading = bool(content) and content[0].is_heading
    needs_heading = not (
        opens_with_heading or any(each.field is Field.HEADING1 for each in content)
    )
    excerpts = _excerpts(margin) if content else set()
    next_is_kept = False
    for line in reversed(margin):
        if line.field is Field.HEADING1:
            is_kept = needs_heading and not line.is_links
        elif line.is_heading:
            is_kept = next_is_kept
        elif id(line) in excerpts:
            is_kept = False
        else:
            is_fact = id(line) in facts or not content or _LABELLED_VALUE.match(line.text)
            is_kept = line.is_prose or bool(is_fact and line.text and not line.is_links)
        if not is_kept:
            line.zone = Zone.MENU
        next_is_kept = is_kept
