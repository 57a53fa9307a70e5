"""Whether one ranking is better than another, or the gap could be chance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import stdtr, stdtrit

ALPHA = 0.05
TIE = 1e-9


@dataclass(frozen=True)
class Difference:
    """A measure's mean gain over a baseline on the same queries, with its 95% interval."""

    mean: float
    low: float
    high: float
    p: float
    wins: int
    ties: int
    losses: int

    @property
    def significant(self) -> bool:
        return self.p < ALPHA

    @property
    def is_real_gain(self) -> bool:
        return self.significant and self.mean > 0


def paired_difference(values: np.ndarray, baseline: np.ndarray, tests: int = 1) -> Difference:
    """Student's paired t-test. With several `tests`, p and the interval are Bonferroni's."""
    gains = values - baseline
    count, mean = len(gains), float(gains.mean())
    wins, losses = int((gains > TIE).sum()), int((gains < -TIE).sum())
    margin, p = math.inf, 1.0
    if count > 1:
        error = float(gains.std(ddof=1)) / math.sqrt(count)
        margin = error * float(stdtrit(count - 1, 1 - ALPHA / tests / 2))
        p = 2 * float(stdtr(count - 1, -abs(mean) / error)) if error > TIE else 0.0
    # The t-test is overconfident when only a few queries change, all by a similar amount. So p is
    # at least the sign test's smallest: the chance that they would all change in one direction.
    p = min(1.0, max(p, 0.5 ** (wins + losses - 1)) * tests)
    low, high = max(mean - margin, -1.0), min(mean + margin, 1.0)
    return Difference(mean, low, high, p, wins, count - wins - losses, losses)


def order_verdict(values: Mapping[str, np.ndarray], measure: str) -> str:
    """The models from best to worst, and the neighbours whose order could be chance."""
    order = sorted(values, key=lambda model: -values[model].mean())
    close = [
        f"{better} from {worse}"
        for better, worse in pairwise(order)
        if not paired_difference(values[better], values[worse], len(order) - 1).significant
    ]
    doubt = f"These queries cannot tell {', or '.join(close)}."
    certainty = "No step of that order is likely to be chance."
    return f"From best to worst by {measure}: {', '.join(order)}. {doubt if close else certainty}"


def p_value(difference: Difference) -> str:
    return "p < 0.001" if difference.p < 0.001 else f"p = {difference.p:.3f}"


def verdict(model: str, baseline: str, measure: str, difference: Difference) -> str:
    """The result of the test in one plain sentence."""
    if not difference.wins and not difference.losses:
        return f"{model} and {baseline} have the same {measure} on every query."
    p = p_value(difference)
    if not difference.significant:
        return (
            f"These queries cannot tell {model} from {baseline}: "
            f"the gap of {difference.mean:+.3f} {measure} could be chance ({p})."
        )
    better = "better" if difference.mean > 0 else "worse"
    return (
        f"{model} ranks {better} than {baseline} by {abs(difference.mean):.3f} {measure}, "
        f"which is unlikely to be chance ({p})."
    )
