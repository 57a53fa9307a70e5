"""Finds where a text holds given terms, by the same rules that indexed it.

Analysing a whole text is slow, so it is first searched for probes. A probe is a substring that
nearly every word with the term contains, and only the tokens around its matches are analysed.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import filterfalse, islice
from typing import NamedTuple

import regex

from indexer.analysis.languages import snowball_language
from indexer.analysis.terms import Layer, fold, normalise, term_text
from indexer.analysis.tokeniser import UNSPACED, Unit, cut

_MOST_REMEMBERED = 100_000  # tokens, some 40 MB
_LONGEST_TOKEN = 500
_MOST_TRIES = 40  # of one probe, which may be a part of many other words
_MOST_PLACES = 8
_REST_OF_TOKEN = re.compile(r"\S{0,100}")
# Written as what it is not, since a wide range takes milliseconds to compile.
_MAY_BE_UNSPACED = re.compile("[^\x00-\u0dff\u1200-\u177f\u1800-\u2e7f]")
_UNSPACED_RUN = regex.compile(rf"(?:{UNSPACED}\p{{M}}*)+", regex.V1)

MOST_PROBED_KEYS = 200


class Occurrence(NamedTuple):
    start: int
    end: int
    key: str


class TermFinder:
    """Remembers the tokens that it has analysed, so most cost one look-up. Thread-safe."""

    def __init__(self, keys_of: Callable[[Unit, str], list[str]]) -> None:
        self._keys_of = keys_of
        self._languages: dict[str, dict[str, list[Occurrence]]] = {}

    def find(self, text: str, language: str, keys: Collection[str]) -> list[Occurrence]:
        """In the order of the text."""
        found: list[Occurrence] = []
        if not text.isascii() and _MAY_BE_UNSPACED.search(text):
            found += _unspaced_occurrences(text, keys)
            text = _UNSPACED_RUN.sub(lambda run: " " * len(run[0]), text)
        can_probe = language == "en" and len(keys) <= MOST_PROBED_KEYS
        tokens = english_suspects(text, keys) if can_probe else set(text.split())
        known = self._analysed(tokens, snowball_language(language))
        for token in tokens:
            if wanted := [span for span in known[token] if span.key in keys]:
                for at in _places(token, text):
                    found += [Occurrence(at + start, at + end, key) for start, end, key in wanted]
        return sorted(found)

    def best_place(
        self, text: str, language: str, weights: Mapping[str, float], reach: int
    ) -> int | None:
        """Roughly where the weightiest term has most of the others within `reach` characters.

        A long text is searched, not analysed, so an irregular form may be missed.
        """
        plain = searchable(text, ascii_only=language == "en" and "".join(weights).isascii())
        present = [item for item in weighed_probes((*weights.items(),)) if item[0] in plain]
        best, best_weight, everything = None, 0.0, sum([weight for _, weight in present])
        for probe, _ in present:
            for at in islice(self._hits(text, plain, probe, language, weights), _MOST_PLACES):
                near = plain[max(at - reach, 0) : at + reach]
                weight = sum([weight for other, weight in present if other in near])
                if weight == everything:
                    return at
                if weight > best_weight:
                    best, best_weight = at, weight
            if best is not None:
                break
        return best

    def _hits(
        self, text: str, plain: str, probe: str, language: str, keys: Collection[str]
    ) -> Iterator[int]:
        """The places of a probe that prove to lie in a token with one of the terms."""
        language, end = snowball_language(language), 0
        is_certain = not probe.isascii() and _UNSPACED_RUN.match(probe)
        for _ in range(_MOST_TRIES):
            if (at := plain.find(probe, end)) < 0:
                return
            token = text[max(at - 100, 0) : at + 1].rsplit(maxsplit=1)[-1][:-1]
            rest = _REST_OF_TOKEN.match(text, at)[0]  # type: ignore[index]
            token, end = token + rest, at + (len(probe) if is_certain else len(rest))
            if is_certain or self._holds(token, language, keys):
                yield at

    def _holds(self, token: str, language: str, keys: Collection[str]) -> bool:
        return any(span.key in keys for span in self._analysed({token}, language)[token])

    def first(self, text: str, language: str, key: str) -> str | None:
        """How the text writes a term."""
        found = self.find(text, language, (key,))
        return normalise(text[found[0].start : found[0].end]) if found else None

    def _analysed(self, tokens: set[str], language: str) -> dict[str, list[Occurrence]]:
        known = self._languages.setdefault(language, {})
        if new := tokens.difference(known):
            if sum(map(len, list(self._languages.values()))) > _MOST_REMEMBERED:
                # Replaced, not emptied: another thread may be reading it.
                known, new = {}, tokens
                self._languages = {language: known}
            known.update({token: self._spans(token, language) for token in new})
        return known

    def _spans(self, token: str, language: str) -> list[Occurrence]:
        token = token[:_LONGEST_TOKEN]
        normal = normalise(token)
        spans: list[Occurrence] = []
        for unit in cut(normal)[1]:
            span = (unit.start, unit.end) if normal == token else _original_span(token, unit)
            spans += [Occurrence(*span, key) for key in self._keys_of(unit, language)]
        return spans


def _original_span(token: str, unit: Unit) -> tuple[int, int]:
    """Where a unit of the normalised token lies in the token as written."""

    def normal_length(length: int) -> int:
        return len(normalise(token[:length]))

    lengths = range(len(token) + 1)
    start = bisect_right(lengths, unit.start, key=normal_length) - 1
    end = max(
        bisect_left(lengths, unit.end, key=normal_length),
        bisect_right(lengths, unit.end, key=normal_length) - 1,
    )
    return start, min(end, len(token))


def _places(token: str, text: str) -> Iterator[int]:
    at = text.find(token)
    while at >= 0:
        end = at + len(token)
        if (at == 0 or text[at - 1].isspace()) and (end == len(text) or text[end].isspace()):
            yield at
        at = text.find(token, end)


def _unspaced_occurrences(text: str, keys: Collection[str]) -> Iterator[Occurrence]:
    """Every pair of such characters is a term, so plain search finds what analysis would."""
    for key in keys:
        characters = term_text(key)
        if not _UNSPACED_RUN.match(characters):
            continue
        # Normalising splits the Thai and Lao vowel AM in two.
        written = characters.replace("\u0e4d\u0e32", "\u0e33").replace("\u0ecd\u0eb2", "\u0eb3")
        written = written.replace("\u0e4d", "\u0e33").replace("\u0ecd", "\u0eb3")
        for found in re.finditer(re.escape(written), text):
            yield Occurrence(*found.span(), key)


class _FoldedCharacters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        folded = fold(chr(code))
        self[code] = folded if len(folded) == 1 else chr(code)
        return self[code]


_FOLDED = _FoldedCharacters()


@lru_cache(maxsize=4096)
def probe_of(key: str) -> str:
    """What a word with this term nearly always holds. `happy` and `hoping` lack a stem's end."""
    text = term_text(key)
    is_stemmed = key[0] in (Layer.STEM, Layer.PART) and key[1] != ":"
    return text[:-1] if is_stemmed and len(text) > 2 and text[-1] in "eily" else text


@lru_cache(maxsize=64)
def weighed_probes(weights: tuple[tuple[str, float], ...]) -> list[tuple[str, float]]:
    """The probes of the weightiest terms, weightiest and then longest first."""
    heaviest = sorted(weights, key=lambda item: (-item[1], item[0]))[:MOST_PROBED_KEYS]
    probes = {probe_of(key): weight for key, weight in reversed(heaviest)}
    return sorted(probes.items(), key=lambda item: (-item[1], -len(item[0]), item[0]))


def searchable(text: str, *, ascii_only: bool) -> str:
    """The text folded so that each character keeps its place. `ascii_only` is much quicker."""
    is_remembered = len(text) in _LENGTHS_REMEMBERED
    return (_remembered if is_remembered else _searchable)(text, ascii_only)


def _searchable(text: str, ascii_only: bool) -> str:
    if ascii_only or text.isascii():
        return text.encode("ascii", "replace").lower().decode()
    return text.translate(_FOLDED)


# The longest sections are tables of contents and the like, which match query after query.
_LENGTHS_REMEMBERED = range(20_000, 2_000_000)
_remembered = lru_cache(maxsize=8)(_searchable)


def english_suspects(text: str, keys: Iterable[str]) -> set[str]:
    """The tokens of an English text that may hold one of the terms."""
    tokens = text.split()
    suspects = set() if text.isascii() else set(filterfalse(str.isascii, tokens))
    closed_up = _closed_up(" ".join(tokens).lower())
    for probe in _shortest_probes(tuple(keys)):
        at = closed_up.find(probe)
        while at >= 0:
            suspects.add(tokens[closed_up.count(" ", 0, at)])
            at = closed_up.find(probe, at + len(probe))
    return suspects


@lru_cache(maxsize=64)
def _shortest_probes(keys: tuple[str, ...]) -> list[str]:
    """Whatever holds `running` also holds `run`."""
    shortest: list[str] = []
    for probe in sorted({_closed_up(probe_of(key)) for key in keys} - {""}, key=len):
        if not any(map(probe.__contains__, shortest)):
            shortest.append(probe)
    return shortest


def _closed_up(text: str) -> str:
    return text.replace("-", "").replace(".", "").replace(",", "").replace("'", "")
