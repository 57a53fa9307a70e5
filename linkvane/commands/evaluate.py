"""Commands that measure rankings: eval and tune."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import click

import ranker
from crawler import LinkvaneError
from linkvane.commands.options import (
    given,
    json_option,
    models_option,
    set_option,
    split_names,
    together,
    with_engine,
)
from linkvane.engine import Engine
from linkvane.terminal import (
    counted,
    show,
    show_result,
    show_table,
    shown_progress,
    tell,
)

judgement_options = together(
    click.option("--queries", metavar="FILE", help="Queries in BEIR, TREC or CSV form."),
    click.option("--qrels", metavar="FILE", help="Judgements in BEIR, TREC or CSV form."),
)


class Threshold(NamedTuple):
    """The least that a model may score. With no measure, it is the one that decides the verdict."""

    measure: str | None
    value: float


def _thresholds(
    context: click.Context, option: click.Parameter, texts: list[str]
) -> list[Threshold]:
    thresholds = []
    for text in texts:
        measure, _, number = text.rpartition("=")
        try:
            value = float(number)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise click.BadParameter(f"{text!r} is neither a number nor like RR@10=0.8.")
        thresholds.append(Threshold(ranker.measure_name(measure) if measure else None, value))
    return thresholds


@click.command("eval")
@judgement_options
@click.option("--from-links", is_flag=True, help="Use withheld links in place of judgements.")
@models_option("vsm,linked", "The models. The first is the baseline.")
@click.option("--baseline", metavar="NAME", help="Set the others against this model instead.")
@set_option
@click.option(
    "--measures",
    default="nDCG@10",
    show_default=True,
    metavar="A,B",
    callback=split_names,
    help="Measures beside the standard five. The first decides the verdict.",
)
@click.option("--cutoff", type=int, metavar="N", help="Set measures count N hits.  [default: 10]")
@click.option("--min-score", type=float, metavar="SCORE", help="Count hits from this score up.")
@click.option("--mistype", is_flag=True, help="Also ask the queries with typing mistakes.")
@click.option("--report", type=click.Path(dir_okay=False), help="Write an HTML report.")
@click.option("--runs", type=click.Path(file_okay=False), help="Write TREC run files here.")
@click.option(
    "--fail-under",
    "thresholds",
    multiple=True,
    metavar="[MEASURE=]VALUE",
    callback=_thresholds,
    help="Exit with status 1 if a model scores less. Repeatable.",
)
@json_option
@with_engine
def eval_(
    engine: Engine,
    models: list[str],
    baseline: str | None,
    measures: list[str],
    report: str | None,
    runs: str | None,
    thresholds: list[Threshold],
    as_json: bool,
    **options: Any,
) -> None:
    """Score models on judged queries, and say which ranks better."""
    if not given({"models": models}):
        models, guarded = ["vsm", engine.default_model], [engine.default_model]
    else:
        guarded = [model for model in models if model != baseline] or models
    with shown_progress() as progress:
        evaluation = engine.evaluate(
            models=[baseline, *models] if baseline else models,
            measures=[
                *measures,
                *(each.measure for each in thresholds if each.measure),
            ],
            progress=progress,
            **options,
        )
    tell(*evaluation.notices)
    show_result(evaluation, _show_evaluation, as_json)
    if runs:
        evaluation.write_runs(runs)
        tell(f"Wrote the run files into {runs}.")
    if report:
        Path(report).parent.mkdir(parents=True, exist_ok=True)
        Path(report).write_text(evaluation.html(), "utf-8", "replace")
        tell(f"Wrote {report}.")
    _require_thresholds(evaluation, guarded, thresholds)


def _require_thresholds(
    evaluation: ranker.Evaluation, models: list[str], thresholds: list[Threshold]
) -> None:
    shortfalls = [
        f"{model} scores {score:.4f} {measure}, under the {least:g} that --fail-under asks."
        for model in models
        for measure, least in (
            (each.measure or evaluation.measure, each.value) for each in thresholds
        )
        if round(score := evaluation.models[model][measure], 9) < least
    ]
    if shortfalls:
        raise LinkvaneError("\n".join(shortfalls))


@click.command()
@judgement_options
@click.option("--model", metavar="NAME", help="The model to start from.  [default: linked]")
@click.option("--name", default="tuned", show_default=True, help="Save the result as this model.")
@click.option("--measure", default="nDCG@10", show_default=True, help="The measure to raise.")
@click.option(
    "--folds",
    type=click.IntRange(2),
    default=5,
    metavar="N",
    help="Parts for cross-validation.  [default: 5]",
)
@click.option("--save/--no-save", default=True, help="Write a real gain into linkvane.toml.")
@json_option
@with_engine
def tune(engine: Engine, as_json: bool, **options: Any) -> None:
    """Fit boosts, slope and link weight to your judgements.

    The gain is measured on held-out queries only, and the model is saved only if it is real.
    """
    if not (options["queries"] and options["qrels"]):
        raise click.UsageError("Give the judgements to fit: --queries FILE --qrels FILE.")
    with shown_progress() as progress:
        tuning = engine.tune(progress=progress, **options)
    tell(*tuning.notices)
    show_result(tuning, _show_tuning, as_json)


def _show_evaluation(evaluation: ranker.Evaluation) -> None:
    show(f"Means over {counted(len(evaluation.judged.queries), 'query', 'queries')}:")
    _show_by_model(evaluation.models)
    show("", f"Set measures, cut off at {evaluation.cutoff}:")
    _show_by_model({model: matrix.to_json() for model, matrix in evaluation.sets.items()})
    if mistyped := evaluation.mistyped:
        show("", "RR@10 of the queries as visitors mistype them:")
        _show_by_model({**mistyped.models, "(queries)": mistyped.queries})
    for model, contrast in evaluation.contrasts.items():
        show("", contrast.verdict, _evidence(contrast.difference))
        rows = [
            [f"{query.baseline:.3f}", f"{query.value:.3f}", textwrap.shorten(query.text, 80)]
            for query in (*contrast.gained, *contrast.lost)
        ]
        if rows:
            show_table([evaluation.baseline, model, "queries that moved most"], rows)
    if evaluation.order:
        show("", evaluation.order)
    for model, gains in evaluation.link_gains.items():
        show("", f"What links add to {model}:")
        for gain in gains.values():
            show(gain.verdict, f"  {_evidence(gain.difference)}")


def _show_by_model(figures: Mapping[str, Mapping[str, float]]) -> None:
    rows = [
        [*(f"{n:,}" if isinstance(n, int) else f"{n:.3f}" for n in row.values()), model]
        for model, row in figures.items()
    ]
    show_table([*next(iter(figures.values())), "model"], rows)


def _evidence(difference: ranker.Difference) -> str:
    return (
        f"{counted(difference.wins, 'win')}, {counted(difference.ties, 'tie')}, "
        f"{counted(difference.losses, 'loss', 'losses')}; "
        f"95% interval {difference.low:+.3f} to {difference.high:+.3f}."
    )


def _show_tuning(tuning: ranker.Tuning) -> None:
    settings = " ".join(f"{key}={value:g}" for key, value in tuning.settings.items())
    show(
        f"{tuning.measure} on {tuning.queries:,} held-out queries in {tuning.folds} folds: "
        f"{tuning.before:.3f} for {tuning.base}, {tuning.after:.3f} tuned.",
        tuning.verdict[0].upper() + tuning.verdict[1:],
        _evidence(tuning.difference),
        f"Fitted to all queries: {settings or 'no change'}",
    )
    if tuning.saved_as:
        show(f"Saved in {tuning.saved_in}. Search with --model {tuning.saved_as}.")
    elif not tuning.is_real_gain:
        show(f"Nothing was saved. Keep {tuning.base}, or judge more queries.")
