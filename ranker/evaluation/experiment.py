"""Measures several models on the same judged queries, and compares each with the first."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from crawler import Progress, UsageError, no_progress
from ranker.display import data_frame
from ranker.evaluation.files import write_trec_files
from ranker.evaluation.judgements import Judged, match_judgements
from ranker.evaluation.link_gains import LinkGain, link_gains
from ranker.evaluation.measures import (
    RECALL_LEVELS,
    STANDARD_MEASURES,
    Confusion,
    Cutoff,
    Run,
    Runner,
    confusion,
    measure_name,
    per_query,
    precision_curve,
)
from ranker.evaluation.mistyping import Mistyped, measure_mistyped
from ranker.evaluation.report import Curves, render_cell, render_report
from ranker.evaluation.significance import (
    TIE,
    Difference,
    order_verdict,
    paired_difference,
    verdict,
)
from ranker.models import DEFAULT_MODEL
from ranker.searcher import Searcher

if TYPE_CHECKING:
    import pandas

MAX_MOVED = 5
LINK_WEIGHTS = (0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1)


class MovedQuery(NamedTuple):
    id: str
    text: str
    baseline: float
    value: float


@dataclass(frozen=True)
class Contrast:
    """One model against the baseline."""

    difference: Difference
    verdict: str
    gained: list[MovedQuery]
    lost: list[MovedQuery]

    def to_json(self) -> dict[str, Any]:
        return {
            **asdict(self.difference),
            "significant": self.difference.significant,
            "verdict": self.verdict,
            "gained": [query._asdict() for query in self.gained],
            "lost": [query._asdict() for query in self.lost],
        }


@dataclass(frozen=True)
class Evaluation:
    """The first model is the baseline, and the verdicts rest on the first measure."""

    runner: Runner = field(repr=False)
    runs: dict[str, Run] = field(repr=False)
    settings: Mapping[str, object]
    measures: list[str]
    cutoff: Cutoff
    notices: list[str]
    mistyped: Mistyped | None = None

    @property
    def judged(self) -> Judged:
        return self.runner.judged

    @property
    def baseline(self) -> str:
        return next(iter(self.runs))

    @property
    def measure(self) -> str:
        return self.measures[0]

    @cached_property
    def values(self) -> dict[str, dict[str, np.ndarray]]:
        """By model and measure, one value for each query."""
        return {name: per_query(run, self.judged, self.measures) for name, run in self.runs.items()}

    @property
    def models(self) -> dict[str, dict[str, float]]:
        """By model and measure, the mean over the queries."""
        return {
            name: {measure: float(column.mean()) for measure, column in values.items()}
            for name, values in self.values.items()
        }

    @cached_property
    def sets(self) -> dict[str, Confusion]:
        pages = self.runner.searcher.index.page_count
        return {
            name: confusion(run, self.judged, self.cutoff, pages) for name, run in self.runs.items()
        }

    @cached_property
    def contrasts(self) -> dict[str, Contrast]:
        return {name: self._contrast(name) for name in self.runs if name != self.baseline}

    @property
    def order(self) -> str | None:
        """A verdict on the order of three models or more. Of two, the contrast says it all."""
        values = {name: each[self.measure] for name, each in self.values.items()}
        return order_verdict(values, self.measure) if len(values) > 2 else None

    @cached_property
    def link_gains(self) -> dict[str, dict[str, LinkGain]]:
        """For each model that uses links, what each kind adds. It runs the queries without them."""
        measure = self.measure
        return {
            name: gains
            for name, values in self.values.items()
            if (gains := link_gains(self.runner, name, self.settings, measure, values[measure]))
        }

    def to_json(self) -> dict[str, Any]:
        return {
            "queries": len(self.judged.queries),
            "models": self.models,
            "cutoff": asdict(self.cutoff),
            "sets": {name: matrix.to_json() for name, matrix in self.sets.items()},
            "baseline": self.baseline,
            "measure": self.measure,
            "comparisons": {name: each.to_json() for name, each in self.contrasts.items()},
            "order": self.order,
            "link_gains": {
                name: {kind: gain.to_json() for kind, gain in gains.items()}
                for name, gains in self.link_gains.items()
            },
            "mistyped": self.mistyped.to_json() if self.mistyped else None,
            "unmatched": self.judged.unmatched,
            "notices": self.notices,
        }

    def to_frame(self, per_query: bool = False) -> "pandas.DataFrame":
        """The measures, in one row for each model or for each model and query."""
        measures = dict.fromkeys(self.measures, "float64")
        if not per_query:
            means = ([model, *row.values()] for model, row in self.models.items())
            return data_frame(means, {"model": None, **measures})
        rows = (
            [model, *query, *row]
            for model, values in self.values.items()
            for query, *row in zip(self.judged.queries.items(), *values.values(), strict=True)
        )
        return data_frame(rows, {"model": None, "query_id": None, "query": None, **measures})

    def _repr_html_(self) -> str:
        return render_cell(self.to_json(), self._precision_curves())

    def html(self) -> str:
        """A self-contained page with no scripts. It runs the queries at further link weights."""
        return render_report(
            self.to_json(),
            cutoff=str(self.cutoff),
            queries=list(self.judged.queries.values()),
            values={model: each[self.measure].tolist() for model, each in self.values.items()},
            precision=self._precision_curves(),
            link_weights=self._link_weight_curves(),
        )

    def write_runs(self, folder: str | Path) -> None:
        """Write MODEL.run for each model, and qrels.txt with the same page ids."""
        write_trec_files(Path(folder), self.runs, self.judged.qrels)

    def _precision_curves(self) -> Curves:
        curves = {model: precision_curve(run, self.judged) for model, run in self.runs.items()}
        return Curves(RECALL_LEVELS, curves)

    def _link_weight_curves(self) -> Curves:
        """For each model that uses a link score or, if none does, for the default model."""
        runner, settings = self.runner, self.settings
        models = [name for name in self.runs if runner.searcher.model(name, settings).link_weight]
        trials = [{**settings, "link_weight": weight} for weight in LINK_WEIGHTS]
        means = {
            model: [float(runner.values(model, trial, self.measure).mean()) for trial in trials]
            for model in models or [DEFAULT_MODEL]
        }
        return Curves(LINK_WEIGHTS, means)

    def _contrast(self, model: str) -> Contrast:
        before, after = (self.values[name][self.measure] for name in (self.baseline, model))
        difference = paired_difference(after, before, tests=len(self.runs) - 1)
        pairs = zip(self.judged.queries.items(), before.tolist(), after.tolist(), strict=True)
        queries = [MovedQuery(*query, old, new) for query, old, new in pairs]
        queries.sort(key=lambda query: -abs(query.value - query.baseline))
        return Contrast(
            difference,
            verdict(model, self.baseline, self.measure, difference),
            gained=[each for each in queries if each.value - each.baseline > TIE][:MAX_MOVED],
            lost=[each for each in queries if each.baseline - each.value > TIE][:MAX_MOVED],
        )


def evaluate(
    searcher: Searcher,
    queries: Mapping[str, str],
    qrels: Mapping[str, Mapping[str, int]],
    models: Sequence[str],
    *,
    settings: Mapping[str, object] | None = None,
    measures: Sequence[str] = (),
    cutoff: Cutoff | None = None,
    progress: Progress = no_progress,
    mistype: bool = False,
    link_sources: Mapping[str, Collection[str]] | None = None,
) -> Evaluation:
    """Score the models on `measures` and the standard ones. Queries are read as plain text.

    `link_sources` marks them as link texts, and gives the `sources` of `hold_out_links`.
    """
    settings = settings or {}
    names = list(dict.fromkeys([*map(measure_name, measures), *STANDARD_MEASURES]))
    if not models:
        raise UsageError("Name at least one model to evaluate, such as linked.")
    for model in models:
        searcher.model(model, settings)
    judged = replace(
        match_judgements(searcher.index, queries, qrels), link_sources=link_sources or {}
    )
    runner = Runner(searcher, judged)
    runs = {name: runner.run(name, settings, progress=progress) for name in dict.fromkeys(models)}
    mistyped = None
    if mistype:
        mistyped = measure_mistyped(searcher, judged, [*runs], settings=settings, progress=progress)
    return Evaluation(
        runner, runs, settings, names, cutoff or Cutoff(), [*judged.notices], mistyped
    )
