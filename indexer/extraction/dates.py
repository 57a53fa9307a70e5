"""The date that a page's own text gives it: a "last edited" line, a `<time>` or a byline."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from crawler import parse_date
from indexer.document import Field
from indexer.extraction.conventions import EDITED_WORDS, MONTHS, PUBLISHED_WORDS
from indexer.extraction.html.layout import Layout
from indexer.extraction.html.lines import Line, Zone

_EDITED, _PUBLISHED = re.compile(EDITED_WORDS), re.compile(PUBLISHED_WORDS)
_MONTH = re.compile("|".join(f"({starts})" for starts in MONTHS))
_YEAR_FIRST = re.compile(r"(?P<year>\d{4}) ?[-/.年] ?(?P<month>\d\d?) ?[-/.月] ?(?P<day>\d\d?)")
_DAY_FIRST = re.compile(
    r"\b(?P<day>\d\d?)(?:st|nd|rd|th|er)?[. ]+(?:de )?(?P<month>[^\W\d]{3,}|(?<=\.)\d\d?(?=\.))"
    r"[., ]+(?:de )?(?P<year>\d{4})"
)
_MONTH_FIRST = re.compile(
    r"\b(?P<month>[^\W\d]{3,})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})"
)
_SLASHED = re.compile(r"\b\d\d?/\d\d?/\d{4}")
_MAX_LINE_LENGTH = 200
_LINES_AT_EACH_END = 150  # menus may stand between the text and its footer
_BYLINE_LINES = 3
_OF_OTHERS = (Field.COMMENT, Field.QUOTED)


def written_date(layout: Layout) -> tuple[int, str] | None:
    """The date, and where it was found."""
    lines = layout.lines
    if len(lines) > 2 * _LINES_AT_EACH_END:
        lines = lines[:_LINES_AT_EACH_END] + lines[-_LINES_AT_EACH_END:]
    dated = [
        line
        for line in lines
        if ("20" in line.text or "19" in line.text) and len(line.text) <= _MAX_LINE_LENGTH
    ]
    for date in _dates_after(_EDITED, dated):
        return date, "its “last edited” line"
    for date in _times(layout):
        return date, "its first <time>"
    for date in _dates_after(_PUBLISHED, dated):
        return date, "its byline"
    return None


def _dates_after(words: re.Pattern[str], lines: Sequence[Line]) -> Iterator[int]:
    # The site's own line stands in a footer. One amid the text may speak of something else.
    for line in sorted(lines, key=lambda line: line.zone is not Zone.MENU):
        is_own = line.field not in _OF_OTHERS and words.search(line.text.lower())
        if is_own and (date := date_in(line.text)) is not None:
            yield date


def _times(layout: Layout) -> Iterator[int]:
    """The dates of the `<time>` elements, but for those of comments and teasers."""
    lines = layout.lines
    start = next((n for n, line in enumerate(lines) if line.zone is not Zone.MENU), 0)
    # One in a menu far above the content comes last.
    for number, text in sorted(layout.times, key=lambda time: time[0] < start - _BYLINE_LINES):
        is_own = number >= len(lines) or lines[number].field not in _OF_OTHERS
        if is_own and (date := parse_date(text)) is not None:
            yield date


@lru_cache(maxsize=1024)
def date_in(text: str) -> int | None:
    """The first date in a line of text, to the day."""
    for pattern in (_YEAR_FIRST, _DAY_FIRST, _MONTH_FIRST):
        for found in pattern.finditer(text.lower()):
            name = _MONTH.match(found["month"])
            month = name.lastindex if name else found["month"]
            if str(month).isdecimal():
                date = parse_date(f"{found['year']}-{month:0>2}-{found['day']:0>2}")
                if date is not None:
                    return date
    slashed = _SLASHED.search(text)
    return parse_date(slashed[0]) if slashed else None
