"""How the owner steers a site's searches: pins, synonyms and hidden folders, as one plain value."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from crawler import UsageError


class Pin(NamedTuple):
    query: str  # as `pin_key` gives it
    id: str


@dataclass(frozen=True)
class Steering:
    pins: tuple[Pin, ...] = ()
    """Pages that come first for a query, in this order."""
    synonyms: tuple[tuple[str, ...], ...] = ()
    """Groups of words or phrases that mean the same."""
    hidden: tuple[str, ...] = ()
    """A page whose id or URL starts with one of these is never shown."""

    def __bool__(self) -> bool:
        return bool(self.pins or self.synonyms or self.hidden)

    def __or__(self, other: "Steering") -> "Steering":
        groups = {_group_key(words): words for words in (*self.synonyms, *other.synonyms)}
        return Steering(
            tuple(dict.fromkeys((*self.pins, *other.pins))),
            tuple(groups.values()),
            tuple(dict.fromkeys((*self.hidden, *other.hidden))),
        )

    def __sub__(self, other: "Steering") -> "Steering":
        groups = set(map(_group_key, other.synonyms))
        return Steering(
            tuple(pin for pin in self.pins if pin not in other.pins),
            tuple(words for words in self.synonyms if _group_key(words) not in groups),
            tuple(prefix for prefix in self.hidden if prefix not in other.hidden),
        )

    def hides(self, *addresses: str) -> bool:
        """Whether a page that has this id and URL is hidden."""
        return any(address.startswith(self.hidden) for address in addresses)

    def to_json(self) -> dict[str, Any]:
        return {
            "pins": [{"q": pin.query, "id": pin.id} for pin in self.pins],
            "synonyms": [{"words": list(words)} for words in self.synonyms],
            "hidden": [{"prefix": prefix} for prefix in self.hidden],
        }

    @classmethod
    def from_json(cls, given: object) -> "Steering":
        """The inverse of `to_json`. Any of the three lists may be missing."""
        if not isinstance(given, dict) or not given.keys() & {"pins", "synonyms", "hidden"}:
            raise UsageError("Steering is a JSON object with `pins`, `synonyms` or `hidden`.")
        pins = _rows(given, "pins", q=str, id=str)
        groups = [words for (words,) in _rows(given, "synonyms", words=list)]
        if not all(isinstance(word, str) for words in groups for word in words):
            raise UsageError("The `words` of a synonym must be a list of texts.")
        return cls(
            tuple(Pin(pin_key(query), id) for query, id in pins),
            tuple(map(tuple, groups)),
            tuple(prefix for (prefix,) in _rows(given, "hidden", prefix=str)),
        )


NO_STEERING = Steering()


def pin_key(query: str) -> str:
    """Queries that differ only in case or spacing share their pins."""
    return " ".join(unicodedata.normalize("NFKC", query).casefold().split())


def _group_key(words: Iterable[str]) -> frozenset[str]:
    return frozenset(map(pin_key, words))


def _rows(given: dict[str, object], name: str, **columns: type) -> list[list[Any]]:
    rows = given.get(name, [])
    if not isinstance(rows, list) or not all(
        isinstance(row, dict) and isinstance(row.get(key), kind)
        for row in rows
        for key, kind in columns.items()
    ):
        raise UsageError(f"`{name}` must be a list of objects with `{'` and `'.join(columns)}`.")
    return [[row[key] for key in columns] for row in rows]
