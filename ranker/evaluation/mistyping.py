"""Mistypes judged queries as visitors do, and measures how well each model still answers."""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import regex

from crawler import Progress, no_progress
from ranker.evaluation.judgements import Judged
from ranker.evaluation.measures import Runner, per_query
from ranker.rewrite.slips import neighbouring_keys
from ranker.searcher import Searcher

DEPTH = 10
MEASURE = f"RR@{DEPTH}"

_LAST_WORD = regex.compile(r"(\S{3,}\w)\W*$")
_LONG_WORD = regex.compile(r"\p{L}{5,}")
_GAP = regex.compile(r"(?<=[\p{L}\d])[-_. ](?=\p{L})")
_JOINT = regex.compile(r"(?<=[\p{L}\d])[-_.](?=\p{L})|(?<=\p{Ll})(?=\p{Lu}\p{Ll})")

Mistake = Callable[[str], Iterator[str]]
"""Gives every way to make one kind of mistake in a query."""


def _unfinished(text: str) -> Iterator[str]:
    if last := _LAST_WORD.search(text):
        start, length = last.start(), len(last[1])
        yield text[: start + max(3, round(0.6 * length))]


def _misspelt(text: str) -> Iterator[str]:
    for word in _LONG_WORD.finditer(text):
        for at in range(word.start() + 1, word.end()):
            head, letter, tail = text[:at], text[at], text[at + 1 :]
            yield head + tail
            yield head + letter + letter + tail
            yield head[:-1] + letter + head[-1] + tail if at > word.start() + 1 else text
            # Off the Latin keyboard, the letter before it in the alphabet stands in.
            keys = neighbouring_keys(letter.lower()) or chr(ord(letter) - 1)
            yield head + keys[at % len(keys)] + tail


def _apart(text: str) -> Iterator[str]:
    yield _JOINT.sub(" ", text)


def _with_gap(*fillings: str) -> Mistake:
    return lambda text: (
        text[: gap.start()] + filling + text[gap.end() :]
        for gap in _GAP.finditer(text)
        for filling in fillings
    )


MISTAKES: dict[str, Mistake] = {
    "prefix": _unfinished,
    "typo": _misspelt,
    "split": _apart,
    "joined": _with_gap(""),
    "separator": _with_gap("-", "_"),
}


def mistype(queries: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """By kind of mistake, the queries that it can change. A text always gets the same mistake."""
    mistyped: dict[str, dict[str, str]] = {kind: {} for kind in MISTAKES}
    for kind, mistake in MISTAKES.items():
        for key, text in queries.items():
            if ways := [way for way in mistake(text) if way != text]:
                mistyped[kind][key] = random.Random(ascii(text)).choice(ways)
    return mistyped


@dataclass(frozen=True)
class Mistyped:
    """RR@10 by model and kind of mistake. A kind that changes no query is left out."""

    queries: dict[str, int]  # how many of each kind
    models: dict[str, dict[str, float]]

    def to_json(self) -> dict[str, Any]:
        return {"measure": MEASURE, "queries": self.queries, "models": self.models}


def measure_mistyped(
    searcher: Searcher,
    judged: Judged,
    models: Sequence[str],
    *,
    settings: Mapping[str, object] | None = None,
    mistyped: Mapping[str, Mapping[str, str]] | None = None,
    progress: Progress = no_progress,
) -> Mistyped:
    """Ask each query as the search box does while a visitor types."""
    kinds = {"clean": judged.queries, **(mistyped or mistype(judged.queries))}
    kinds = {kind: queries for kind, queries in kinds.items() if queries}

    def mean(model: str, kind: str) -> float:
        part = replace(
            judged,
            queries=dict(kinds[kind]),
            qrels={key: judged.qrels[key] for key in kinds[kind]},
        )
        run = Runner(searcher, part, while_typing=True).run(model, settings or {}, DEPTH, progress)
        return float(per_query(run, part, [MEASURE])[MEASURE].mean())

    return Mistyped(
        {kind: len(queries) for kind, queries in kinds.items()},
        {model: {kind: mean(model, kind) for kind in kinds} for model in models},
    )
