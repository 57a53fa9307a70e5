"""Chooses the place in a page at which a hit opens, and the fragment that leads there."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice
from operator import itemgetter
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from indexer import Field, Index, StoredText, anchor_hash
from ranker.cache import lazy
from ranker.collect.collector import Collector
from ranker.present.names import Name
from ranker.present.text_fragments import text_directive
from ranker.query.vocabulary import page_language
from ranker.rescore.occurrences import Occurrences, proximity_query

TITLE = -1
"""Stands for the page as a whole, among the numbers of its sections."""
NEAR = 1000
"""A place within this many characters after an anchor is on the screen that the anchor opens."""
_JUST_BELOW = 300  # a place so near its heading is opened with the heading
_REACH = 150  # characters within which the query's words count as standing together
_HEADED_FIT = 1.0  # a section's text alone cannot fit better than this
_TITLED_FIT = 1.3  # a title fits better only if it is the query's words and little else
_COMMENT = Field.COMMENT.value  # NumPy is slow to compare with an enum's member
_COMMENT_WEIGHT = 1e-6
_LEAST_FIT = 0.05  # as a share of the best on the page
_CLOSE_FIT = 0.7
_MAX_FITS = 5
_MAX_LINES_COMPARED = 20
_MAX_DEFINED_WORDS = 3
_SECTIONS_SEARCHED = 8
_IN_NAME = re.compile(r"\w")
_LINE = itemgetter(0)
_FRAGMENT_SAFE = "!$&'()*+,-./:;=?@_~"
_SCROLLED_KINDS = ("html", "text")


class Place(NamedTuple):
    section: int
    offset: int | None = None  # in the section's text; None is the heading
    is_start: bool = True  # the answer starts here, rather than lying around here


TOP = Place(TITLE)


class Fit(NamedTuple):
    section: int
    value: float


class Places:
    """For the pages of one list of hits."""

    def __init__(self, collector: Collector, pages: list[int]) -> None:
        self._collector = collector
        self._index = collector.index
        self._pages = pages

    @lazy
    def keys(self) -> dict[str, float]:
        """The query's terms, each with its importance."""
        return self._collector.request.vector.keys()

    @lazy
    def fits(self) -> dict[int, list[Fit]]:
        """Each page's sections that fit the query, best first. Comments do if nothing else does."""
        collector, index = self._collector, self._index
        best: dict[int, list[Fit]] = {page: [] for page in self._pages}
        query = proximity_query(collector.request.vector)
        if not query:
            return best
        pages = np.array(sorted(self._pages), np.int64)
        if collector.compiled:
            fit = collector.compiled.measure(pages, query)[1]
        else:
            fit = Occurrences(index, pages, query).section_fit
        ends = index.sections.first[pages + 1].astype(np.int64)
        counts = ends - index.sections.first[pages] + 1
        stops = counts.cumsum()
        starts = stops - counts
        fit[stops[index.sections.heading_field[ends - 1] == _COMMENT] - 1] *= _COMMENT_WEIGHT
        most = np.maximum.reduceat(fit, starts)
        fit[starts] = np.where(fit[starts] > _TITLED_FIT, most, fit[starts])  # and it wins the tie
        good = (fit > (most * _LEAST_FIT).repeat(counts)).nonzero()[0]
        rows = starts.searchsorted(good, "right") - 1
        good = good[np.lexsort([-fit[good], rows])]
        kept = np.arange(len(rows)) - rows.searchsorted(rows) < _MAX_FITS
        good, rows = good[kept], rows[kept]
        columns = pages[rows].tolist(), (good - starts[rows] - 1).tolist(), fit[good].tolist()
        for page, number, value in zip(*columns, strict=True):
            best[page].append(Fit(number, value))
        return best

    def of(self, page: int, title: str, url: str) -> Place:
        """The first of: what the query names, where links with its text lead, what fits it best."""
        stored, fits = self._index.stored(page), self.fits[page]
        place = self._named(stored, title, url, fits) or self._linked(page, stored)
        if place is None and fits and fits[0].value <= _HEADED_FIT:
            place = _defining_line(stored, fits, self._name.text)
        if place is None or is_comment(self._index, page, place.section):
            place = self._fitting(page, stored, fits)
        return place

    def fragment(self, page: int, place: Place) -> str:
        """What follows the `#`, escaped."""
        if place.section == TITLE:
            return ""
        stored = self._index.stored(page)
        anchor, distance = _anchor_before(stored, place)
        fragment = _escaped(anchor)
        pages = self._index.pages
        if distance > NEAR and pages.kinds[pages.kind[page]] in _SCROLLED_KINDS:
            fragment += _directive(stored, place)
        return fragment

    def other_sections(self, page: int, place: Place) -> list[tuple[str, str]]:
        """The heading and fragment of those that fit nearly as well, and have their own anchor."""
        sections, fits = self._index.stored(page).sections, self.fits[page]
        return [
            (sections.heading(number), _escaped(anchor))
            for number, value in fits
            if number not in (TITLE, place.section)
            and value > fits[0].value / 2
            and (anchor := sections.anchor(number))
            and sections.start(number) - sections.anchor_start(number) <= NEAR
        ]

    @lazy
    def _name(self) -> Name:
        """The query as typed, with the best guess in place of each word that the site lacks."""
        request = self._collector.request
        typed = " ".join([part.text for part in request.plan.sought if not part.synonym])
        for word in request.vector.words:
            guesses = [term.guess for term in word.terms if term.guess]
            if guesses and len(guesses) == len(word.terms):
                best = max(guesses, key=lambda guess: guess.weight)
                covered = r"\W*".join(map(re.escape, best.covers))
                if found := re.search(rf"(?<!\w){covered}(?!\w)", typed, re.IGNORECASE):
                    typed = typed[: found.start()] + best.form + typed[found.end() :]
        return Name(typed)

    @lazy
    def _linked_anchors(self) -> dict[int, int]:
        return self._index.links.fragments.named(self._name.text, self._pages)

    def _named(self, stored: StoredText, title: str, url: str, fits: list[Fit]) -> Place | None:
        """`enum` is the page of that title, but `Enum` the class that it defines."""
        name = self._name
        is_page = name.of_page(title, url)
        if is_page and not name.is_call and name.text in title:
            return TOP
        named = name.in_page(stored)
        if named and (not is_page or named.naming.same_case):
            return _at_line(stored, named.section, named.line)
        if is_page:
            return TOP
        rest = name.beyond(title)
        if rest and fits and fits[0].section == TITLE and fits[0].value > _HEADED_FIT:
            return TOP  # the title has the rest with another ending
        if rest and (named := rest.in_page(stored)):
            return _at_line(stored, named.section, named.line)
        return TOP if rest and not rest.text else None

    def _linked(self, page: int, stored: StoredText) -> Place | None:
        if (wanted := self._linked_anchors.get(page)) is None:
            return None
        for number in range(len(stored.sections)):
            for line, anchor in stored.sections.anchors(number):
                if anchor_hash(anchor) == wanted:
                    return _at_line(stored, number, line)
        return None

    def _fitting(self, page: int, stored: StoredText, fits: list[Fit]) -> Place:
        if fits and fits[0].section == TITLE:
            return TOP
        if defined := self._defined_by_word(stored, fits):
            return defined
        if fits and fits[0].value > _HEADED_FIT:
            return Place(fits[0].section)
        finder, language = self._index.analyser.finder, page_language(self._index, page)
        # Terms without positions, such as a wildcard's, fit no section and are searched for.
        first = range(min(len(stored.sections), _SECTIONS_SEARCHED))
        for number in [fits[0].section] if fits else first:
            text = stored.sections.text(number)
            if fits and len(text) <= _JUST_BELOW:
                return Place(number, 0, is_start=False)
            offset = _as_written(text, self._name.text) if fits else None
            if offset is None:
                offset = finder.best_place(text, language, self.keys, _REACH)
            if offset is not None or fits:
                return Place(number, offset or 0, is_start=False)
        return TOP

    def _defined_by_word(self, stored: StoredText, fits: list[Fit]) -> Place | None:
        """For `jit setting`, the definition of `jit` is better than that of `jit_cost`."""
        if len(fits) > 1 and len(words := self._name.text.split()) > 1:
            for number, value in fits:
                if number != TITLE and value > _CLOSE_FIT * fits[0].value:
                    name, bracket, _ = stored.sections.heading(number).partition("(")
                    if bracket and name.strip() in words:
                        return Place(number)
        return None


def is_comment(index: Index, page: int, section: int) -> bool:
    if section == TITLE:
        return False
    field: int = index.sections.heading_field.item(index.sections.first.item(page) + section)
    return field == _COMMENT


def _at_line(stored: StoredText, section: int, line: int) -> Place:
    if not line:
        return Place(section)
    text = stored.sections.text(section)
    return Place(section, len(text) - len(text.split("\n", line - 1)[-1]))


def _defining_line(stored: StoredText, fits: list[Fit], name: str) -> Place | None:
    """A cell that holds the name alone, or a signature. One with an id of its own is preferred."""
    if not name or name.count(" ") >= _MAX_DEFINED_WORDS:
        return None
    first = None
    for section, _ in fits:
        if section == TITLE or (at := (text := stored.sections.text(section)).find(name)) < 0:
            continue
        for offset in islice(_lines_starting(text, name, at), _MAX_LINES_COMPARED):
            rest = text[offset + len(name) : offset + len(name) + 2]
            is_option = name[0] == "-" and rest[:1] in "=[, "
            if is_option or rest[:1] in ("", "\n", "(") or rest in (" (", ": ", " –", " —"):
                anchors, line = stored.sections.anchors(section), text.count("\n", 0, offset) + 1
                if anchors[bisect_right(anchors, line, key=_LINE) - 1].line == line:
                    return Place(section, offset)
                if rest[:1] != "(":  # a call with no id is an example
                    first = first or Place(section, offset)
    return first


def _as_written(text: str, words: str) -> int | None:
    """Where a text first has the words just so, unless that is within a longer name."""
    at = text.find(words) if words else -1
    end = at + len(words)
    return None if at < 0 or _IN_NAME.search(text[at - 1 : at] + text[end : end + 1]) else at


def _lines_starting(text: str, start: str, first_occurrence: int) -> Iterator[int]:
    if not first_occurrence:
        yield 0
    at = max(first_occurrence - 1, 0)
    while at := text.find("\n" + start, at) + 1:
        yield at


def _anchor_before(stored: StoredText, place: Place) -> tuple[str, int]:
    """The nearest anchor, and about how many characters lie between it and the place."""
    sections, section, offset = stored.sections, place.section, place.offset or 0
    own = sections.anchor(section)
    distance = offset + sections.start(section) - sections.anchor_start(section)
    wants_nearer = distance > _JUST_BELOW or (offset and place.is_start) or not own
    if wants_nearer and len(anchors := sections.anchors(section)) > 1:
        line = 0 if place.offset is None else sections.text(section).count("\n", 0, offset) + 1
        if last := bisect_right(anchors, line, key=_LINE) - 1:
            line = anchors[last].line
            outermost = anchors[bisect_left(anchors, line, 1, key=_LINE)]
            return outermost.id, offset - (_at_line(stored, section, line).offset or 0)
    return own, distance


@lru_cache(maxsize=4096)
def _escaped(anchor: str) -> str:
    return quote(anchor, _FRAGMENT_SAFE)


def _directive(stored: StoredText, place: Place) -> str:
    heading, text = stored.sections.heading(place.section), stored.sections.text(place.section)
    if heading and not place.offset:
        return text_directive(f"{heading}\n{text}", 0, lambda *_: True)
    return text_directive(text, place.offset or 0, partial(stored.occurs_before, place.section))
