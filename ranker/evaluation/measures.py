"""Runs a model on the judged queries, and measures the run by its ranks or as a set."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property

import ir_measures
import numpy as np

from crawler import Progress, UsageError, no_progress
from ranker.evaluation.judgements import Judged
from ranker.searcher import Searcher

Run = Mapping[str, Sequence[tuple[str, float]]]
"""Each query's page ids with their scores, the best first."""

MAX_DEPTH = 1000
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
    if family and rank.isdecimal() and len(rank) < 10 and 1 <= int(rank) <= MAX_DEPTH:
        return f"{family}@{int(rank)}"
    raise UsageError(
        f"There is no measure {written!r}. Choose from nDCG@k, RR@k, AP, P@k, R@k and Success@k, "
        f"with k from 1 to {MAX_DEPTH}."
    )


def _measure(name: str) -> ir_measures.Measure:
    """ir-measures' own parser needs parts of `ast` that Python 3.14 has dropped."""
    family, _, at = name.partition("@")
    measure: ir_measures.Measure = getattr(ir_measures, family)
    return measure @ (int(at) if at.isdecimal() else float(at)) if at else measure


def per_query(run: Run, judged: Judged, measures: Iterable[str]) -> dict[str, np.ndarray]:
    """Each measure's values in the order of the queries. A query with no hits counts as 0."""
    names = {_measure(name): name for name in measures}
    rows = {query_id: row for row, query_id in enumerate(judged.queries)}
    values = {name: np.zeros(len(rows)) for name in names.values()}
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
        values[names[metric.measure]][rows[metric.query_id]] = metric.value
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
        if self.rank is not None and not 1 <= self.rank <= MAX_DEPTH:
            raise UsageError(f"The cut-off is a rank from 1 to {MAX_DEPTH}, not {self.rank}.")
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


@dataclass(frozen=True)
class Runner:
    """Searches for every judged query with a given model."""

    searcher: Searcher
    judged: Judged
    while_typing: bool = False  # as the search box asks, and not as plain text

    @cached_property
    def _unpinned(self) -> Searcher:
        return self.searcher.without_pins()

    def run(
        self,
        model: str,
        settings: Mapping[str, object],
        depth: int = MAX_DEPTH,
        progress: Progress = no_progress,
    ) -> Run:
        run = {}
        for done, query_id in enumerate(self.judged.queries):
            progress(f"Searching with {model}", done, len(self.judged.queries))
            run[query_id] = self._hits(query_id, model, settings, depth)
        return run

    def values(self, model: str, settings: Mapping[str, object], measure: str) -> np.ndarray:
        """One measure for each query, from no more hits than it needs."""
        run = self.run(model, settings, depth=int(measure.partition("@")[2] or MAX_DEPTH))
        return per_query(run, self.judged, [measure])[measure]

    def _hits(
        self, query_id: str, model: str, settings: Mapping[str, object], depth: int
    ) -> list[tuple[str, float]]:
        """A hit that stands for a group of near-duplicates counts as its best-graded page."""
        ignored = self.judged.link_sources.get(query_id, ())
        try:
            results = self._unpinned.search(
                self.judged.queries[query_id],
                model,
                settings=settings,
                limit=depth + len(ignored),
                plain=not self.while_typing,
                partial=self.while_typing,
            )
        except UsageError as error:
            raise UsageError(f"Query {query_id!r}: {error}") from error
        pages = self.searcher.index.pages
        grades = self.judged.qrels[query_id]
        best_of_group = {
            pages.group[page]: page_id
            for page_id in sorted(grades, key=grades.__getitem__)
            if (page := pages.number(page_id)) is not None
        }
        hits = [
            (best_of_group.get(pages.group[hit.page]) or hit.id, float(hit.score))
            for hit in results.hits
        ]
        return [hit for hit in hits if hit[0] not in ignored][:depth]
