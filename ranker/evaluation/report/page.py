"""The HTML report."""

from importlib.resources import files
from typing import TYPE_CHECKING

import jinja2

from ranker.evaluation.measures import RECALL_LEVELS, precision_curve
from ranker.evaluation.report.charts import HEIGHT, WIDTH, Chart, gain_chart, line_chart
from ranker.models import DEFAULT_MODEL

if TYPE_CHECKING:
    from ranker.evaluation.evaluation import Evaluation

LINK_WEIGHTS = (0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1)


def render_report(evaluation: "Evaluation") -> str:
    curves = {
        model: precision_curve(run, evaluation.judged) for model, run in evaluation.runs.items()
    }
    values = {model: each[evaluation.measure] for model, each in evaluation.values.items()}
    gains = {
        model: gain_chart(
            model, (values[model] - values[evaluation.baseline]).tolist(), evaluation.measure
        )
        for model in evaluation.contrasts
    }
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = files("ranker.evaluation.report").joinpath("page.html").read_text("utf-8")
    return environment.from_string(template).render(
        evaluation=evaluation,
        values=values,
        precision=line_chart(curves, "Recall", RECALL_LEVELS, "Precision"),
        link_weights=_link_weight_chart(evaluation),
        gains=gains,
        width=WIDTH,
        height=HEIGHT,
    )


def _link_weight_chart(evaluation: "Evaluation") -> Chart:
    """For each model that uses a link score or, if none does, for the default model."""
    runner, settings, measure = evaluation.runner, evaluation.settings, evaluation.measure
    models = [name for name in evaluation.runs if runner.searcher.model(name, settings).link_weight]
    lines = {
        model: [
            float(runner.values(model, {**settings, "link_weight": weight}, measure).mean())
            for weight in LINK_WEIGHTS
        ]
        for model in models or [DEFAULT_MODEL]
    }
    return line_chart(lines, "link_weight", LINK_WEIGHTS, measure)
