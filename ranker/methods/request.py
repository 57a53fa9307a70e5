"""One query, parsed and ready for any method to score."""

from dataclasses import dataclass, field

import numpy as np

from crawler import Progress
from ranker.cache import ArrayCache
from ranker.query.plan import Plan
from ranker.scoring.query_vector import QueryVector
from ranker.scoring.space import VectorSpace


@dataclass(frozen=True)
class Workshop:
    """Where methods that need preparing keep their work, and who watches it."""

    arrays: ArrayCache
    progress: Progress


@dataclass(slots=True)
class Request:
    space: VectorSpace
    plan: Plan
    vector: QueryVector
    workshop: Workshop
    within: np.ndarray | None = None  # the pages that pass the filters
    boosts: dict[int, float] = field(default_factory=dict)  # from marks and profiles

    @property
    def text(self) -> str:
        """What the query asks for, without its operators."""
        return " ".join(part.text for part in self.plan.sought if not part.synonym)

    def pages_with(self, wanted: np.ndarray) -> np.ndarray:
        """The pages that the query's operators allow or, where it has none, the `wanted` ones."""
        return np.flatnonzero(wanted if self.plan.allowed is None else self.plan.allowed)
