"""Scores of the pages that match, kept together with the means to explain each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ranker.answers.explanation import Explanation

Explain = Callable[[int], Explanation]


class Top(NamedTuple):
    """The best pages, best first, and the number of all that match."""

    pages: np.ndarray
    scores: np.ndarray
    total: int


@dataclass(frozen=True, slots=True)
class Scores:
    pages: np.ndarray  # ascending, and so in the order of their ids
    values: np.ndarray
    explain: Explain

    def times(self, factors: np.ndarray, explain_factor: Explain) -> "Scores":
        return Scores(
            self.pages,
            self.values * factors,
            lambda page: self.explain(page).times(explain_factor(page)),
        )

    def place_of(self, page: int) -> int | None:
        place = int(np.searchsorted(self.pages, page))
        return place if place < len(self.pages) and self.pages[place] == page else None

    def best(self, count: int) -> np.ndarray:
        """The places of the `count` highest scores, best first. Ties break by id."""
        if count >= len(self.values):
            return np.argsort(-self.values, kind="stable")
        threshold = np.partition(self.values, -max(count, 1))[-max(count, 1)]
        places = np.flatnonzero(self.values >= threshold)
        return places[np.argsort(-self.values[places], kind="stable")[:count]]


def ranks(values: np.ndarray) -> np.ndarray:
    """The rank of each value from 1 for the highest; equal values share a rank."""
    return np.searchsorted(np.sort(-values), -values) + 1
