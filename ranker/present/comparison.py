"""Two models' results for one query, with how far each page moved and why."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ranker.present.results import Hit, Results

DEPTH = 200
"""How far down a page is looked for in the other model's ranking."""
_NOTABLE = 1.02


@dataclass(frozen=True)
class Move:
    id: str
    url: str
    title: str
    ranks: tuple[int | None, int | None]  # None: no match, or below `DEPTH`
    moved: int | None  # places gained under the second model
    reason: str

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "ranks": list(self.ranks)}


@dataclass(frozen=True)
class Comparison:
    query: str
    results: tuple[Results, Results]
    moves: list[Move]

    def to_json(self, explain: bool = False) -> dict[str, Any]:
        return {
            "query": self.query,
            "models": [results.model for results in self.results],
            "results": [results.to_json(explain) for results in self.results],
            "moves": [move.to_json() for move in self.moves],
        }


def compare(first: Results, second: Results, inlinks: Callable[[int], int]) -> Comparison:
    both = (first, second)
    depth = max(DEPTH, len(first.hits), len(second.hits))
    before, after = ({hit.page: hit for hit in results.down_to(depth)} for results in both)
    shown = {hit.page: hit for hit in (*second.hits, *first.hits)}
    pairs = {page: (before.get(page), after.get(page)) for page in shown}
    gains = {page: _gains(old, new) for page, (old, new) in pairs.items() if old and new}
    usual = {kind: np.median([gain[kind] for gain in gains.values()]) for kind in _REASONS if gains}
    moves = []
    for page, (old, new) in pairs.items():
        if old and new:
            moved = old.rank - new.rank
            relative = {kind: gain / usual[kind] for kind, gain in gains[page].items()}
            reason = _reason(moved, relative, inlinks(page))
        else:
            moved = None
            reason = f"Not among the first {depth} under {both[new is None].model}."
        hit, ranks = shown[page], (old.rank if old else None, new.rank if new else None)
        moves.append(Move(hit.id, hit.url, hit.title, ranks, moved, reason))
    return Comparison(first.query, both, moves)


_REASONS = {
    "pagerank": "Its link score",
    "anchor": "The text of links to it",
    "fields": "Its title, headings and other boosts",
    "text": "The weighting of its words and length",
}


def _gains(old: Hit, new: Hit) -> dict[str, float]:
    """By what factor each kind of evidence changes the page's score between the two models."""
    before, after = _factors(old), _factors(new)
    return {kind: after[kind] / before[kind] for kind in _REASONS}


def _factors(hit: Hit) -> dict[str, float]:
    without = hit.explanation.without
    text, boosted, linked, whole = (
        max(value, 1e-12)
        for value in (
            without({"fields", "anchor", "links"}),
            without({"anchor", "links"}),
            without({"links"}),
            hit.score,
        )
    )
    return {
        "text": text,
        "fields": boosted / text,
        "anchor": linked / boosted,
        "pagerank": whole / linked,
    }


def _reason(moved: int, relative: dict[str, float], inlinks: int) -> str:
    if not moved:
        return "Same place under both."
    direction = math.copysign(1, moved)
    kind = max(relative, key=lambda kind: relative[kind] ** direction)
    if relative[kind] ** direction < _NOTABLE:
        return f"The pages around it gained {'less' if moved > 0 else 'more'}."
    size = "more" if moved > 0 else "less"
    linked = f"{inlinks} page{'' if inlinks == 1 else 's'} link{'s' * (inlinks == 1)} to it"
    detail = f" ({linked})" if kind in ("pagerank", "anchor") else ""
    factor = f"{relative[kind]:.2f}×" if relative[kind] < 100 else "over 100×"
    return f"{_REASONS[kind]} added {size} than for the other results: {factor}{detail}."
