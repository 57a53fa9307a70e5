"""The passage at which a hit opens, with the matched forms marked."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from indexer import Index, Occurrence, StoredText
from ranker.present.places import NEAR, TITLE, Place, is_comment
from ranker.query.vocabulary import page_language

LENGTH = 220  # characters
ELLIPSIS = "…"
_LEAD = 70  # the most text shown before the first match
_MAX_HEADING_LENGTH = 120  # so that a long signature leaves room for what it does
_MAX_OCCURRENCES = 60
_TO_SENTENCE_END = re.compile(r".*(?:[.?!।] |[。？！])")
_SENTENCE = re.compile(r"[^\W\d] [^\W\d]+[.?!।](?!\S)|[。？！]|(?: [^\W\d]+){7}")
_LABEL_LENGTH = 15  # beside the title, as in "git(1) Manual Page"

Marks = list[tuple[int, int]]


class Snippet(NamedTuple):
    text: str  # plain text, never HTML
    marks: Marks  # start and end of each matched form, ascending and apart


def make_snippet(
    index: Index, page: int, title: str, keys: Mapping[str, float], place: Place
) -> Snippet:
    """`keys` are the query's terms with their weights."""
    finder, language = index.analyser.finder, page_language(index, page)
    stored = index.stored(page)
    if place.section == TITLE:
        opening = ""
        for whole in filter(None, _openings(index, page, title)):
            text = " ".join(whole[: 2 * LENGTH + _LEAD].split())
            if (found := finder.find(text, language, keys)) and found[0].end <= LENGTH + _LEAD:
                return _excerpt(text, found, keys, False, len(whole) > 2 * LENGTH + _LEAD)
            opening = opening or text
        if not opening:
            opening = stored.sections.heading(0)[:LENGTH]
            return Snippet(opening, mark_text(index, page, opening, keys))
        return _excerpt(opening, [], keys, False, False)
    if place.is_start:
        whole = _text_from(stored, place, title)
        text = " ".join(whole[: LENGTH + 1].split())
        found = finder.find(text, language, keys)
        return _cut(text, found, 0, 0, False, len(whole) > LENGTH + 1)
    whole = stored.sections.text(place.section)
    start, end = _stretch_around(whole, place.offset or 0)
    text = whole[start:end] if start else _headed(stored, place.section, title, whole[:end])
    text = " ".join(text.split())
    return _excerpt(text, finder.find(text, language, keys), keys, start > 0, end < len(whole))


def mark_text(index: Index, page: int, text: str, keys: Mapping[str, float]) -> Marks:
    """Where the query's terms are in some text of the page, such as its title."""
    return _merged(index.analyser.finder.find(text, page_language(index, page), keys))


def _openings(index: Index, page: int, title: str) -> Iterator[str]:
    """What may stand for the page as a whole, sentences first: all is on the first screen."""
    stored = index.stored(page)
    yield stored.description
    wholes, sentences = [], []
    for number in range(len(stored.sections)):
        if is_comment(index, page, number) or stored.sections.start(number) > NEAR:
            break
        text = stored.sections.text(number)[:NEAR]
        wholes.append(_headed(stored, number, title, text))
        if sentence := _SENTENCE.search(text):
            start = text.rfind("\n", 0, sentence.start()) + 1
            sentences.append(text[start:] if start else wholes[-1])
            yield sentences[-1]
    says_more = [text for text in wholes if len(text.replace(title, "")) > _LABEL_LENGTH]
    yield from (text for text in says_more or wholes if text not in sentences)


def _text_from(stored: StoredText, place: Place, title: str) -> str:
    text = stored.sections.text(place.section)
    if place.offset:
        return text[place.offset : place.offset + NEAR]
    # Terms that share one definition, and a heading above its first subheading, have no text.
    if not text and place.section + 1 < len(stored.sections):
        following = place.section + 1
        text = _headed(stored, following, title, stored.sections.text(following))
    return _headed(stored, place.section, title, text[:NEAR]) or stored.sections.heading(
        place.section
    )


def _headed(stored: StoredText, section: int, title: str, text: str) -> str:
    heading = stored.sections.heading(section)
    if not heading or heading in title:
        return text
    if not text or text.isspace():
        return heading
    if len(heading) > _MAX_HEADING_LENGTH:
        heading = heading[:_MAX_HEADING_LENGTH].rsplit(" ", 1)[0] + ELLIPSIS
    return f"{heading} – {text}"


def _stretch_around(text: str, offset: int) -> tuple[int, int]:
    """Enough to choose an excerpt from, without half a word at its start."""
    start = max(offset - (LENGTH - _LEAD), 0)
    if start:
        start = text.find(" ", start, start + _LEAD) + 1 or start
    return start, offset + 2 * LENGTH


def _excerpt(
    text: str, found: list[Occurrence], keys: Mapping[str, float], cut_before: bool, cut_after: bool
) -> Snippet:
    # The end of a cut text is only there to fill up an excerpt that starts before it.
    early = [match for match in found if match.start <= len(text) - LENGTH] if cut_after else found
    has_choice = found and (cut_before or len(text) > LENGTH)
    first, last = _densest(early or found[:1], keys) if has_choice else (0, 0)
    opens = not cut_before and (last <= LENGTH - _LEAD // 2 or len(text) <= LENGTH)
    start = 0 if opens else _start_before(text, first)
    return _cut(text, found, start, last, cut_before, cut_after)


def _cut(
    text: str, found: list[Occurrence], start: int, last: int, cut_before: bool, cut_after: bool
) -> Snippet:
    end = _end_after(text, start, last, cut_after)
    before = ELLIPSIS if start or cut_before else ""
    after = ELLIPSIS if end < len(text) or cut_after else ""
    shift = len(before) - start
    marks = [
        (begin + shift, min(finish, end) + shift)
        for begin, finish in _merged(found)
        if start <= begin < end
    ]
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


def _start_before(text: str, first: int) -> int:
    """The start of a sentence if one is near, else of a word."""
    earliest = max(min(first - _LEAD, len(text) - LENGTH), 0)
    if before := _TO_SENTENCE_END.match(text, earliest, first):
        return before.end()
    return earliest and (text.find(" ", earliest, first) + 1 or earliest)


def _end_after(text: str, start: int, last: int, cut_after: bool) -> int:
    end = min(start + LENGTH, len(text))
    if end == len(text) and not cut_after:
        return end
    space = text.rfind(" ", max(last, end - _LEAD // 2), end + 1)
    return space if space >= 0 else end


def _merged(found: list[Occurrence]) -> Marks:
    marks: Marks = []
    for start, end, _ in found:
        if not marks or start > marks[-1][1]:
            marks.append((start, end))
        elif end > marks[-1][1]:
            marks[-1] = (marks[-1][0], end)
    return marks
