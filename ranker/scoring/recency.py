"""Decay by age."""

import numpy as np

from indexer import NO_DATE, Index
from ranker.answers.explanation import Explanation
from ranker.scoring.scores import Scores
from ranker.settings import Model

SECONDS_A_DAY = 86_400


def date_factor(age_days: np.ndarray, share: float, half_life: float) -> np.ndarray:
    return 1 - share + share * 0.5 ** (age_days / half_life)


def with_recency(scores: Scores, index: Index, model: Model) -> Scores:
    """Age counts from the site's newest page, so a ranking does not change from day to day."""
    dates = index.pages.date
    known = dates[dates != NO_DATE]
    if not len(known):
        return scores
    usual = np.median(known)
    ages = (known.max() - np.where(dates == NO_DATE, usual, dates)) / SECONDS_A_DAY
    factors = date_factor(ages, model.date, model.half_life)

    def explain(page: int) -> Explanation:
        undated = "undated, so taken as " if dates[page] == NO_DATE else ""
        label = f"date: {undated}{ages[page]:,.0f} days older than the newest page"
        return Explanation(float(factors[page]), label)

    return scores.times(factors[scores.pages], explain)
