"""Groups a page's content lines into sections, and each section's text into runs."""

import re
from collections.abc import Container, Iterator, Sequence

from indexer.document import Field, InnerAnchor, Run, Section
from indexer.extraction.html.lines import EMPHASIS_DELIMITER, Line
from indexer.extraction.html.regions import move_to_abstract

_ABSTRACT_HEADING = re.compile(
    r"(?:abstract|summary|executive summary|tl;dr|résumé|resumen|resumo|zusammenfassung|abstrak"
    r"|samenvatting|аннотация|摘要|要旨):?",
    re.IGNORECASE,
)
_SECTIONS_SEARCHED_FOR_ABSTRACT = 3
_BODY, _EMPHASIS = Field.BODY, Field.EMPHASIS  # looked up once, not for every word


def split_into_sections(lines: Sequence[Line]) -> list[Section]:
    starts = [number for number, line in enumerate(lines) if line.anchor is not None]
    # An element around a heading may begin with a line that belongs to the section before.
    taken = {lines[start].anchor for start in starts}
    sections = []
    if opening := lines[: starts[0]] if starts else lines:
        sections.append(
            Section(runs=_runs(opening), inner_anchors=_inner_anchors(opening, 1, taken))
        )
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        heading, body = lines[start], lines[start + 1 : end]
        is_early = len(sections) < _SECTIONS_SEARCHED_FOR_ABSTRACT
        if is_early and _ABSTRACT_HEADING.fullmatch(heading.text):
            move_to_abstract(body)
        if heading.text or body:
            anchor = heading.anchor or ""
            inner = _inner_anchors(lines[start:end], 0, taken)
            sections.append(Section(anchor, heading.text, heading.field, _runs(body), inner))
    return sections or [Section()]


def _inner_anchors(
    lines: Sequence[Line], first: int, taken: Container[str | None]
) -> list[InnerAnchor]:
    return [
        InnerAnchor(number, identifier)
        for number, line in enumerate(lines, first)
        if line.ids
        for identifier in line.ids
        if identifier not in taken
    ]


def _runs(lines: Sequence[Line]) -> list[Run]:
    runs = []
    field = _BODY
    texts: list[str] = []
    for line in lines:
        if texts:
            texts.append("\n")
        if line.field is field and not line.delimited_text:
            texts.append(line.text)
            continue
        has_emphasis = line.delimited_text and line.field is _BODY
        pieces = (
            _emphasis_by_word(line.delimited_text) if has_emphasis else [(line.field, line.text)]
        )
        for piece_field, piece in pieces:
            if piece_field is not field and texts:
                runs.append(Run(field, "".join(texts)))
                texts.clear()
            field = piece_field
            texts.append(piece)
    if texts:
        runs.append(Run(field, "".join(texts)))
    return runs


def _emphasis_by_word(delimited_text: str) -> Iterator[tuple[Field, str]]:
    """Each word of a line with its field. A word is emphasised if most of its letters are."""
    is_open, separator = False, ""
    for word in delimited_text.split():
        is_emphasised = is_open
        if EMPHASIS_DELIMITER in word:
            pieces = word.split(EMPHASIS_DELIMITER)
            letters = [sum(map(str.isalnum, piece)) for piece in pieces]
            is_emphasised = 2 * sum(letters[not is_open :: 2]) > sum(letters)
            is_open ^= len(pieces) % 2 == 0
            word = "".join(pieces)
        if word:
            yield _EMPHASIS if is_emphasised else _BODY, separator + word
            separator = " "
