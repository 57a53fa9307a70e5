"""The site's vocabulary as repair needs it: which words are like this one, and how much used.

It is read one initial at a time, so that a single search reads little of it.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from indexer import Field, Index, Layer, QueryWord, Role
from ranker.cache import once_each
from ranker.query.vocabulary import NearWords, commonest, is_word

SEPARATORS = "_-."
MAX_CANDIDATES = 32
"""Of the words that start alike, only those on most pages are weighed."""
HEADING_USE = 20.0
"""A page that has a word in a heading counts as this many that only mention it."""
STRAY_PAGES = 3
STRAY_RATIO = 30
"""A stray word is taken for the site's own slip beside a word on so many times as many pages."""
_STRAY_LETTERS = 5

HEADINGS = [Field.TITLE, Field.HEADING1, Field.HEADING2, Field.HEADING3, Field.DEFINITION]
_NUMBER = re.compile(r"\d+")
_EXACT, _STOP = Layer.EXACT.value, Layer.STOP.value
_END_OF_ALPHABETS = "\u2e80"  # the ideographs start here, and they are too many to try


def letters_of(text: str) -> str:
    for separator in SEPARATORS:
        text = text.replace(separator, "")
    return text


class _Shelf:
    """The words and names that start with one character."""

    def __init__(self, index: Index, initial: str) -> None:
        ranges = [index.terms.prefix_range(layer + initial) for layer in (_EXACT, _STOP)]
        self.words = [key[1:] for terms in ranges for key in index.terms.keys(terms)]
        self._starts = index.text.starts[ranges[0].start : ranges[0].stop + 1]

    @cached_property
    def common(self) -> list[str]:
        """The words that a stray one may be a slip for."""
        return [self.words[at] for at in np.flatnonzero(np.diff(self._starts) >= STRAY_RATIO)]

    @cached_property
    def near(self) -> NearWords:
        return NearWords(self.words)

    @cached_property
    def by_letters(self) -> dict[str, str]:
        """The spellings of each run of letters, with spaces between them."""
        found: dict[str, str] = {}
        all_letters = letters_of(" ".join(self.words)).split(" ")
        for word, letters in zip(self.words, all_letters, strict=False):
            found[letters] = f"{found[letters]} {word}" if letters in found else word
        return found


class Lexicon:
    """Takes and gives words in their folded form. Threads may share it."""

    def __init__(self, index: Index) -> None:
        self.index = index
        self._shelves = _shelves(index)
        self._stop_terms = _stop_terms(index)
        self._total_uses = _total_uses(index)

    def words(self, text: str) -> list[QueryWord]:
        """The words of a text, without its names and their pieces."""
        found = self.index.analyser.query_words(text, self.index.languages)
        return [word for word in found if word.role is Role.WORD]

    def term(self, form: str) -> int:
        """The term of a word or name that the site writes just so, or -1."""
        exact = self.index.terms.find(_EXACT + form)
        return exact if exact >= 0 else self._stop_terms.get(form, -1)

    def lacks(self, word: QueryWord) -> bool:
        """Whether a search for it finds nothing, with any ending and as part of any name."""
        return not word.is_stop and all(self.index.terms.find(key) < 0 for key in word.keys)

    def is_rare(self, form: str) -> bool:
        """Whether it is a word that so few pages have that it may be a slip of theirs."""
        if len(form) < _STRAY_LETTERS or not form.isalpha() or (term := self.term(form)) < 0:
            return False
        starts = self.index.text.starts.data
        return 0 < starts[term + 1] - starts[term] <= STRAY_PAGES

    def by_letters(self, initial: str) -> dict[str, str]:
        return self._shelf(initial).by_letters

    def spellings(self, form: str) -> list[str]:
        """The words and names that differ from this one in their separators at most."""
        letters = letters_of(form).replace(" ", "")
        initials = dict.fromkeys([*form[:1], *letters[:1], "_"])
        names = [name for at in initials for name in self.by_letters(at).get(letters, "").split()]
        # 311 is not 3.11.
        return [n for n in names if n == form or _NUMBER.findall(n) == _NUMBER.findall(form)]

    def near(self, form: str, edits: int) -> list[str]:
        """The words so many edits away. A slip in the first letter must be the only one."""
        shelf = self._shelf(form[0])
        found = [shelf.words[at] for far, at in shelf.near.within(edits, form) if far == edits]
        if edits == 1:
            found += (other for other in self._other_starts(form) if self.term(other) >= 0)
        return [word for word in dict.fromkeys(found) if is_word(word)]

    def common_near(self, form: str) -> list[str]:
        """The common words with the same initial that are one edit away. Quicker than `near`."""
        if not (common := self._shelf(form[0]).common):
            return []
        from rapidfuzz.distance import OSA
        from rapidfuzz.process import extract

        found = extract(form, common, scorer=OSA.distance, score_cutoff=1, limit=None)
        return [word for word, distance, _ in found if distance]

    def starting_with(self, start: str) -> list[str]:
        """Longer words, or longer names if the start is that of a name such as `os.path`."""
        terms, is_name = commonest(self.index, start, 2 * MAX_CANDIDATES), not is_word(start)
        forms = (self.index.terms.key(term)[1:] for term, _ in terms)
        found = (form for form in forms if form != start and (is_name or is_word(form)))
        return [*islice(found, MAX_CANDIDATES)]

    def use(self, form: str, context: np.ndarray | None = None) -> float:
        """How much the site uses a word or name, on all pages or on those of a `context`."""
        if (term := self.term(form)) < 0:
            return 0.0
        if context is None and (total := self._total_uses.item(term)):
            return float(total)
        pages, codes = self.index.text.of(term)
        uses = _use_of_code(self.index).take(codes)
        if context is not None:
            return float(uses @ context.take(pages))
        total = self._total_uses[term] = uses.sum()
        return float(total)

    def uses(self, words: Sequence[QueryWord]) -> np.ndarray | None:
        """Each page's use of the one of these words that it uses least, with any ending.

        Stop words and words that the site lacks do not count. None if there are no others.
        """
        least = None
        for word in words:
            uses = np.zeros(self.index.page_count, np.float32)
            keys = (key for key in word.keys if key[0] == Layer.STEM)
            for term in map(self.index.terms.find, keys):
                if term >= 0:
                    pages, codes = self.index.text.of(term)
                    uses[pages] = _use_of_code(self.index).take(codes)
            if uses.any():
                least = uses if least is None else np.minimum(least, uses)
        return least

    def is_in_a_heading(self, form: str) -> bool:
        if (term := self.term(form)) < 0:
            return False
        return bool(_use_of_code(self.index).take(self.index.text.of(term)[1]).max(initial=0) > 1)

    def _shelf(self, initial: str) -> _Shelf:
        if (shelf := self._shelves.get(initial)) is None:
            shelf = _Shelf(self.index, initial)
            # Queries can bring any character, so an empty shelf is kept only for one of the few.
            if shelf.words or initial.isascii():
                self._shelves[initial] = shelf
        return shelf

    def _other_starts(self, form: str) -> Iterator[str]:
        yield form[1:]
        yield form[1::-1] + form[2:]
        for initial in _initials(self.index):
            yield initial + form
            if initial != form[0]:
                yield initial + form[1:]


_shelves: Callable[[Index], dict[str, _Shelf]] = once_each(lambda _: {})


@once_each
def _use_of_code(index: Index) -> np.ndarray:
    in_heading = index.text.counts[:, HEADINGS].any(axis=1)
    return np.where(in_heading, np.float32(HEADING_USE), np.float32(1))


@once_each
def _total_uses(index: Index) -> np.ndarray:
    """By term, filled in as each is first asked for."""
    return np.zeros(len(index.terms), np.float32)


@once_each
def _stop_terms(index: Index) -> dict[str, int]:
    terms = index.terms.prefix_range(_STOP)
    return {key[1:]: term for term, key in zip(terms, index.terms.keys(terms), strict=True)}


@once_each
def _initials(index: Index) -> list[str]:
    """The letters that the site's words start with."""
    terms, found = index.terms, []
    left = terms.prefix_range(_EXACT)
    while left and "" < (initial := terms.key(left.start)[1:2]) < _END_OF_ALPHABETS:
        found.append(initial)
        left = range(terms.prefix_range(_EXACT + initial).stop, left.stop)
    return [initial for initial in found if initial.isalpha()]
