"""A parsed query, and the fields that it may name. A leaf's `text` names it in an explanation."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Literal, NamedTuple, Protocol

import numpy as np

from indexer import Field, Index, QueryWord
from ranker.query.filters import Filters

_HEADINGS = (Field.HEADING1, Field.HEADING2, Field.HEADING3, Field.DEFINITION)
_BODY = (*_HEADINGS, Field.EMPHASIS, Field.ABSTRACT, Field.BODY, Field.COMMENT, Field.QUOTED)
_TITLE = (Field.TITLE, Field.FALLBACK_TITLE)

FIELD_COLUMNS: dict[str, tuple[Field, ...]] = {
    "all": (*_TITLE, *_BODY, Field.DESCRIPTION),
    "title": _TITLE,
    "body": _BODY,
    "heading": _HEADINGS,
    "definition": (Field.DEFINITION,),
    "emphasis": (Field.EMPHASIS,),
    "abstract": (Field.ABSTRACT,),
    "description": (Field.DESCRIPTION,),
    "url": (Field.URL,),
    "anchor": (),  # the text of in-links, which has postings of its own
}
"""The columns of the index's count table that make up each field."""

FILTER_NAMES = ("site", "path", "lang", "type", "date", "after", "before")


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


class Sought(NamedTuple):
    """Text to score by, or the `terms` that a wildcard, fuzzy word or range expanded to."""

    text: str
    weight: float = 1.0
    field: str = "all"
    terms: tuple[int, ...] = ()
    synonym: bool = False


class Guess(NamedTuple):
    """A word or name that may stand in for some of the query's words, at a weight of up to 1."""

    covers: tuple[str, ...]
    form: str
    weight: float
    reason: str


class Site(Protocol):
    """What parsing and rewriting may ask about the pages. The matcher answers."""

    index: Index

    def words(self, text: str) -> list[QueryWord]: ...
    def pages(self, node: Node) -> np.ndarray: ...
    def matching(self, node: Node, among: np.ndarray | None = None) -> np.ndarray: ...
    def fitting(self, node: Expansion) -> list[int]: ...


def leaves(node: Node, *, excluded_too: bool = False) -> Iterator[Leaf]:
    if not isinstance(node, Group):
        yield node
        return
    for clause in node.clauses:
        if excluded_too or clause.occur is not Occur.MUST_NOT:
            yield from leaves(clause.node, excluded_too=excluded_too)
