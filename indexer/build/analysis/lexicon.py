"""Numbers for tokens and terms, so that each distinct token is analysed only once."""

import struct
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from indexer.build.ragged import row_numbers, spans, string_arrays
from indexer.terms.analyser import Analyser, AnalyserSettings
from indexer.terms.keys import Layer
from indexer.terms.shortcuts import names_in

LINE_END = "\0"  # the token that is numbered `BLOCK_BREAK`
BLOCK_BREAK = 0
FIELD_BREAK = 1
FIELD_BREAK_WIDTH = 100
LEXICON_LIMIT = 1_500_000  # tokens and terms that a worker remembers between batches


pack = struct.Struct("i").pack
NUMBER_BYTES = len(pack(0))


def unpack(numbers: bytes | bytearray) -> np.ndarray:
    return np.frombuffer(numbers, np.intc)


class TokenNumbers(dict[str, bytes]):
    """The packed numbers of one language's tokens. Looking up a new token adds it.

    Most new tokens are known names among brackets and commas, and take the numbers of those.
    """

    def __init__(self, add: Callable[[str], int]) -> None:
        super().__init__({LINE_END: pack(BLOCK_BREAK)})
        self._add = add

    def __missing__(self, token: str) -> bytes:
        names = names_in(token)
        if names[0] == token:
            numbers = self[token] = pack(self._add(token))
        else:
            numbers = self[token] = b"".join(map(self.__getitem__, names))
        return numbers


class Expansion(NamedTuple):
    """One item for each term of each token in a sequence."""

    token: np.ndarray  # index into the sequence
    term: np.ndarray
    offset: np.ndarray  # positions from the token's first


class Vocabulary:
    """The terms that one batch uses, renumbered in key order."""

    def __init__(self, all_keys: list[str], terms: np.ndarray) -> None:
        used = np.flatnonzero(np.bincount(terms)).tolist()
        used.sort(key=all_keys.__getitem__)
        self.numbers = np.full(len(all_keys), -1, np.int32)  # by the lexicon's number
        self.numbers[used] = np.arange(len(used))
        self.arrays = string_arrays("terms", [all_keys[term] for term in used])
        self._layers = self.arrays["terms"][self.arrays["terms.starts"][:-1]]

    def __len__(self) -> int:
        return len(self._layers)

    def in_layer(self, layer: Layer) -> np.ndarray:
        return self._layers == ord(layer)


class Lexicon:
    """Grows as tokens are looked up. It serves one thread, across many batches."""

    def __init__(self, analyser: Analyser) -> None:
        self.analyser = analyser
        self._languages: dict[str, TokenNumbers] = {}
        self._term_numbers: dict[str, int] = defaultdict(count().__next__)
        self._widths = array("i", [1, FIELD_BREAK_WIDTH])
        self._starts = array("i", [0, 0, 0])
        self._terms = array("i")
        self._offsets = array("i")

    def __len__(self) -> int:
        return sum(map(len, self._languages.values())) + len(self._term_numbers)

    def tokens_of(self, language: str) -> TokenNumbers:
        if language not in self._languages:
            self._languages[language] = TokenNumbers(partial(self._add, language))
        return self._languages[language]

    def _add(self, language: str, token: str) -> int:
        width, terms = self.analyser.terms(token, language)
        if terms:
            offsets, keys = zip(*(sorted(terms) if width > 1 else terms), strict=True)
            self._offsets.extend(offsets)
            self._terms.extend(map(self._term_numbers.__getitem__, keys))
        self._starts.append(len(self._terms))
        self._widths.append(width)
        return len(self._widths) - 1

    def widths(self, tokens: np.ndarray) -> np.ndarray:
        return np.frombuffer(self._widths, np.intc)[tokens]

    def expand(self, tokens: np.ndarray) -> Expansion:
        starts = np.frombuffer(self._starts, np.intc)
        lengths = np.diff(starts)[tokens]
        items = spans(starts[tokens], lengths)
        terms = np.frombuffer(self._terms, np.intc)[items]
        return Expansion(row_numbers(lengths), terms, np.frombuffer(self._offsets, np.intc)[items])

    def vocabulary(self, terms: np.ndarray) -> Vocabulary:
        return Vocabulary(list(self._term_numbers), terms)


_idle: dict[AnalyserSettings, Lexicon] = {}


@contextmanager
def borrow_lexicon(settings: AnalyserSettings) -> Iterator[Lexicon]:
    """The lexicon that this process's last task left, or a new one if another thread has it."""
    lexicon = _idle.pop(settings, None) or Lexicon(Analyser(settings))
    yield lexicon
    forget_lexicon()
    if len(lexicon) < LEXICON_LIMIT:
        _idle[settings] = lexicon


def forget_lexicon() -> None:
    _idle.clear()
