"""The input and output of evaluation: queries and judgements come in, a tuned model is saved."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import ranker
from crawler import UsageError
from linkvane.settings import Location, Settings, save_model

Queries = Location | Mapping[str, str]
Qrels = Location | Mapping[str, Mapping[str, int] | Iterable[str]]


def read_judgements(
    queries: Queries, qrels: Qrels
) -> tuple[dict[str, str], dict[str, dict[str, int]]]:
    """Read the files, or take the dicts. Ids may be numbers, and a list of pages has grade 1."""
    if not isinstance(queries, Mapping):
        queries = ranker.read_queries(Path(queries))
    if not isinstance(qrels, Mapping):
        qrels = ranker.read_qrels(Path(qrels))
    return (
        {str(key): text for key, text in queries.items()},
        {str(key): _grades(pages) for key, pages in qrels.items()},
    )


def _grades(pages: Mapping[str, int] | Iterable[str]) -> dict[str, int]:
    if not isinstance(pages, Mapping):
        pages = dict.fromkeys([pages] if isinstance(pages, str) else pages, 1)
    return {str(page): int(grade) for page, grade in pages.items()}


def check_model_name(name: str) -> None:
    if name in ranker.MODEL_NAMES or not re.fullmatch(r"[\w.-]+", name):
        raise UsageError(f"{name!r} cannot name a new model. Choose a word such as 'tuned'.")


def save_tuning(tuning: ranker.Tuning, name: str, data: Path, settings: Settings) -> ranker.Tuning:
    """A model that is tuned again under its own name keeps its base and its other settings."""
    start = settings.models[name] if tuning.base == name else {"base": tuning.base}
    path = save_model(data, name, start | tuning.settings)
    return replace(tuning, saved_as=name, saved_in=str(path))
