"""How good one run is: ranked measures through ir-measures, and set measures at a cut-off."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass

import ir_measures
import numpy as np

from crawler import UsageError
from ranker.evaluation.judgements.matching import Judged

Run = Mapping[str, Sequence[tuple[str, float]]]
"""Each query's page ids with their scores, the best first."""

DEPTH = 1000
STANDARD_MEASURES = ("nDCG@10", "RR@10", "AP", "P@10", "R@100")
RECALL_LEVELS = tuple(level / 10 for level in range(11))

_FAMILIES = {
    "ndcg": "nDCG",
    "rr": "RR",
    "mrr": "RR",
    "ap": "AP",
    "map": "AP",
    "p": "P",
    "precision": "P",
    "r": "R",
    "recall": "R",
    "success": "Success",
}
_NEED_A_RANK = ("P", "R", "Success")


def measure_name(written: str) -> str:
    """The measure's name as ir-measures spells it."""
    name, at, rank = written.strip().lower().partition("@")
    family = _FAMILIES.get(name)
    if family and not at and family not in _NEED_A_RANK:
        return family
    if family and rank.isdecimal() and len(rank) < 10 and 1 <= int(rank) <= DEPTH:
        return f"{family}@{int(rank)}"
    raise UsageError(
        f"There is no measure {written!r}. Choose from nDCG@k, RR@k, AP, P@k, R@k and Success@k, "
        f"with k from 1 to {DEPTH}."
    )


def depth_of(measure: str) -> int:
    """How many hits the measure looks at."""
    return int(measure.partition("@")[2] or DEPTH)


def per_query(run: Run, judged: Judged, measures: Iterable[str]) -> dict[str, np.ndarray]:
    """Each measure's values in the order of the queries. A query with no hits counts as 0."""
    names = {ir_measures.parse_measure(name): name for name in measures}
    places = {query_id: place for place, query_id in enumerate(judged.queries)}
    values = {name: np.zeros(len(places)) for name in names.values()}
    # Ranks stand in for scores, because evaluators break ties in an order of their own.
    ranked = {
        query_id: {page: -float(rank) for rank, (page, _) in enumerate(hits)}
        for query_id, hits in run.items()
        if hits
    }
    qrels = {
        query_id: {page: max(grade, 0) for page, grade in grades.items()}
        for query_id, grades in judged.qrels.items()
    }
    for metric in ir_measures.iter_calc(list(names), qrels, ranked):
        values[names[metric.measure]][places[metric.query_id]] = metric.value
    return {name: np.nan_to_num(column) for name, column in values.items()}


def precision_curve(run: Run, judged: Judged) -> list[float]:
    """Mean interpolated precision at each of `RECALL_LEVELS`."""
    values = per_query(run, judged, [f"IPrec@{level}" for level in RECALL_LEVELS])
    return [float(column.mean()) for column in values.values()]


@dataclass(frozen=True)
class Cutoff:
    """Which hits count as retrieved: up to a rank, from a score, or both. By default, ten."""

    rank: int | None = None
    score: float | None = None

    def __post_init__(self) -> None:
        if self.rank is not None and not 1 <= self.rank <= DEPTH:
            raise UsageError(f"The cut-off is a rank from 1 to {DEPTH}, not {self.rank}.")
        if self.score is not None and not math.isfinite(self.score):
            raise UsageError(f"The least score has to be a number, not {self.score}.")
        if self.rank is None and self.score is None:
            object.__setattr__(self, "rank", 10)

    def __str__(self) -> str:
        limits = asdict(self).items()
        return " and ".join(f"{name} {value:g}" for name, value in limits if value is not None)


@dataclass(frozen=True)
class Confusion:
    """Pairs of a query and a page, by whether the page was retrieved and whether it is relevant."""

    tp: int
    fp: int
    fn: int
    tn: int

    @property
    def precision(self) -> float:
        return _share(self.tp, self.tp + self.fp)

    @property
    def recall(self) -> float:
        return _share(self.tp, self.tp + self.fn)

    @property
    def f1(self) -> float:
        return _share(2 * self.tp, 2 * self.tp + self.fp + self.fn)

    @property
    def accuracy(self) -> float:
        return _share(self.tp + self.tn, self.tp + self.fp + self.fn + self.tn)

    def to_json(self) -> dict[str, float]:
        counts = {name.upper(): count for name, count in asdict(self).items()}
        shares = {"precision": self.precision, "recall": self.recall, "F1": self.f1}
        return {**counts, **shares, "accuracy": self.accuracy}


def confusion(run: Run, judged: Judged, cutoff: Cutoff, page_count: int) -> Confusion:
    """The matrix summed over the queries. A page with no judgement is not relevant."""
    tp = fp = fn = tn = 0
    for query_id, grades in judged.qrels.items():
        relevant = {page for page, grade in grades.items() if grade > 0}
        retrieved = {
            page
            for page, score in run[query_id][: cutoff.rank]
            if cutoff.score is None or score >= cutoff.score
        }
        tp += len(retrieved & relevant)
        fp += len(retrieved - relevant)
        fn += len(relevant - retrieved)
        tn += page_count - len((retrieved | relevant).difference(judged.unmatched))
    return Confusion(tp, fp, fn, tn)


def _share(part: int, whole: int) -> float:
    return part / whole if whole else 0.0
