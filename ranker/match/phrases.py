"""Finds words side by side, or within a slop, from the index's positions."""

from collections.abc import Sequence

import numpy as np

from indexer import Index, Layer, QueryWord
from ranker.query.limits import MAX_POSITIONS, QueryTooLargeError

# A location is one integer: the page, the part of the page, the position. Parts lie so far apart
# that no slop reaches from a title into the text, or from one page into the next.
_TITLE, _DESCRIPTION, _TEXT = range(3)
_PART_SHIFT, _PAGE_SHIFT = 34, 36
_WIDEST_SLOP = 1 << 32
_PARTS_OF_FIELD = {"title": _TITLE, "description": _DESCRIPTION}
_NOWHERE = np.iinfo(np.int64).max


class PhraseFinder:
    """Serves one query, whose phrases share a limit on their work."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._locations: dict[tuple[tuple[str, ...], str], np.ndarray] = {}
        self._compared = 0

    def pages(
        self, words: Sequence[QueryWord], slop: int, field: str, candidates: np.ndarray
    ) -> np.ndarray:
        """Which of the candidate pages have the words in a row.

        As in Lucene, the slop is how far the words may be moved in all: the distance between
        the most and the least displaced of them. Swapping two words takes 2.
        """
        found = np.zeros(self._index.page_count, bool)
        if not candidates.any():
            return found
        locations = [self._locate(word, field) for word in words]
        rarest_first = sorted(range(len(words)), key=lambda at: len(locations[at]))
        # A match starts where its least displaced word would put the phrase's first.
        for lead in rarest_first if slop else rarest_first[:1]:
            self._spend(len(locations[lead]))
            open_pages = (candidates & ~found)[locations[lead] >> _PAGE_SHIFT]
            starts = locations[lead][open_pages] - words[lead].position
            starts = self._completed(starts, words, locations, min(slop, _WIDEST_SLOP))
            found[(starts + words[lead].position) >> _PAGE_SHIFT] = True
        return found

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

    def _locate(self, word: QueryWord, field: str) -> np.ndarray:
        if (word.keys, field) not in self._locations:
            pages, positions = self._occurrences(word)
            self._spend(len(pages))
            table = self._index.pages
            part = np.where(positions < table.title_length[pages], _TITLE, _DESCRIPTION)
            part[positions >= table.text_start[pages]] = _TEXT
            locations = pages << _PAGE_SHIFT | part.astype(np.int64) << _PART_SHIFT | positions
            if field in ("heading", "definition"):
                locations = locations[self._in_heading(pages, positions)]
            elif field != "all":
                locations = locations[part == _PARTS_OF_FIELD.get(field, _TEXT)]
            self._locations[word.keys, field] = np.sort(locations, kind="stable")
        return self._locations[word.keys, field]

    def _occurrences(self, word: QueryWord) -> tuple[np.ndarray, np.ndarray]:
        index = self._index
        all_pages, all_positions = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        for key in word.keys:
            if key[0] == Layer.EXACT or (term := index.terms.find(key)) < 0:
                continue
            pages, positions = index.positions(term)
            if key[0] == Layer.PART and Layer.EXACT + word.form in word.keys:
                # The word with other accents, rather than a piece of some longer name.
                exact = index.terms.find(Layer.EXACT + word.form)
                spelt_so = np.isin(pages, index.text.of(exact)[0] if exact >= 0 else [])
                pages, positions = pages[spelt_so], positions[spelt_so]
            all_pages.append(pages)
            all_positions.append(positions)
        return np.concatenate(all_pages), np.concatenate(all_positions)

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
