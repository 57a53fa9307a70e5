"""The other ways to write a word of a query. Pages are indexed as they are written.

variants.toml holds the tables and rules, so that a search in the browser can apply them too.
"""

import re
import tomllib
from collections import defaultdict
from functools import cache
from itertools import permutations, product
from pathlib import Path
from typing import NotRequired, TypedDict

from indexer.analysis.languages import stemmer

_HIRAGANA = "".join(map(chr, range(ord("ぁ"), ord("ゖ") + 1)))
_KATAKANA = "".join(map(chr, range(ord("ァ"), ord("ヶ") + 1)))
_OTHER_KANA = str.maketrans(_HIRAGANA + _KATAKANA, _KATAKANA + _HIRAGANA)


class _Entry(TypedDict):
    rules: list[list[str]]
    spellings: NotRequired[str]
    forms: NotRequired[str]
    ambiguous: NotRequired[str]


class Variants:
    """One language's entry in variants.toml, which says what each table means."""

    def __init__(self, entry: _Entry, language: str) -> None:
        self._stem = stemmer(language)
        self._rules = [(re.compile(pattern), others) for pattern, *others in entry["rules"]]
        self._by_stem: dict[str, list[str]] = defaultdict(list)
        self._by_word: dict[str, list[str]] = defaultdict(list)
        for word, other in _pairs(entry.get("spellings", "")):
            self._by_stem[self._stem(word)].append(other)
        for word, other in _pairs(entry.get("forms", "")):
            self._by_word[word].append(other)
        self.ambiguous = frozenset(entry.get("ambiguous", "").split())

    def of(self, word: str) -> list[str]:
        """A rule may make a word that does not exist, which then finds nothing."""
        found = [*self._by_stem.get(self._stem(word), ()), *self._by_word.get(word, ())]
        for pattern, others in self._rules:
            if pattern.search(word):
                found += [pattern.sub(other, word, 1) for other in others]
        return found


@cache
def variants_in(language: str) -> Variants | None:
    entry = variant_entries().get(language)
    return Variants(entry, language) if entry else None


def kana_spellings(pair: str) -> list[str]:
    """A pair of characters as it is typed, and then with each kana in the other syllabary."""
    choices = [dict.fromkeys((character, character.translate(_OTHER_KANA))) for character in pair]
    return ["".join(spelling) for spelling in product(*choices)]


def _pairs(groups: str) -> list[tuple[str, ...]]:
    return [pair for group in groups.split() for pair in permutations(group.split("/"), 2)]


@cache
def variant_entries() -> dict[str, _Entry]:
    return tomllib.loads(Path(__file__).with_name("variants.toml").read_text(encoding="utf-8"))
