"""What a typed word may have been meant as. docs/repair.md gives the rules.

This is a noisy channel: a reading is as likely as the site's use of it, times the chance of typing
it this way.
"""

from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from math import sqrt
from typing import NamedTuple

import numpy as np

from indexer import QueryWord
from ranker.cache import lazy
from ranker.query.tree import Phrase, Site
from ranker.rewrite.lexicon import SEPARATORS, Lexicon
from ranker.rewrite.slips import LETTERS_PER_EDIT, is_sure, most_edits, slip_chance

MAX_PHRASES = 4
"""So many phrases are looked for on the pages for one word."""
MAX_PAGES_READ = 300
"""A phrase is looked for on the pages that use its words most."""
ELSEWHERE = 0.002
"""What a use counts on a page that lacks the query's other words."""

# Chances, beside 1 for a likely slip or a space left out.
OTHER_SEPARATOR = 4.0
STILL_TYPING = 100.0
STOPPED_SHORT = 0.1
EACH_LETTER_LEFT = 0.8


class Reason(StrEnum):
    RESPELT = "other separators"
    CORRECTED = "spelling"
    SPLIT = "typed as one word"
    JOINED = "typed apart"
    COMPLETED = "unfinished"
    AS_TYPED = "as typed"


class Reading(NamedTuple):
    form: str
    reason: Reason
    likelihood: float


class Speller:
    """Reads one place in a query, in the light of the words `before` and `after` it."""

    def __init__(
        self,
        lexicon: Lexicon,
        site: Site,
        before: Sequence[QueryWord] = (),
        after: Sequence[QueryWord] = (),
    ) -> None:
        self._lexicon = lexicon
        self._site = site
        self._before, self._after = before, after
        self._phrases_left = MAX_PHRASES

    def read(self, form: str, *, is_last: bool = False, partial: bool = False) -> list[Reading]:
        """The readings of a word that the site lacks, the likeliest first."""
        readings = [*self.respellings(form)]
        edits = most_edits(form)
        if is_last and (partial or edits):
            completions = [*self.completions(form, STILL_TYPING if partial else STOPPED_SHORT)]
            if completions and form[-1] in SEPARATORS:
                return best_first(completions)
            readings += completions
        if edits:
            readings += self._corrections(form, 1)
            readings += self._splits(form, best_first(readings)[:1])
            readings = best_first(readings) or best_first(self._loose_splits(form))
        if not readings and edits > 1:
            readings += self._corrections(form, 2)
        return best_first(readings)

    def respellings(self, form: str, reason: Reason = Reason.RESPELT) -> Iterator[Reading]:
        for name in self._lexicon.spellings(form):
            if name != form:
                yield Reading(name, reason, OTHER_SEPARATOR * self.use(name))

    def completions(self, start: str, chance: float = 1.0) -> Iterator[Reading]:
        for form in self._lexicon.starting_with(start):
            rest = EACH_LETTER_LEFT ** (len(form) - len(start))
            yield Reading(form, Reason.COMPLETED, chance * rest * self.use(form))

    def _corrections(self, form: str, edits: int) -> Iterator[Reading]:
        """Where the typed word may well be right, its correction must fit its neighbours."""
        readings = (
            Reading(word, Reason.CORRECTED, slip_chance(form, word) * self.use(word))
            for word in self._lexicon.near(form, edits)
        )
        for reading in best_first(readings):
            if (edits == 1 and is_sure(form, reading.form)) or self._fits(reading.form):
                yield reading

    def use(self, form: str) -> float:
        """The root keeps the commonest words from winning every time."""
        return sqrt(self._lexicon.use(form, self._context))

    def use_in_a_row(self, text: str) -> float:
        """The use of several words on the pages that have them side by side."""
        uses = self._uses_together(text)
        pages = np.flatnonzero(uses)
        if len(pages) > MAX_PAGES_READ:
            pages = np.sort(pages[np.argsort(-uses[pages], kind="stable")[:MAX_PAGES_READ]])
        return sqrt(uses[self._site.matching(Phrase(text), pages)].sum())

    def _use_together(self, text: str) -> float:
        return sqrt(self._uses_together(text).sum())

    def _uses_together(self, text: str) -> np.ndarray:
        uses = self._lexicon.uses(self._lexicon.words(text))
        if uses is None:
            uses = np.ones(self._lexicon.index.page_count, np.float32)
        return uses if self._context is None else uses * self._context

    @lazy
    def _context(self) -> np.ndarray | None:
        """What each page counts, by its use of the two words on either side."""
        uses = self._lexicon.uses([*self._before[-2:], *self._after[:2]])
        return None if uses is None else uses + np.float32(ELSEWHERE)

    def _splits(self, form: str, rivals: list[Reading]) -> Iterator[Reading]:
        """Two words that some page has side by side. Positions are read only if they may win."""
        least = rivals[0].likelihood if rivals else 0.0
        for parts in self._cuts(form):
            text = " ".join(parts)
            chance = 1 if "".join(parts) == form else OTHER_SEPARATOR
            if chance * self._use_together(text) > least and self._may_look():
                yield Reading(text, Reason.SPLIT, chance * self.use_in_a_row(text))

    def _loose_splits(self, form: str) -> Iterator[Reading]:
        """Two words that a separator divides, or that are too long to be in it by chance."""
        for parts in self._cuts(form):
            if "".join(parts) != form or min(map(len, parts)) >= LETTERS_PER_EDIT:
                yield Reading(" ".join(parts), Reason.SPLIT, self._use_together(" ".join(parts)))

    def _cuts(self, form: str) -> list[tuple[str, str]]:
        """The evenest first."""
        term, words = self._lexicon.term, self._lexicon.words
        cuts = dict.fromkeys(
            (form[:at].rstrip(SEPARATORS), form[at:].lstrip(SEPARATORS)) for at in range(len(form))
        )
        found = [
            parts
            for parts in cuts
            if all(len(part) > 1 and term(part) >= 0 for part in parts)
            and not all(word.is_stop for word in words(" ".join(parts)))
        ]
        return sorted(found, key=lambda parts: -min(map(len, parts)))[:MAX_PHRASES]

    def _fits(self, form: str) -> bool:
        """Whether a page has it beside one of its neighbours in the query, if it has any."""
        phrases = [*self._phrases_around(form)]
        return not phrases or any(
            self._may_look() and self.use_in_a_row(phrase) for phrase in phrases
        )

    def _phrases_around(self, form: str) -> Iterator[str]:
        """From the word to the nearest on each side that is no stop word."""
        for words, step in ((self._before, -1), (self._after, 1)):
            phrase = [form]
            for word in words[::step]:
                phrase.append(word.form)
                if not word.is_stop:
                    yield " ".join(phrase[::step])
                    break

    def _may_look(self) -> bool:
        self._phrases_left -= 1
        return self._phrases_left >= 0


def best_first(readings: Iterable[Reading]) -> list[Reading]:
    """Each form once, and none that has no likelihood."""
    ranked = sorted((each for each in readings if each.likelihood), key=lambda r: -r.likelihood)
    best: dict[str, Reading] = {}
    for reading in ranked:
        best.setdefault(reading.form, reading)
    return [*best.values()]
