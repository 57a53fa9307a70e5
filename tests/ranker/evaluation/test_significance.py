import numpy as np
import pytest
from scipy.stats import ttest_rel

from ranker.evaluation.significance import paired_difference, verdict


@pytest.mark.parametrize("tests", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_scipy_and_corrects_for_several_models(seed, tests):
    random = np.random.default_rng(seed)
    baseline = random.random(60)
    values = baseline + random.normal(0.03, 0.1, 60)
    ours, theirs = paired_difference(values, baseline, tests), ttest_rel(values, baseline)
    assert ours.p == pytest.approx(min(1, theirs.pvalue * tests))
    assert (ours.low, ours.high) == pytest.approx(theirs.confidence_interval(1 - 0.05 / tests))
    assert ours.significant == (ours.low > 0)


def test_counts_wins_ties_and_losses():
    difference = paired_difference(np.array([1, 0.5, 0.1 + 0.2, 0]), np.array([0, 0, 0.3, 1]))
    assert (difference.wins, difference.ties, difference.losses) == (2, 1, 1)


@pytest.mark.parametrize(("count", "significant"), [(1, False), (5, False), (6, True)])
def test_a_few_queries_that_agree_prove_nothing(count, significant):
    assert paired_difference(np.ones(count), np.zeros(count)).significant is significant


@pytest.mark.parametrize(
    ("gains", "words"),
    [
        ([0.0] * 20, "have the same AP on every query"),
        ([0.5, -0.5] * 10, "cannot tell new from old"),
        ([0.5, 0.3] * 10, "new ranks better than old by 0.400 AP"),
        ([-0.5, -0.3] * 10, "new ranks worse than old by 0.400 AP"),
    ],
)
def test_verdicts(gains, words):
    assert words in verdict("new", "old", "AP", paired_difference(np.array(gains), np.zeros(20)))
