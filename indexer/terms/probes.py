"""Substring tests that say where a term may be, at a fraction of the cost of analysing a text."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import filterfalse

from indexer.terms.folding import fold
from indexer.terms.keys import Layer, term_text

MOST_PROBED_KEYS = 200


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
