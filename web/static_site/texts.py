"""Writes the table of the pages' texts, in which a hit needs one piece however long its page is."""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from crawler import Progress
from indexer import fold
from web.static_site.pages import PublishedPages
from web.static_site.pieces import Pieces, batches

_PASSAGE = 2500  # characters, as is the size below
_TEXTS_PIECE = 16_000
_LINE = re.compile(rf"[^\n]{{0,{_PASSAGE}}}(?:\n|$)|[^\n]{{1,{_PASSAGE}}} |[^\n]{{{_PASSAGE}}}")
_POSITION = re.compile(r"[^\W\u0e00-\U0010ffff]+|\w")
_WORD = re.compile(r"[\w\u0300-\u036f]+")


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


class _Chunk(NamedTuple):
    location: int
    size: int
    content: dict[str, Any]


def write_texts(pages: PublishedPages, pieces: Pieces, progress: Progress) -> dict[str, Any]:
    keys, names = [], []
    for batch in batches(_chunks(pages, progress), lambda chunk: chunk.size, _TEXTS_PIECE):
        keys.append(batch[0].location)
        names.append(pieces.add([chunk.content for chunk in batch]))
    return {"keys": keys, "pieces": names}


def written_forms(pages: PublishedPages) -> dict[str, str]:
    """By a word's folded form, the first spelling with accents. English words are left plain."""
    index = pages.index
    words: dict[str, None] = {}
    for page in pages.shown:
        if index.languages[index.pages.language[page]] != "en":
            texts = (f"{each.heading} {each.text}" for each in index.stored(page).sections)
            text = " ".join([index.pages.title(page), *texts]).replace("İ", "i").lower()
            words |= dict.fromkeys(_WORD.findall(text))
    firsts = {fold(word): word for word in reversed(words)}
    return {form: word for form, word in firsts.items() if form != word}


def _chunks(pages: PublishedPages, progress: Progress) -> Iterator[_Chunk]:
    for done, page in enumerate(pages.shown, 1):
        start, card = int(pages.start[page]), pages.card(page)
        runs = [*batches(_passages(pages, page), lambda passage: passage.size, _TEXTS_PIECE)]
        for number, run in enumerate(runs or [[]]):
            location = run[0].location if number else start
            description = "" if number else pages.index.stored(page).description
            content = {
                "location": location,
                "card": card,
                "description": description,
                "passages": run,
            }
            size = sum(passage.size for passage in run) + len(str(card)) + len(description)
            yield _Chunk(location, size, content)
        progress("Writing pages", done, len(pages.shown))


def _passages(pages: PublishedPages, page: int) -> Iterator[Passage]:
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
