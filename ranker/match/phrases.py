"""Finds words side by side, or within a slop, from the index's positions."""

from collections.abc import Sequence

import numpy as np

from indexer import Layer, QueryWord
from ranker.match.reader import Reader, TermIn
from ranker.query.limits import MAX_POSITIONS, QueryTooLargeError

# A location is one integer: the page's row among the candidates, the part of the page, the
# position. Parts lie so far apart that no slop reaches from a title into the text, or from one page
# into the next.
_TITLE, _DESCRIPTION, _TEXT = range(3)
_PART_SHIFT, _PAGE_SHIFT = 34, 36
_WIDEST_SLOP = 1 << 32
_PARTS_OF_FIELD = {"title": _TITLE, "description": _DESCRIPTION}
_NOWHERE = np.iinfo(np.int64).max


class PhraseFinder:
    """Serves one query, whose phrases share a limit on their work."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._index = reader.index
        self._compared = 0

    def pages(
        self, words: Sequence[QueryWord], slop: int, field: str, candidates: np.ndarray
    ) -> np.ndarray:
        """Which of the candidate pages have the words in a row.

        As in Lucene, the slop is how far the words may be moved in all: the distance between
        the most and the least displaced of them. Swapping two words takes 2.
        """
        if not len(candidates):
            return candidates
        distinct = {word.keys: word for word in words}
        # One word in quotes is that word alone. Beside others it may be part of a compound.
        compounding = self._index.analyser.compounding if len(words) > 1 else ()
        parts = tuple(f"{Layer.PART}{language}:" for language in compounding)
        terms = {keys: self._terms(word, candidates, parts) for keys, word in distinct.items()}
        if not slop and field == "all":
            phrase = [(word.position, terms[word.keys]) for word in words]
            if quickly := self._reader.in_a_row(phrase, candidates):
                self._spend(quickly.positions_read)
                return quickly.pages
        located = {keys: self._locate(own, field, candidates) for keys, own in terms.items()}
        locations = [located[word.keys] for word in words]
        rarest_first = sorted(range(len(words)), key=lambda at: len(locations[at]))
        found = np.zeros(len(candidates), bool)
        # A match starts where its least displaced word would put the phrase's first.
        for lead in rarest_first if slop else rarest_first[:1]:
            self._spend(len(locations[lead]))
            open_pages = ~found[locations[lead] >> _PAGE_SHIFT]
            starts = locations[lead][open_pages] - words[lead].position
            starts = self._completed(starts, words, locations, min(slop, _WIDEST_SLOP))
            found[(starts + words[lead].position) >> _PAGE_SHIFT] = True
        return candidates[found]

    def _completed(
        self, starts: np.ndarray, words: Sequence[QueryWord], locations: list[np.ndarray], slop: int
    ) -> np.ndarray:
        """The starts from which each word has an occurrence of its own within the slop."""
        repeats: dict[str, list[int]] = {}
        for at, word in enumerate(words):
            repeats.setdefault(word.keys[0], []).append(at)
        for same_word in repeats.values():
            taken = starts - 1
            for at in same_word:
                if not len(starts) or not len(locations[at]):
                    return starts[:0]
                self._spend(len(starts))
                expected = starts + words[at].position
                following = np.searchsorted(locations[at], np.maximum(expected, taken + 1))
                last = len(locations[at]) - 1
                taken = np.where(
                    following > last, _NOWHERE, locations[at][np.minimum(following, last)]
                )
                near = taken <= expected + slop
                starts, taken = starts[near], taken[near]
        return starts

    def _locate(self, terms: list[TermIn], field: str, candidates: np.ndarray) -> np.ndarray:
        found = [self._reader.positions(term, pages) for term, pages in terms]
        pages, positions = np.concatenate([np.zeros((2, 0), np.int64), *found], axis=1)
        self._spend(len(pages))
        table = self._index.pages
        part = (positions >= table.title_length[pages]).astype(np.int64)
        part[positions >= table.text_start[pages]] = _TEXT
        locations = candidates.searchsorted(pages) << _PAGE_SHIFT | part << _PART_SHIFT | positions
        if field in ("heading", "definition"):
            locations = locations[self._in_heading(pages, positions)]
        elif field != "all":
            locations = locations[part == _PARTS_OF_FIELD.get(field, _TEXT)]
        return np.sort(locations, kind="stable")

    def _terms(
        self, word: QueryWord, candidates: np.ndarray, parts: tuple[str, ...]
    ) -> list[TermIn]:
        """Keys that start with one of `parts` count wherever they are."""
        reader, exact = self._reader, Layer.EXACT + word.form
        found = []
        for key in word.positioned_keys:
            for term in reader.terms((key,)):
                among = candidates
                if key[0] == Layer.PART and exact in word.keys and not key.startswith(parts):
                    # The word with other accents, rather than a piece of some longer name.
                    among = reader.holding(reader.terms((exact,)), "all", candidates)
                found.append(TermIn(term, among))
        return found

    def _in_heading(self, pages: np.ndarray, positions: np.ndarray) -> np.ndarray:
        sections = self._index.sections
        owners = np.repeat(np.arange(self._index.page_count), np.diff(sections.first))
        starts = owners.astype(np.int64) << _PAGE_SHIFT | sections.start
        locations = pages << _PAGE_SHIFT | positions
        section = np.searchsorted(starts, locations, side="right") - 1
        return np.asarray(
            (section >= 0) & (locations < starts[section] + sections.heading_length[section])
        )

    def _spend(self, positions: int) -> None:
        self._compared += positions
        if self._compared > MAX_POSITIONS:
            raise QueryTooLargeError(
                f"The query's phrases need more than {MAX_POSITIONS:,} comparisons. "
                "Use fewer phrases of common words, or a smaller slop."
            )
