"""What both lexers hand to the parser, and the pieces of syntax that they read alike."""

import re
from enum import Enum, auto
from typing import NamedTuple

from crawler import UsageError
from ranker.query.filters import Filters, period
from ranker.query.tree import FILTER_NAMES, Fuzzy, Leaf, Range, Restriction


class Kind(Enum):
    AND = auto()
    OR = auto()
    REQUIRE = auto()
    EXCLUDE = auto()
    FIELD = auto()
    OPEN = auto()
    CLOSE = auto()
    LEAF = auto()
    END = auto()


class Token(NamedTuple):
    kind: Kind
    text: str  # of a FIELD, its name
    offset: int
    leaf: Leaf | None = None
    boost: float = 1.0  # of a LEAF, or of the group that a CLOSE ends


OPERATORS = {"AND": Kind.AND, "&&": Kind.AND, "OR": Kind.OR, "||": Kind.OR, "NOT": Kind.EXCLUDE}
MODIFIERS = {"+": Kind.REQUIRE, "-": Kind.EXCLUDE, "!": Kind.EXCLUDE}
NUMBER = r"[0-9]+(?:\.[0-9]+)?"
QUOTED = r'"(?:\\.|[^"\\])*"'
MAX_EDITS = 2
MAX_NUMBER = 1e6  # of a boost or a slop

_END_OF_RANGE = rf"{QUOTED}|[^\s\]}}]+"
_RANGE = rf"([\[{{])\s*({_END_OF_RANGE})\s+TO\s+({_END_OF_RANGE})\s*([\]}}])"
RANGE = re.compile(_RANGE)
RESTRICTION = re.compile(
    rf"(?P<name>{'|'.join(FILTER_NAMES)}):(?P<value>{_RANGE}|{QUOTED}|[^\s()\":][^\s()]*)"
)


def unescape(text: str) -> str:
    return re.sub(
        r"\\u([0-9a-fA-F]{4})|\\(.)",
        lambda escape: escape[2] or chr(int(escape[1], 16)),
        text,
        flags=re.DOTALL,
    )


def unquote(text: str) -> str:
    return unescape(text[1:-1] if re.fullmatch(QUOTED, text, re.DOTALL) else text)


def number(text: str) -> float:
    return min(float(text), MAX_NUMBER)


def fuzzy_leaf(word: str, amount: str) -> Fuzzy:
    """`amount` is a number of edits or, as in old Lucene, a similarity between 0 and 1."""
    edits = number(amount) if re.fullmatch(NUMBER, amount) else MAX_EDITS
    if 0 < edits < 1:
        edits = (1 - edits) * len(word)
    return Fuzzy(f"{word}~{amount}", word, min(int(edits), MAX_EDITS))


def range_leaf(found: re.Match[str]) -> Range:
    opening, *ends, closing = found.groups()
    low, high = (None if end == "*" else unquote(end) for end in ends)
    return Range(found[0], low, high, opening == "[", closing == "]")


def restriction_leaf(name: str, value: str) -> Restriction:
    """Raises UsageError if the value does not suit the name."""
    return Restriction(f"{name}:{value}", _filters(name, value))


def _filters(name: str, value: str) -> Filters:
    if found := RANGE.fullmatch(value):
        if name != "date":
            raise UsageError(f"{name}: takes one value, not a range.")
        dates = range_leaf(found)
        return Filters(
            # Every date is after that of year 1, but a page without one is not.
            after=period(dates.low or "0001")[0 if dates.includes_low else 1],
            before=period(dates.high)[1 if dates.includes_high else 0] if dates.high else None,
        )
    value = unquote(value)
    if name == "date":
        start, end = period(value)
        return Filters(after=start, before=end)
    return Filters(**{{"lang": "language", "type": "kind"}.get(name, name): value})
