"""What a method of scoring is given, what it gives back, and what it says of itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ranker.cache import ModelCache
from ranker.explanation import Explanation
from ranker.match.plan import Plan
from ranker.settings import Model
from ranker.vectors.query_vector import Lookup, QueryVector
from ranker.vectors.space import VectorSpace

QUESTION_WORDS = 4

Explain = Callable[[int], Explanation]


class Top(NamedTuple):
    """The best pages, best first."""

    pages: np.ndarray
    scores: np.ndarray


@dataclass(frozen=True, slots=True)
class Scores:
    """Scores of the pages that match, kept together with the means to explain each."""

    pages: np.ndarray  # ascending, and so in the order of their ids
    values: np.ndarray
    explain: Explain

    def times(self, factors: np.ndarray, explain_factor: Explain) -> "Scores":
        return Scores(
            self.pages,
            self.values * factors,
            lambda page: self.explain(page).times(explain_factor(page)),
        )

    def row_of(self, page: int) -> int | None:
        row = int(np.searchsorted(self.pages, page))
        return row if row < len(self.pages) and self.pages[row] == page else None

    def best(self, count: int) -> np.ndarray:
        """The rows of the `count` highest scores, best first. Ties break by id."""
        if count >= len(self.values):
            return np.argsort(-self.values, kind="stable")
        threshold = np.partition(self.values, -max(count, 1))[-max(count, 1)]
        rows = np.flatnonzero(self.values >= threshold)
        return rows[np.argsort(-self.values[rows], kind="stable")[:count]]


def ranks(values: np.ndarray) -> np.ndarray:
    """The rank of each value from 1 for the highest; equal values share a rank."""
    return np.searchsorted(np.sort(-values), -values) + 1


@dataclass(slots=True)
class Request:
    """One query, parsed and ready for any method to score."""

    lookup: Lookup
    plan: Plan
    vector: QueryVector
    cache: ModelCache
    within: np.ndarray | None = None  # the pages that pass the filters
    boosts: dict[int, float] = field(default_factory=dict)  # by page, from feedback and profiles

    @property
    def space(self) -> VectorSpace:
        return self.lookup.space

    @property
    def text(self) -> str:
        """What the query asks for, without its operators."""
        return " ".join(part.text for part in self.plan.sought if not part.synonym)

    @property
    def is_question(self) -> bool:
        """Whether the query is too long for a look-up. Stop words count."""
        return len(self.vector.steps) >= QUESTION_WORDS

    def pages_with(self, wanted: np.ndarray) -> np.ndarray:
        """The pages that the query's operators allow or, where it has none, the `wanted` ones."""
        return np.flatnonzero(wanted) if self.plan.allowed is None else self.plan.allowed


class Method(ABC):
    """One way to score. It holds no state: a model's settings come with each request."""

    requires_all_words = False
    """Whether a page must hold every plain word."""
    grades_exclusions = False
    """Whether NOT lowers a page's score instead of ruling the page out."""
    takes_feedback = False
    """Whether it scores by the query's vector, which feedback moves."""
    has_boosts = False
    embeds = False
    """Whether every passage has to be embedded first, which takes minutes."""
    prepares_by: tuple[str, ...] = ()
    """The settings on which its prepared arrays depend, so that a change starts long work."""

    @abstractmethod
    def score(self, request: Request) -> Scores:
        """Score the pages that match, before any signal or link."""

    def fuse(self, rescored: Scores, request: Request) -> Scores:
        """The last word, after signals and links."""
        return rescored

    def is_ready(self, model: Model, cache: ModelCache) -> bool:
        """Whether a search would start no long work."""
        return True
