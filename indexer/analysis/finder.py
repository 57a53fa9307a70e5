"""Finds where a text holds given terms, by the same rules that indexed it.

Analysing a whole text is slow, so it is first searched for probes. A probe is a substring that
nearly every word with the term contains, and only the tokens around its matches are analysed.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import filterfalse, islice, starmap
from typing import NamedTuple

import regex

from indexer.analysis.compounds import may_be_part
from indexer.analysis.languages import stemming_language
from indexer.analysis.terms import Layer, fold, normalise, term_text
from indexer.analysis.tokeniser import UNSPACED, Unit, cut

_MAX_CACHED_TOKENS = 100_000  # tokens, some 40 MB
_MAX_TOKEN_LENGTH = 500
_MAX_PROBE_MATCHES = 40  # checked for one probe, which may be part of many other words
_MAX_CANDIDATE_OFFSETS = 8
_REST_OF_TOKEN = re.compile(r"\S{0,100}")
# A negated class, because the wide ranges that it matches would take milliseconds to compile.
_MAY_BE_UNSPACED = re.compile("[^\x00-\u0dff\u1200-\u177f\u1800-\u2e7f]")
_UNSPACED_RUN = regex.compile(rf"(?:{UNSPACED}\p{{M}}*)+", regex.V1)
_MAY_BE_FOLDED = re.compile("[^\x00-\x7f–—‘’“”→]")
_LOWER_CASE_AND_SPACES = bytes(32 if chr(code).isspace() else code for code in range(256)).lower()

_MAX_PROBED_KEYS = 200


class Occurrence(NamedTuple):
    start: int
    end: int
    key: str


class _Probe(NamedTuple):
    text: str
    weight: float


class TermFinder:
    """Remembers the tokens that it has analysed, so most cost one look-up. Thread-safe."""

    def __init__(
        self, keys_of: Callable[[Unit, str], list[str]], compounding: Collection[str] = ()
    ) -> None:
        self._keys_of = keys_of
        self._compounding = compounding  # the languages whose compounds are indexed by their parts
        self._languages: dict[str, dict[str, list[Occurrence]]] = {}

    def find(self, text: str, language: str, keys: Collection[str]) -> list[Occurrence]:
        """Every occurrence of the terms, in the order of the text."""
        can_probe = language == "en" and len(keys) <= _MAX_PROBED_KEYS
        if can_probe and (probed := _probed_tokens(text, keys)) is not None:
            if not probed:
                return []
            known = self._analysed({*probed.values()}, stemming_language(language))
            return sorted(
                [
                    Occurrence(at + start, at + end, key)
                    for at, token in probed.items()
                    for start, end, key in known[token]
                    if key in keys
                ]
            )
        found: list[Occurrence] = []
        if not text.isascii() and _MAY_BE_UNSPACED.search(text):
            found += _unspaced_occurrences(text, keys)
            text = _UNSPACED_RUN.sub(lambda run: " " * len(run[0]), text)
        tokens = _candidate_tokens(text, keys) if can_probe else set(text.split())
        known = self._analysed(tokens, stemming_language(language))
        parts = self._parts_among(keys, stemming_language(language))
        for token in tokens:
            wanted = [span for span in known[token] if span.key in keys]
            if wanted := wanted + _compounds(known[token], parts) if parts else wanted:
                for at in _token_offsets(token, text):
                    found += [Occurrence(at + start, at + end, key) for start, end, key in wanted]
        return sorted(found)

    def best_place(
        self, text: str, language: str, weights: Mapping[str, float], reach: int
    ) -> int | None:
        """An offset of the heaviest term that has most of the others within `reach` characters.

        A long text is searched, not analysed, so an irregular form may be missed.
        """
        plain = _folded_text(text, ascii_only=language == "en" and "".join(weights).isascii())
        present = [probe for probe in _weighted_probes((*weights.items(),)) if probe.text in plain]
        best, best_weight, everything = None, 0.0, sum([weight for _, weight in present])
        for probe, _ in present:
            for at in islice(
                self._confirmed_offsets(text, plain, probe, language, weights),
                _MAX_CANDIDATE_OFFSETS,
            ):
                near = plain[max(at - reach, 0) : at + reach]
                weight = sum([weight for other, weight in present if other in near])
                if weight == everything:
                    return at
                if weight > best_weight:
                    best, best_weight = at, weight
            if best is not None:
                break
        return best

    def _confirmed_offsets(
        self, text: str, plain: str, probe: str, language: str, keys: Collection[str]
    ) -> Iterator[int]:
        """The offsets at which a probe lies in a token that really has one of the terms."""
        language, end = stemming_language(language), 0
        is_certain = not probe.isascii() and _UNSPACED_RUN.match(probe)
        for _ in range(_MAX_PROBE_MATCHES):
            if (at := plain.find(probe, end)) < 0:
                return
            token = text[max(at - 100, 0) : at + 1].rsplit(maxsplit=1)[-1][:-1]
            rest = following[0] if (following := _REST_OF_TOKEN.match(text, at)) else ""
            token, end = token + rest, at + (len(probe) if is_certain else len(rest))
            if is_certain or self._has_term(token, language, keys):
                yield at

    def _has_term(self, token: str, language: str, keys: Collection[str]) -> bool:
        spans = self._analysed({token}, language)[token]
        return any(span.key in keys for span in spans) or bool(
            _compounds(spans, self._parts_among(keys, language))
        )

    def _parts_among(self, keys: Collection[str], language: str) -> list[str]:
        if language not in self._compounding:
            return []
        return [key for key in keys if key.startswith(f"{Layer.PART}{language}:")]

    def first(self, text: str, language: str, key: str) -> str | None:
        """The first word of the text that has this term, as it is spelt there."""
        found = self.find(text, language, (key,))
        return normalise(text[found[0].start : found[0].end]) if found else None

    def _analysed(self, tokens: set[str], language: str) -> dict[str, list[Occurrence]]:
        known = self._languages.setdefault(language, {})
        if new := tokens.difference(known):
            if sum(map(len, list(self._languages.values()))) > _MAX_CACHED_TOKENS:
                # Replaced, not emptied: another thread may be reading it.
                known, new = {}, tokens
                self._languages = {language: known}
            known.update({token: self._spans(token, language) for token in new})
        return known

    def _spans(self, token: str, language: str) -> list[Occurrence]:
        token = token[:_MAX_TOKEN_LENGTH]
        normal = normalise(token)
        spans: list[Occurrence] = []
        _, units = cut(normal)
        for unit in units:
            span = (unit.start, unit.end) if normal == token else _original_span(token, unit)
            spans += [Occurrence(*span, key) for key in self._keys_of(unit, language)]
        return spans


def _compounds(spans: list[Occurrence], parts: list[str]) -> list[Occurrence]:
    """The words that seem to be compounds of one of the parts."""
    return [
        Occurrence(start, end, part)
        for part in parts
        for start, end, key in spans
        if key[0] == Layer.EXACT and may_be_part(term_text(part), key[1:])
    ]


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


def _token_offsets(token: str, text: str) -> Iterator[int]:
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
def _probe_of(key: str) -> str:
    """A stem may lose its last letter: `happy` lacks the `i` of `happi`, `hoping` an `e`."""
    text = term_text(key)
    is_stemmed = key[0] in (Layer.STEM, Layer.PART) and key[1] != ":"
    return text[:-1] if is_stemmed and len(text) > 2 and text[-1] in "eily" else text


@lru_cache(maxsize=64)
def _weighted_probes(weights: tuple[tuple[str, float], ...]) -> list[_Probe]:
    """The probes of the terms with most weight, by falling weight and then falling length."""
    heaviest = sorted([(-weight, key) for key, weight in weights])[:_MAX_PROBED_KEYS]
    by_text = {_probe_of(key): -negated for negated, key in reversed(heaviest)}
    probes = starmap(_Probe, by_text.items())
    return sorted(probes, key=lambda probe: (-probe.weight, -len(probe.text), probe.text))


def _folded_text(text: str, *, ascii_only: bool) -> str:
    """The text folded so that each character keeps its offset. `ascii_only` is much quicker."""
    is_cached = len(text) in _CACHED_TEXT_LENGTHS
    return (_cached_fold_characters if is_cached else _fold_characters)(text, ascii_only)


def _fold_characters(text: str, ascii_only: bool) -> str:
    if ascii_only or text.isascii():
        return text.encode("ascii", "replace").lower().decode()
    return text.translate(_FOLDED)


# The longest sections are tables of contents and the like, which match query after query.
_CACHED_TEXT_LENGTHS = range(20_000, 2_000_000)
_cached_fold_characters = lru_cache(maxsize=8)(_fold_characters)


def _probed_tokens(text: str, keys: Iterable[str]) -> dict[int, str] | None:
    """The tokens of an English text that hold a probe, by their offsets.

    None if a plain search may miss one, as it would miss `email` in `e-mail` or `cafe` in `café`.
    """
    probes = _ascii_probes(tuple(keys))
    if probes is None or (not text.isascii() and _MAY_BE_FOLDED.search(text)):
        return None
    plain = (text + " ").encode("ascii", "replace").translate(_LOWER_CASE_AND_SPACES)
    joined, tokens = plain.translate(None, b"-.,'?"), {}
    for probe in probes:
        end = 0
        for _ in range(joined.count(probe)):
            if (at := plain.find(probe, end)) < 0:
                return None
            start, end = plain.rfind(b" ", 0, at) + 1, at + len(probe)
            tokens[start] = text[start : plain.find(b" ", end)]
    return tokens


@lru_cache(maxsize=64)
def _ascii_probes(keys: tuple[str, ...]) -> list[bytes] | None:
    probes = [probe.encode("ascii", "replace") for probe in _shortest_probes(keys)]
    return None if any(b"?" in probe for probe in probes) else probes


def _candidate_tokens(text: str, keys: Iterable[str]) -> set[str]:
    """The tokens of an English text that may hold one of the terms."""
    tokens = text.split()
    candidates = set() if text.isascii() else set(filterfalse(str.isascii, tokens))
    joined = _without_separators(" ".join(tokens).lower())
    for probe in _shortest_probes(tuple(keys)):
        at = joined.find(probe)
        while at >= 0:
            candidates.add(tokens[joined.count(" ", 0, at)])
            at = joined.find(probe, at + len(probe))
    return candidates


@lru_cache(maxsize=64)
def _shortest_probes(keys: tuple[str, ...]) -> list[str]:
    """Drop probes that contain another: a search for `run` also finds `running`."""
    shortest: list[str] = []
    for probe in sorted({_without_separators(_probe_of(key)) for key in keys} - {""}, key=len):
        if not any(map(probe.__contains__, shortest)):
            shortest.append(probe)
    return shortest


def _without_separators(text: str) -> str:
    return text.replace("-", "").replace(".", "").replace(",", "").replace("'", "")
