"""Two models' results for one query, with how far each page moved and why."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from typing import TYPE_CHECKING, Any

from ranker.display import data_frame, notebook_html
from ranker.present.results import Hit, Results

if TYPE_CHECKING:
    import pandas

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

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each page that either model shows."""
        ranks = dict.fromkeys(("first_rank", "second_rank", "moved"), "Int64")
        rows = (
            (*move.ranks, move.moved, move.id, move.url, move.title, move.reason)
            for move in self.moves
        )
        return data_frame(rows, {**ranks, **dict.fromkeys(("id", "url", "title", "reason"))})

    def _repr_html_(self) -> str:
        return notebook_html("comparison", self)


def compare(first: Results, second: Results, inlinks: Callable[[int], int]) -> Comparison:
    both = (first, second)
    depth = max(DEPTH, len(first.hits), len(second.hits))
    before, after = ({hit.page: hit for hit in results.down_to(depth)} for results in both)
    shown = {hit.page: hit for hit in (*second.hits, *first.hits)}
    pairs = {page: (before.get(page), after.get(page)) for page in shown}
    gains = {page: _gains(old, new) for page, (old, new) in pairs.items() if old and new}
    usual = {kind: median(gain[kind] for gain in gains.values()) for kind in _REASONS if gains}
    moves = []
    for page, (old, new) in pairs.items():
        if old and new:
            moved = old.rank - new.rank
            reason = _reason(moved, gains[page], usual, inlinks(page))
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


def _reason(moved: int, gains: dict[str, float], usual: dict[str, float], inlinks: int) -> str:
    """Names the evidence whose gain differs most from the usual one, in the way the page moved."""
    if not moved:
        return "Same place under both."
    direction = math.copysign(1, moved)
    relative = {kind: gain / usual[kind] for kind, gain in gains.items()}
    kind = max(relative, key=lambda kind: relative[kind] ** direction)
    if relative[kind] ** direction < _NOTABLE:
        others = "fell behind" if moved > 0 else "passed"
        return f"Its score changed much like the others, but pages near it {others} it."
    evidence, gain = _REASONS[kind], round(gains[kind], 9)
    # A page with an unchanged score rises if the others lose, and falls if they gain.
    if gain > 1 or (gain == 1 and moved < 0):
        change = f"{evidence} added {'more' if moved > 0 else 'less'} than for the other results"
    else:
        size = "less" if moved > 0 else "more"
        change = f"It lost {size} than the other results on {evidence.lower()}"
    linked = f"{inlinks} page{'' if inlinks == 1 else 's'} link{'s' * (inlinks == 1)} to it"
    detail = f" ({linked})" if kind in ("pagerank", "anchor") else ""
    factor = f"{relative[kind]:.2f}×" if relative[kind] < 100 else "over 100×"
    return f"{change}: {factor}{detail}."
