"""Numbers the tokens and the terms of a batch, so that each distinct token is analysed once."""

import struct
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count, starmap
from typing import NamedTuple

import numpy as np

from indexer.analysis.analyser import Analyser, AnalyserSettings
from indexer.analysis.terms import Layer
from indexer.analysis.tokeniser import names_in
from indexer.index.strings import END, encode_all
from indexer.ragged import is_first, row_numbers, spans, starts_of

LINE_END = "\0"  # the token that is numbered `BLOCK_BREAK`
BLOCK_BREAK = 0
FIELD_BREAK = 1
FIELD_BREAK_WIDTH = 100
MAX_LEXICON_TOKENS = 600_000  # that a worker remembers between batches, in about 200 MB

pack = struct.Struct("i").pack
NUMBER_BYTES = len(pack(0))

_STEP = 7  # bytes compared in one round; an eighth says how many are left
_KEPT_BITS = np.array([(1 << 64) - (1 << 64 - 8 * n) for n in range(_STEP + 1)], np.uint64)


def unpack(numbers: "bytes | bytearray | array[int]") -> np.ndarray:
    return np.frombuffer(numbers, np.intc)


class TokenNumbers(dict[str, bytes]):
    """The packed numbers of one language's tokens. Looking up a new token adds it.

    Most new tokens are known names with punctuation, such as `(self,`, and re-use their numbers.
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


class Vocabulary:
    """The terms that one batch uses, numbered in key order."""

    def __init__(self, keys: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> None:
        """`starts` and `lengths` pick keys out of the bytes in `keys`. A key may recur."""
        self.numbers, examples = rank_strings(keys, starts, lengths)  # of each picked key
        starts, sizes = starts[examples], lengths[examples] + 1
        self.arrays = {"terms": keys[spans(starts, sizes)], "terms.starts": starts_of(sizes)}
        self._layers = keys[starts]

    def __len__(self) -> int:
        return len(self._layers)

    def in_layer(self, layer: Layer) -> np.ndarray:
        matches: np.ndarray = self._layers == ord(layer)
        return matches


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
        """How many positions each token takes."""
        self._analyse_new()
        return unpack(self._widths).take(tokens)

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
    if len(lexicon) < MAX_LEXICON_TOKENS:
        _idle[settings] = lexicon


def forget_lexicon() -> None:
    _idle.clear()


def rank_strings(
    data: np.ndarray, starts: np.ndarray, lengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The number of each string among the sorted distinct ones, and a string for each number.

    This is a radix sort: each round orders the strings that are still tied by their next bytes.
    """
    padded = np.append(data, np.zeros(8, np.uint8))
    eight_bytes = np.ndarray(len(data) + 1, ">u8", padded, strides=(1,))
    order = np.arange(len(starts))
    differs = order == 0  # from the string before it in `order`
    tied, depth = order.copy(), 0
    while len(tied):
        strings, groups = order[tied], np.cumsum(differs[tied], dtype=np.uint32)
        left = lengths[strings] - depth
        chunks = eight_bytes[starts[strings] + depth] & _KEPT_BITS[np.minimum(left, _STEP)]
        chunks |= np.minimum(left, _STEP + 1).astype(np.uint64)
        within = np.lexsort([*_digits(chunks), *_digits(groups)])
        order[tied] = strings[within]
        differs[tied] = first = is_first(groups, chunks[within])
        is_alone = first & np.append(first[1:], True)
        tied, depth = tied[~is_alone & (left[within] > _STEP)], depth + _STEP
    numbers = np.empty(len(order), np.int32)
    numbers[order] = np.cumsum(differs) - 1
    return numbers, order[differs]


def _digits(numbers: np.ndarray) -> list[np.ndarray]:
    """16 bits at a time, lowest first: numpy sorts those in linear time."""
    return [(numbers >> shift).astype(np.uint16) for shift in range(0, 8 * numbers.itemsize, 16)]
