"""Cuts a page's text into passages, each with its location and its anchors."""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from web.static_site.pages import PublishedPages
from web.static_site.pieces import batches

_PASSAGE = 2500  # characters
_LINE = re.compile(rf"[^\n]{{0,{_PASSAGE}}}(?:\n|$)|[^\n]{{1,{_PASSAGE}}} |[^\n]{{{_PASSAGE}}}")
_POSITION = re.compile(r"[^\W\u0e00-\U0010ffff]+|\w")


class Passage(NamedTuple):
    """A section, or a stretch of a long one."""

    location: int  # in a long section, estimated from the share of its words before it
    heading: str
    text: str
    anchors: list[tuple[int, str]]  # by offset in the text; one before the text is negative
    is_first: bool  # of its section

    @property
    def size(self) -> int:
        return len(self.heading) + len(self.text) + sum(len(id) + 8 for _, id in self.anchors) + 20


def passages_of(pages: PublishedPages, page: int) -> Iterator[Passage]:
    index, sections = pages.index, pages.index.stored(page).sections
    rows = slice(index.sections.first[page], index.sections.first[page + 1])
    positions = [*index.sections.start[rows].tolist(), int(index.pages.text_end[page])]
    for number, (own, heading, text) in enumerate(sections):
        location = int(pages.start[page]) + positions[number]
        anchors = [(sections.anchor_start(number) - sections.start(number) - 1, own)]
        if inner := sections.anchors(number)[1:]:
            lines = [-1, 0, *accumulate(len(line) + 1 for line in text.split("\n"))]
            anchors += [(lines[min(line, len(lines) - 1)], id) for line, id in inner]
        if len(text) <= _PASSAGE:
            yield Passage(location, heading, text, anchors, True)
            continue
        parts = ["".join(run) for run in batches(_LINE.findall(text), len, _PASSAGE)]
        words = [*accumulate(len(_POSITION.findall(part)) for part in (heading, *parts))]
        scale, start = (positions[number + 1] - positions[number]) / max(words[-1], 1), 0
        for part, before in zip(parts, words, strict=False):
            earlier = [anchor for anchor in anchors if anchor[0] < start]
            within = [anchor for anchor in anchors if 0 <= anchor[0] - start < len(part)]
            near = [(at - start, id) for at, id in (earlier[-1:] if start else earlier) + within]
            at = location + (round(before * scale) if start else 0)
            yield Passage(at, heading, part, near, not start)
            start += len(part)
