"""Evaluations and tunings, as a person reads them."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from linkvane.terminal.output import counted, show, show_table

if TYPE_CHECKING:
    from ranker import Difference, Evaluation, Tuning


def show_evaluation(evaluation: Evaluation) -> None:
    show(f"Means over {counted(len(evaluation.judged.queries), 'query', 'queries')}:")
    _show_by_model(evaluation.models)
    show("", f"Set measures, cut off at {evaluation.cutoff}:")
    _show_by_model({model: matrix.to_json() for model, matrix in evaluation.sets.items()})
    for model, contrast in evaluation.contrasts.items():
        show("", contrast.verdict, _evidence(contrast.difference))
        rows = [
            [f"{query.baseline:.3f}", f"{query.value:.3f}", textwrap.shorten(query.text, 80)]
            for query in (*contrast.gained, *contrast.lost)
        ]
        if rows:
            show_table([evaluation.baseline, model, "queries that moved most"], rows)


def _show_by_model(figures: dict[str, dict[str, float]]) -> None:
    rows = [
        [*(f"{n:,}" if isinstance(n, int) else f"{n:.3f}" for n in row.values()), model]
        for model, row in figures.items()
    ]
    show_table([*next(iter(figures.values())), "model"], rows)


def _evidence(difference: Difference) -> str:
    return (
        f"{counted(difference.wins, 'win')}, {counted(difference.ties, 'tie')}, "
        f"{counted(difference.losses, 'loss', 'losses')}; "
        f"95% interval {difference.low:+.3f} to {difference.high:+.3f}."
    )


def show_tuning(tuning: Tuning) -> None:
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
