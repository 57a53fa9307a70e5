"""Numbers for tokens, so that each distinct token is analysed only once."""

import struct
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, starmap
from typing import NamedTuple

import numpy as np

from indexer.build.analysis.vocabulary import Vocabulary
from indexer.build.ragged import row_numbers, spans, starts_of
from indexer.index.strings import END, encode_all
from indexer.terms.analyser import Analyser, AnalyserSettings
from indexer.terms.shortcuts import names_in

LINE_END = "\0"  # the token that is numbered `BLOCK_BREAK`
BLOCK_BREAK = 0
FIELD_BREAK = 1
FIELD_BREAK_WIDTH = 100
LEXICON_LIMIT = 2_000_000  # tokens that a worker remembers between batches

pack = struct.Struct("i").pack
NUMBER_BYTES = len(pack(0))


def unpack(numbers: "bytes | bytearray | array[int]") -> np.ndarray:
    return np.frombuffer(numbers, np.intc)


class TokenNumbers(dict[str, bytes]):
    """The packed numbers of one language's tokens. Looking up a new token adds it.

    Most new tokens are known names among brackets and commas, and take the numbers of those.
    """

    def __init__(self, language: str, new: list[tuple[str, str]], numbers: Iterator[int]) -> None:
        super().__init__({LINE_END: pack(BLOCK_BREAK)})
        self._language, self._new, self._numbers = language, new, numbers

    def __missing__(self, token: str) -> bytes:
        names = names_in(token)
        if names[0] == token:
            self._new.append((token, self._language))
            numbers = self[token] = pack(next(self._numbers))
        else:
            numbers = self[token] = b"".join(map(self.__getitem__, names))
        return numbers


class Expansion(NamedTuple):
    """One item for each term of each token in a sequence."""

    token: np.ndarray  # index into the sequence
    term: np.ndarray  # number in the vocabulary
    offset: np.ndarray  # positions from the token's first


class Lexicon:
    """Grows as tokens are looked up. It serves one thread, across many batches.

    New tokens are analysed together, when first needed, and their terms kept in flat arrays.
    """

    def __init__(self, analyser: Analyser) -> None:
        self.analyser = analyser
        self._languages: dict[str, TokenNumbers] = {}
        self._new: list[tuple[str, str]] = []
        self._widths = array("i", [1, FIELD_BREAK_WIDTH])
        self._numbers = count(len(self._widths))
        self._term_counts = array("i", [0, 0])
        self._offsets = array("i")
        self._key_lengths = array("i")
        self._keys = bytearray()

    def __len__(self) -> int:
        return sum(map(len, self._languages.values()))

    def tokens_of(self, language: str) -> TokenNumbers:
        if language not in self._languages:
            self._languages[language] = TokenNumbers(language, self._new, self._numbers)
        return self._languages[language]

    def _analyse_new(self) -> None:
        terms: list[tuple[int, str]] = []
        for width, found in starmap(self.analyser.terms, self._new):
            self._widths.append(width)
            self._term_counts.append(len(found))
            terms += sorted(found) if width > 1 else found
        self._new.clear()
        keys = encode_all([key for _, key in terms])
        self._offsets.extend([offset for offset, _ in terms])
        self._key_lengths.extend(map(len, keys))
        self._keys += END.join([*keys, b""])

    def widths(self, tokens: np.ndarray) -> np.ndarray:
        self._analyse_new()
        return unpack(self._widths)[tokens]

    def expand(self, tokens: np.ndarray) -> tuple[Expansion, Vocabulary]:
        self._analyse_new()
        counts, key_lengths = unpack(self._term_counts), unpack(self._key_lengths)
        is_used = np.zeros(len(counts), bool)
        is_used[tokens] = True
        used = np.flatnonzero(is_used)
        items = spans(starts_of(counts)[used], counts[used])
        keys = np.frombuffer(self._keys, np.uint8)
        vocabulary = Vocabulary(keys, starts_of(key_lengths + 1)[items], key_lengths[items])

        first_items = np.empty(len(counts), np.int64)
        first_items[used] = starts_of(counts[used])[:-1]
        lengths = counts[tokens]
        found = spans(first_items[tokens], lengths)
        offsets = unpack(self._offsets)[items]
        expansion = Expansion(row_numbers(lengths), vocabulary.numbers[found], offsets[found])
        return expansion, vocabulary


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
