"""An evaluation as HTML. Charts are laid out here, and the templates draw them as SVG."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ranker.display import notebook_html, render

WIDTH, HEIGHT = 480, 240


class Curves(NamedTuple):
    x: Sequence[float]
    y_by_model: Mapping[str, Sequence[float]]


class Axis(NamedTuple):
    label: str
    ticks: list[tuple[float, str]]


class Chart(NamedTuple):
    """Coordinates are pixels from the top left corner of the plot."""

    x: Axis
    y: Axis
    series: dict[str, list[tuple[float, float]]]
    size: tuple[int, int] = (WIDTH, HEIGHT)


def render_report(
    summary: Mapping[str, object],
    *,
    cutoff: str,
    queries: Sequence[str],
    values: Mapping[str, Sequence[float]],
    precision: Curves,
    link_weights: Curves,
) -> str:
    """`summary` is the evaluation's JSON. `values` holds each model's measure on each query."""
    measure, baseline = str(summary["measure"]), values[str(summary["baseline"])]
    return render(
        "report.html",
        summary=summary,
        cutoff=cutoff,
        queries=queries,
        values=values,
        precision=_line_chart(precision, "Recall", "Precision"),
        link_weights=_line_chart(link_weights, "link_weight", measure),
        gains={model: _gain_chart(model, values[model], baseline, measure) for model in values},
    )


def render_cell(summary: Mapping[str, object], precision: Curves) -> str:
    """The short form that a notebook shows."""
    chart = _line_chart(precision, "Recall", "Precision")
    return notebook_html("evaluation", summary, precision=chart)


def _line_chart(curves: Curves, x_label: str, y_label: str) -> Chart:
    """Lines through evenly spaced points, on a scale rounded outward to tenths."""
    x_values, lines = curves
    values = [value for line in lines.values() for value in line]
    top = max(math.ceil(max(values) * 10), 1)
    bottom = min(math.floor(min(values) * 10), top - 1)
    low, high, tenths = bottom / 10, top / 10, top - bottom
    steps = {1: 5, 2: 4, 3: 6}.get(tenths, tenths)
    xs = [WIDTH * number / (len(x_values) - 1) for number in range(len(x_values))]
    x_axis = Axis(x_label, [(x, f"{value:g}") for x, value in zip(xs, x_values, strict=True)])
    series = {
        name: [(x, _height(value, low, high)) for x, value in zip(xs, line, strict=True)]
        for name, line in lines.items()
    }
    return Chart(x_axis, _y_axis(y_label, low, high, steps), series)


def _gain_chart(
    model: str, values: Sequence[float], baseline: Sequence[float], y_label: str
) -> Chart:
    """The outline of one bar for each query, from the largest gain to the largest loss."""
    gains = [value - base for value, base in zip(values, baseline, strict=True)]
    step, zero = WIDTH / len(gains), HEIGHT / 2
    outline = [(0.0, zero)]
    for number, gain in enumerate(sorted(gains, reverse=True)):
        height = _height(gain, -1, 1)
        outline += [(number * step, height), ((number + 1) * step, height)]
    x_axis = Axis("Queries, from the largest gain to the largest loss", [])
    return Chart(x_axis, _y_axis(y_label, -1, 1, steps=4), {model: [*outline, (WIDTH, zero)]})


def _y_axis(label: str, low: float, high: float, steps: int) -> Axis:
    values = [low + (high - low) * step / steps for step in range(steps + 1)]
    return Axis(label, [(_height(value, low, high), f"{value:.2f}") for value in values])


def _height(value: float, low: float, high: float) -> float:
    return HEIGHT * (high - value) / (high - low)
