import math

import pytest

from crawler import UsageError
from ranker.evaluation.judgements import Judged
from ranker.evaluation.measures import (
    STANDARD_MEASURES,
    Confusion,
    Cutoff,
    confusion,
    measure_name,
    per_query,
    precision_curve,
)


def judged(qrels, unmatched=()):
    return Judged(dict.fromkeys(qrels, "text"), qrels, list(unmatched), [])


def hits(*pages):
    return [(page, 1.0) for page in pages]


@pytest.mark.parametrize(
    ("tp", "fp", "fn", "tn", "precision", "recall", "accuracy"),
    [
        (22, 8, 5, 57, 0.733, 0.815, 0.859),
        (21, 8, 3, 58, 0.724, 0.875, 0.878),
        (22, 10, 0, 60, 0.688, 1.000, 0.891),
        (15, 10, 1, 66, 0.600, 0.938, 0.880),
    ],
)
def test_set_measures_of_the_worked_examples(tp, fp, fn, tn, precision, recall, accuracy):
    relevant = {f"r{n}": 1 for n in range(tp + fn)}
    run = {"q": hits(*list(relevant)[:tp], *(f"x{n}" for n in range(fp)))}
    matrix = confusion(run, judged({"q": relevant}), Cutoff(100), tp + fp + fn + tn)
    assert matrix == Confusion(tp, fp, fn, tn)
    figures = (matrix.precision, matrix.recall, matrix.accuracy)
    assert figures == pytest.approx((precision, recall, accuracy), abs=0.00051)
    assert matrix.f1 == pytest.approx(2 / (1 / matrix.precision + 1 / matrix.recall))


@pytest.mark.parametrize(
    ("cutoff", "expected"),
    [
        (Cutoff(1), Confusion(1, 0, 1, 8)),
        (Cutoff(score=0.5), Confusion(1, 1, 1, 7)),
        (Cutoff(1, 0.95), Confusion(0, 0, 2, 8)),
        (Cutoff(), Confusion(2, 1, 0, 7)),
    ],
)
def test_cut_off_by_rank_or_score(cutoff, expected):
    run = {"q": [("a", 0.9), ("x", 0.5), ("b", 0.1)]}
    assert confusion(run, judged({"q": {"a": 1, "b": 2, "x": 0}}), cutoff, 10) == expected


def test_a_judged_page_outside_the_index_is_missed_but_takes_no_true_negative():
    matrix = confusion({"q": hits("a")}, judged({"q": {"a": 1, "gone": 1}}, ["gone"]), Cutoff(), 3)
    assert matrix == Confusion(tp=1, fp=0, fn=1, tn=2)


def test_ranked_measures_by_hand_with_tied_scores_kept_in_their_order():
    values = per_query(
        {"q": hits("a", "z", "b")}, judged({"q": {"z": 1, "b": 2}}), STANDARD_MEASURES
    )
    ndcg = (1 / math.log2(3) + 2 / 2) / (2 + 1 / math.log2(3))
    expected = {"nDCG@10": ndcg, "RR@10": 0.5, "AP": (1 / 2 + 2 / 3) / 2, "P@10": 0.2, "R@100": 1}
    assert {name: column[0] for name, column in values.items()} == pytest.approx(expected)


def test_a_query_with_no_hits_or_no_relevant_page_counts_as_zero():
    qrels = {"found": {"a": 1}, "empty": {"a": 1}, "hopeless": {"a": -1}}
    run = {"found": hits("a"), "empty": [], "hopeless": hits("a")}
    for column in per_query(run, judged(qrels), STANDARD_MEASURES).values():
        assert column[0] > 0
        assert column[1:].tolist() == [0, 0]


def test_precision_curve_is_interpolated():
    curve = precision_curve({"q": hits("a", "x", "y", "b")}, judged({"q": {"a": 1, "b": 1}}))
    assert (curve[:6], curve[-3:]) == ([1] * 6, [0.5] * 3)


@pytest.mark.parametrize(
    ("written", "name"),
    [("mrr@10", "RR@10"), ("MAP", "AP"), (" NDCG@5", "nDCG@5"), ("success@3", "Success@3")],
)
def test_measures_go_by_their_common_names(written, name):
    assert measure_name(written) == name
    assert per_query({"q": hits("a")}, judged({"q": {"a": 1}}), [name])[name].tolist() == [1]


@pytest.mark.parametrize("written", ["", "P", "P@0", "P@1001", "nDCG@x", "RR@", "speed"])
def test_an_unknown_measure_is_refused(written):
    with pytest.raises(UsageError, match="Choose from"):
        measure_name(written)
