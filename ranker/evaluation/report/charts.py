"""The geometry of the report's charts. The template draws them as inline SVG."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

WIDTH, HEIGHT = 480, 240


@dataclass(frozen=True)
class Axis:
    label: str
    ticks: list[tuple[float, str]]


@dataclass(frozen=True)
class Chart:
    """Coordinates are pixels from the top left corner of the plot."""

    x: Axis
    y: Axis
    series: dict[str, list[tuple[float, float]]]


def line_chart(
    lines: Mapping[str, Sequence[float]], x_label: str, x_values: Sequence[float], y_label: str
) -> Chart:
    """Lines through evenly spaced points, on a scale cut to the tenths that hold them."""
    values = [value for line in lines.values() for value in line]
    top = max(math.ceil(max(values) * 10), 1)
    bottom = min(math.floor(min(values) * 10), top - 1)
    low, high, tenths = bottom / 10, top / 10, top - bottom
    xs = [WIDTH * place / (len(x_values) - 1) for place in range(len(x_values))]
    return Chart(
        Axis(x_label, [(x, f"{value:g}") for x, value in zip(xs, x_values, strict=True)]),
        _y_axis(y_label, low, high, steps={1: 5, 2: 4, 3: 6}.get(tenths, tenths)),
        {
            name: [(x, _height(value, low, high)) for x, value in zip(xs, line, strict=True)]
            for name, line in lines.items()
        },
    )


def gain_chart(model: str, gains: Sequence[float], y_label: str) -> Chart:
    """The outline of one bar for each query, from the largest gain to the largest loss."""
    step, zero = WIDTH / len(gains), HEIGHT / 2
    outline = [(0.0, zero)]
    for place, gain in enumerate(sorted(gains, reverse=True)):
        height = _height(gain, -1, 1)
        outline += [(place * step, height), ((place + 1) * step, height)]
    return Chart(
        Axis("Queries, from the largest gain to the largest loss", []),
        _y_axis(y_label, -1, 1, steps=4),
        {model: [*outline, (WIDTH, zero)]},
    )


def _y_axis(label: str, low: float, high: float, steps: int) -> Axis:
    values = [low + (high - low) * step / steps for step in range(steps + 1)]
    return Axis(label, [(_height(value, low, high), f"{value:.2f}") for value in values])


def _height(value: float, low: float, high: float) -> float:
    return HEIGHT * (high - value) / (high - low)
