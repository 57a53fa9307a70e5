"""Decides which of a page's lines are its content."""

from collections.abc import Sequence

from indexer.document import Field
from indexer.reading.html.lines import Line, Zone
from indexer.reading.template.template import Template


def separate_content(lines: Sequence[Line], template: Template) -> None:
    """Move every line that is not content to `Zone.MENU`."""
    menu, kept = Zone.MENU, Zone.KEPT
    candidates = [line for line in lines if line.zone is not menu and line.zone is not kept]
    repeated = list(template.lines_in(candidates))
    if len(repeated) == sum(bool(line.text) for line in candidates):
        # This page has nothing else to say, so what others repeat of it is its own.
        repeated = [line for line in repeated if line.is_links or line.zone is Zone.MARGIN]
    for line in repeated:
        line.zone = menu
    _sift_margin([line for line in candidates if line.zone is not menu])


def _sift_margin(lines: Sequence[Line]) -> None:
    """Of a margin, keep sentences with their headings, and the page's only main heading."""
    margin = [line for line in lines if line.zone is Zone.MARGIN]
    if not margin:
        return
    content = [line for line in lines if line.zone is not Zone.MARGIN and line.text]
    needs_heading = not any(line.field is Field.HEADING1 for line in content)
    next_is_kept = False
    for line in reversed(margin):
        if line.field is Field.HEADING1:
            is_kept = needs_heading and not line.is_links
        elif line.is_heading:
            is_kept = next_is_kept
        else:
            is_kept = line.is_prose or not (content or line.is_links)
        if not is_kept:
            line.zone = Zone.MENU
        next_is_kept = is_kept
