"""Decides whether an element is a menu, a margin or an abstract, once its lines are known."""

from collections.abc import Sequence

from indexer.document import Field
from indexer.extraction.html.elements import Purpose
from indexer.extraction.html.lines import Line, Zone, move, outside_zone

_MOSTLY_LINKS = 0.5
_SHORT_REGION = 600
_MAX_ABSTRACT_LENGTH = 2500
_MAX_NOTE_HEADING_LENGTH = 16
_CLASSIFIED_AS = {Purpose.ASIDE: Purpose.MARGIN, Purpose.TEASERS: Purpose.NAMED_MARGIN}
_MARGINS = frozenset({Purpose.MARGIN, Purpose.NAMED_MARGIN})
_CONTENT_ZONES = frozenset({Zone.MAIN, Zone.KEPT})


def classify_region(purpose: Purpose, lines: Sequence[Line], *, inside_content: bool) -> None:
    """Move the lines of one element to the zone or field that they turn out to belong to."""
    if purpose is Purpose.ABSTRACT:
        move_to_abstract(lines)
        return
    if purpose is Purpose.NOTE:
        _merge_note(lines)
        return
    shown = outside_zone(lines, Zone.MENU)
    if not shown:
        return  # menus lie within menus, and the inner ones are classified first
    purpose = _CLASSIFIED_AS.get(purpose, purpose)
    if purpose is Purpose.NAMED_MARGIN and not any(line.links for line in lines):
        return
    if not inside_content and not _CONTENT_ZONES.isdisjoint([line.zone for line in shown]):
        return  # a wrapper, or an element that was never closed
    zone = _zone_of(purpose, lines, shown, inside_content)
    if zone is not None:
        move(shown, zone)


def _is_entry_header(lines: Sequence[Line]) -> bool:
    """Whether a header is that of an entry in a list, whose title is a link."""
    headings = [line for line in lines if line.is_heading]
    return len(headings) == 1 and headings[0].is_links


def move_to_abstract(lines: Sequence[Line]) -> None:
    """Put the lines in the abstract field, unless they are long or have headings of their own."""
    too_long = sum(len(line.text) for line in lines) > _MAX_ABSTRACT_LENGTH
    if too_long or any(line.anchor is not None for line in lines[1:]):
        return
    for line in lines:
        if line.field is Field.BODY and not line.is_links:
            line.field = Field.ABSTRACT


def _merge_note(lines: Sequence[Line]) -> None:
    """The text after a box headed "Note" belongs to the section before it, not to "Note"."""
    for first in lines[:1]:
        if first.field is Field.HEADING3 and len(first.text) <= _MAX_NOTE_HEADING_LENGTH:
            first.field, first.anchor = Field.BODY, None


def _zone_of(
    purpose: Purpose, lines: Sequence[Line], shown: Sequence[Line], inside_content: bool
) -> Zone | None:
    if Field.HEADING1 in [line.field for line in shown]:
        return _zone_with_main_heading(purpose, shown, inside_content)
    if purpose is Purpose.NAVIGATION:
        return Zone.MENU
    if purpose in _MARGINS and inside_content and _is_entry_header(shown):
        return None
    length = sum(len(line.text) for line in shown)
    if sum(line.linked_length for line in shown) >= _MOSTLY_LINKS * length:
        return Zone.MENU
    if purpose is Purpose.NAMED_NAVIGATION:
        has_links = any(line.links for line in lines)
        has_headings = any(line.is_heading for line in lines)
        return Zone.MENU if has_links and not has_headings and length < _SHORT_REGION else None
    if inside_content or purpose is Purpose.NAMED_MARGIN:
        return None
    if purpose is Purpose.MARGIN:
        return Zone.MARGIN
    return Zone.MENU if purpose is Purpose.FOOTER or length < _SHORT_REGION else None


def _zone_with_main_heading(
    purpose: Purpose, lines: Sequence[Line], inside_content: bool
) -> Zone | None:
    """An `h1` is the page's own heading, the site's name, or the sign of a wrapper."""
    if sum(len(line.text) for line in lines if line.is_prose) > _SHORT_REGION / 3:
        return None
    if purpose in (Purpose.NAVIGATION, Purpose.FOOTER):
        return Zone.MARGIN
    if purpose is Purpose.MARGIN and not inside_content:
        move((line for line in lines if line.is_links and not line.is_heading), Zone.MENU)
    return None
