"""Signals that judge a page whatever the query is. Each gives every page a factor.

The compiled path multiplies by the same arrays, so it supports a new one at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from indexer import NO_DATE, Index
from ranker.cache import once_each
from ranker.explanation import Explanation
from ranker.score.method import Explain
from ranker.settings import Model
from ranker.vectors.space import VectorSpace

SECONDS_A_DAY = 86_400


class PageFactors(NamedTuple):
    values: np.ndarray  # one for every page, none negative
    explain: Explain


def recency(index: Index, model: Model) -> PageFactors | None:
    """Age counts from the site's newest page, so a ranking does not change from day to day."""
    dates = index.pages.date
    known = dates[dates != NO_DATE]
    if not len(known):
        return None
    ages = (known.max() - np.where(dates == NO_DATE, np.median(known), dates)) / SECONDS_A_DAY
    factors = 1 - model.date + model.date * 0.5 ** (ages / model.half_life)

    def explain(page: int) -> Explanation:
        undated = "undated, so taken as " if dates[page] == NO_DATE else ""
        label = f"date: {undated}{ages[page]:,.0f} days older than the newest page"
        return Explanation(float(factors[page]), label)

    return PageFactors(factors, explain)


PAGE_SIGNALS: dict[str, Callable[[Index, Model], PageFactors | None]] = {
    "date": recency,
}
"""By the setting that weighs each. A signal gives None where the site has nothing to go by."""


@once_each
def page_factors(space: VectorSpace) -> list[PageFactors]:
    """The factors of the signals that the model has switched on."""
    model = space.model
    in_use = (signal for setting, signal in PAGE_SIGNALS.items() if getattr(model, setting))
    return [factors for signal in in_use if (factors := signal(space.index, model))]
