"""The compare page's controls, score bars and joining lines."""

from contextlib import suppress
from typing import NamedTuple

from flask import request

from crawler import UsageError
from ranker import SETTINGS, VISITOR_SETTINGS
from web.api.parameters import Json
from web.presentation.navigation import here
from web.site import current_site
from web.views.compare import chosen_models
from web.views.searching import allowed_model, chosen_settings

SHARE_LABELS = {"text": "Text", "fields": "Field boosts", "links": "Links"}


class Controls(NamedTuple):
    models: list[str]
    choices: list[str]
    link_weight: str
    moved: bool
    settings: list[tuple[str, object, str]]  # name, value and meaning


class BarPart(NamedTuple):
    name: str
    value: float
    start: float  # in percent of the bar's length
    width: float


class Line(NamedTuple):
    id: str
    classes: str
    path: str


def compare_controls() -> Controls:
    searcher, models, settings = current_site().searcher(), chosen_models(), chosen_settings()
    choices = []
    for name in searcher.model_names:
        with suppress(UsageError):
            choices.append(allowed_model(name))
    right = searcher.model(models[1], settings)
    rows = [
        (key, getattr(right, key), SETTINGS[key]) for key in SETTINGS if key in VISITOR_SETTINGS
    ]
    moved = request.args.get("link_weight", "") not in ("", request.args.get("unmoved"))
    return Controls(models, choices, f"{right.link_weight:g}", moved, rows)


def explanation_url(page_id: str, model: str, side: int) -> str:
    """Settings change only the second of the two models."""
    dropped = ["models", "limit"] if side else ["models", "limit", "set", "link_weight", "unmoved"]
    return here("compare.explain", id=page_id, model=model, **dict.fromkeys(dropped))


def score_bar(hit: Json, column: list[Json]) -> list[BarPart]:
    """Positive shares lie end to end, scaled to the longest bar. Negative ones overlay the end."""
    longest = max(sum(max(share, 0) for share in other["shares"].values()) for other in column)
    scale = 100 / longest if longest else 0
    parts, end = [], 0.0
    for name, share in sorted(hit["shares"].items(), key=lambda item: item[1] < 0):
        start, end = end, end + share * scale
        if share:
            left, width = round(min(start, end), 2), round(abs(end - start), 2)
            parts.append(BarPart(name, share, left, width))
    return parts


def joining_lines(moves: list[Json], rows: int) -> list[Line]:
    """In a box 1 wide and `rows` high. A line to a rank not shown runs off the bottom."""
    lines = []
    for move in moves:
        if move["moved"] is None:
            continue
        left, right = (min(rank - 0.5, rows + 0.5) for rank in move["ranks"])
        classes = ["up" if move["moved"] > 0 else "down"] if move["moved"] else []
        classes += ["beyond"] if max(move["ranks"]) > rows else []
        path = f"M0 {left}C.5 {left} .5 {right} 1 {right}"
        lines.append(Line(move["id"], " ".join(classes), path))
    return lines
