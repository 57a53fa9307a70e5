"""The passage of a page that best shows why it matched, with the matched forms marked."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from indexer import Index, Occurrence, StoredText
from ranker.query.vocabulary import page_language

LENGTH = 220  # characters
ELLIPSIS = "…"
_LEAD = 70  # the most text shown before the first match
_SHORT_TEXT = 500  # a longer text is analysed only around its most promising spot
_MAX_ANALYSED = 2000
_MAX_OCCURRENCES = 60
_SECTIONS_TRIED = 8
_SENTENCE_ENDS = (". ", "? ", "! ", "। ", "。", "？", "！")

Marks = list[tuple[int, int]]


class Snippet(NamedTuple):
    text: str  # plain text, never HTML
    marks: Marks  # start and end of each matched form, ascending and apart


def make_snippet(
    index: Index, page: int, keys: Mapping[str, float], section: int | None
) -> Snippet:
    """`keys` are the query's terms with their weights; `section` is where to look first."""
    finder, language = index.analyser.finder, page_language(index, page)
    opening = ""
    for whole in filter(None, _passages(index.stored(page), index.pages.title(page), section)):
        if len(whole) <= _SHORT_TEXT:
            start, end = 0, len(whole)
        elif (offset := finder.best_place(whole, language, keys, LENGTH - _LEAD)) is not None:
            start, end = _stretch_around(whole, offset)
        else:  # an irregular form may still turn up, in the text most likely to hold one
            start, end = 0, 0 if opening else _MAX_ANALYSED
        text = " ".join(whole[start:end].split())
        if found := finder.find(text, language, keys):
            return _excerpt(text, found, keys, start > 0, end < len(whole))
        opening = opening or " ".join(whole[:_SHORT_TEXT].split())
    return _excerpt(opening, [], keys, False, False)


def mark_text(index: Index, page: int, text: str, keys: Mapping[str, float]) -> Marks:
    """Where the query's terms are in some text of the page, such as its title."""
    return _merged(index.analyser.finder.find(text, page_language(index, page), keys))


def _passages(stored: StoredText, title: str, best: int | None) -> Iterator[str]:
    """The texts to try, in order."""

    def text_of(number: int) -> str:
        _, heading, text = stored.sections[number]
        if not heading or heading in title:
            return text
        return f"{heading} – {text}" if text.strip() else heading

    if best is not None:
        yield text_of(best)
    yield stored.description
    for number in range(min(len(stored.sections), _SECTIONS_TRIED)):
        if number != best:
            yield text_of(number)
    yield stored.sections[0].heading


def _stretch_around(text: str, offset: int) -> tuple[int, int]:
    """Enough to choose an excerpt from, without half a word at its start."""
    start = max(offset - LENGTH, 0)
    if start:
        start = text.find(" ", start, start + _LEAD) + 1 or start
    return start, offset + LENGTH + _LEAD


def _excerpt(
    text: str, found: list[Occurrence], keys: Mapping[str, float], cut_before: bool, cut_after: bool
) -> Snippet:
    first, last = _densest(found, keys) if found else (0, 0)
    start = _start_before(text, first, last)
    end = _end_after(text, start, last)
    before = ELLIPSIS if start or cut_before else ""
    after = ELLIPSIS if end < len(text) or cut_after else ""
    shift = len(before) - start
    shown = [match for match in found if start <= match.start < end]
    marks = [(begin + shift, min(finish, end) + shift) for begin, finish in _merged(shown)]
    return Snippet(before + text[start:end] + after, marks)


def _densest(found: list[Occurrence], keys: Mapping[str, float]) -> tuple[int, int]:
    """The earliest stretch that holds the greatest weight of distinct terms, closest together."""
    if len(found) > _MAX_OCCURRENCES:
        found = sorted(sorted(found, key=lambda match: -keys[match.key])[:_MAX_OCCURRENCES])
    everything = {match.key for match in found}
    best_score, best = -1.0, (found[0].start, found[0].end)
    for at, (start, end, _) in enumerate(found):
        seen: set[str] = set()
        weight = 0.0
        for other in found[at:]:
            if other.end - start > LENGTH - _LEAD:
                break
            if other.key not in seen:
                seen.add(other.key)
                weight, end = weight + keys[other.key], max(end, other.end)
        score = weight * (1 - 0.1 * (end - start) / LENGTH) * (1 - 0.05 * (start > LENGTH - _LEAD))
        if score > best_score:
            best_score, best = score, (start, end)
        if seen == everything and end - start < _LEAD:
            break
    return best


def _start_before(text: str, first: int, last: int) -> int:
    """The start of the text or of a sentence if one is near, else of a word."""
    if last <= LENGTH - _LEAD // 2 or len(text) <= LENGTH:
        return 0
    earliest = max(min(first - _LEAD, len(text) - LENGTH), 0)
    ends = [(text.rfind(end, earliest, first), len(end)) for end in _SENTENCE_ENDS]
    at, width = max(ends)
    if at >= 0:
        return at + width
    return earliest and (text.find(" ", earliest, first) + 1 or earliest)


def _end_after(text: str, start: int, last: int) -> int:
    end = start + LENGTH
    if end >= len(text):
        return len(text)
    space = text.rfind(" ", max(last, end - _LEAD // 2), end + 1)
    return space if space >= 0 else end


def _merged(found: list[Occurrence]) -> Marks:
    marks: Marks = []
    for start, end, _ in found:
        if marks and start <= marks[-1][1]:
            marks[-1] = (marks[-1][0], max(end, marks[-1][1]))
        else:
            marks.append((start, end))
    return marks
