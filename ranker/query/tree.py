"""A parsed query. A leaf's `text` is what to call it in an explanation."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Literal

from ranker.query.filters import Filters


@dataclass(frozen=True, slots=True)
class Words:
    """Unquoted text. A page needs any of its words or, with `every`, all of them."""

    text: str
    field: str = "all"
    every: bool = False


@dataclass(frozen=True, slots=True)
class Phrase:
    text: str
    field: str = "all"
    slop: int = 0


@dataclass(frozen=True, slots=True)
class Pattern:
    """A wildcard or a regular expression; `source` still has its backslashes."""

    text: str
    source: str
    syntax: Literal["wildcard", "regex"] = "wildcard"
    field: str = "all"


@dataclass(frozen=True, slots=True)
class Fuzzy:
    text: str
    word: str
    edits: int
    field: str = "all"


@dataclass(frozen=True, slots=True)
class Range:
    """The words between two others in code point order. None is an open end."""

    text: str
    low: str | None
    high: str | None
    includes_low: bool
    includes_high: bool
    field: str = "all"


@dataclass(frozen=True, slots=True)
class Restriction:
    """`site:`, `lang:` and the like, which narrow the results and add nothing to a score."""

    text: str
    filters: Filters


class Occur(Enum):
    SHOULD = "should"  # one such clause is needed, unless the group has a MUST
    MUST = "must"
    MUST_NOT = "must not"
    FILTER = "filter"  # needed, yet leaves the SHOULD clauses as necessary as they were


@dataclass(frozen=True, slots=True)
class Clause:
    occur: Occur
    node: "Node"
    boost: float = 1.0
    synonym: bool = False


@dataclass(frozen=True, slots=True)
class Group:
    clauses: tuple[Clause, ...]

    def nodes(self, occur: Occur) -> list["Node"]:
        return [clause.node for clause in self.clauses if clause.occur is occur]


Expansion = Pattern | Fuzzy | Range
Leaf = Words | Phrase | Expansion | Restriction
Node = Leaf | Group

EVERYTHING = Restriction("*:*", Filters())


def leaves(node: Node, *, excluded_too: bool = False) -> Iterator[Leaf]:
    if not isinstance(node, Group):
        yield node
        return
    for clause in node.clauses:
        if excluded_too or clause.occur is not Occur.MUST_NOT:
            yield from leaves(clause.node, excluded_too=excluded_too)
