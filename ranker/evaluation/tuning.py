"""Fits a model's boosts, slope and link weight to judgements, with cross-validation."""

import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from crawler import LinkvaneError, Progress, UsageError, no_progress
from ranker.evaluation.judgements import Judged, match_judgements
from ranker.evaluation.measures import Runner, measure_name
from ranker.evaluation.significance import Difference, paired_difference, verdict
from ranker.searcher import Searcher

MIN_QUERIES = 10
MAX_PASSES = 3
MIN_GAIN = 0.001

_BOOSTS = (0.0, 0.3, 1.0, 3.0, 8.0)
CANDIDATES: dict[str, tuple[float, ...]] = {
    "link_weight": (0.0, 0.05, 0.1, 0.2, 0.4),
    "slope": (0.0, 0.07, 0.2, 0.4, 0.7),
    **dict.fromkeys(("anchor", "title", "heading1", "heading2", "heading3", "definition"), _BOOSTS),
    **dict.fromkeys(("label", "emphasis", "abstract", "description", "url"), _BOOSTS),
    **dict.fromkeys(("position", "lead"), _BOOSTS),
}


@dataclass(frozen=True)
class Tuning:
    """`settings` are fitted to all queries. Every figure comes from held-out queries only."""

    base: str
    settings: dict[str, float]
    measure: str
    queries: int
    folds: int
    before: float
    after: float
    difference: Difference
    notices: list[str]
    saved_as: str | None = None
    saved_in: str | None = None

    @property
    def is_real_gain(self) -> bool:
        return self.difference.is_real_gain and bool(self.settings)

    @property
    def verdict(self) -> str:
        return verdict("the tuned model", self.base, self.measure, self.difference)

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "is_real_gain": self.is_real_gain, "verdict": self.verdict}


def tune(
    searcher: Searcher,
    queries: Mapping[str, str],
    qrels: Mapping[str, Mapping[str, int]],
    base: str,
    *,
    measure: str = "nDCG@10",
    folds: int = 5,
    progress: Progress = no_progress,
) -> Tuning:
    measure = measure_name(measure)
    judged = match_judgements(searcher.index, queries, qrels)
    fitter = _Fitter(Runner(searcher, judged), base, measure, progress)
    fold_of = _folds(judged, folds)
    before = fitter.values({})
    held_out = np.zeros_like(before)
    for fold in range(folds):
        testing = fold_of == fold
        held_out[testing] = fitter.values(fitter.fit(~testing))[testing]
    return Tuning(
        base=base,
        settings=fitter.fit(np.ones(len(before), bool)),
        measure=measure,
        queries=len(before),
        folds=folds,
        before=float(before.mean()),
        after=float(held_out.mean()),
        difference=paired_difference(held_out, before),
        notices=judged.notices,
    )


def _folds(judged: Judged, count: int) -> np.ndarray:
    """Each query's fold. Equal texts share a fold, so none is both trained and tested on."""
    texts = [text.casefold() for text in judged.queries.values()]
    distinct = sorted(set(texts), key=lambda text: (zlib.crc32(ascii(text).encode()), text))
    if count < 2:
        raise UsageError(f"Cross-validation needs at least 2 folds, not {count}.")
    if len(distinct) < max(count, MIN_QUERIES):
        raise LinkvaneError(
            f"Tuning needs at least {max(count, MIN_QUERIES)} judged queries, and there are "
            f"{len(distinct)}. Judge more: it takes 50 or so to show a gain."
        )
    fold_of = {text: number % count for number, text in enumerate(distinct)}
    return np.array([fold_of[text] for text in texts])


class _Fitter:
    """Coordinate ascent. Each candidate is scored once on all queries, for all folds."""

    def __init__(self, runner: Runner, base: str, measure: str, progress: Progress) -> None:
        self._runner, self._base, self._measure, self._progress = runner, base, measure, progress
        self._start = runner.searcher.model(base, {})
        if not runner.searcher.method(base).has_boosts:
            raise UsageError(f"The model '{base}' has no boosts to tune. Start from linked or vsm.")
        self._scored: dict[frozenset[tuple[str, float]], np.ndarray] = {}

    def values(self, changes: Mapping[str, float]) -> np.ndarray:
        key = frozenset(changes.items())
        if key not in self._scored:
            self._progress("Trying settings", len(self._scored), None)
            self._scored[key] = self._runner.values(self._base, changes, self._measure)
        return self._scored[key]

    def fit(self, training: np.ndarray) -> dict[str, float]:
        changes: dict[str, float] = {}
        for _ in range(MAX_PASSES):
            before = changes
            for setting in CANDIDATES:
                changes = self._step(changes, setting, training)
            if changes == before:
                break
        return changes

    def _step(
        self, changes: dict[str, float], setting: str, training: np.ndarray
    ) -> dict[str, float]:
        """Move one setting to its best value, unless the gain is within its standard error."""
        start = getattr(self._start, setting)
        others = {key: value for key, value in changes.items() if key != setting}
        trials = [others, *({**others, setting: v} for v in CANDIDATES[setting] if v != start)]
        best = max(trials, key=lambda trial: self.values(trial)[training].mean())
        gains = (self.values(best) - self.values(changes))[training]
        noise = gains.std() / np.sqrt(len(gains))
        return best if gains.mean() > max(noise, MIN_GAIN) else changes
