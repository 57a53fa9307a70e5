"""Runs and judgements in TREC's format, for any standard evaluator to score again."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from urllib.parse import quote

from ranker.evaluation.judgements.files import Qrels
from ranker.evaluation.measures import Run


def write_trec_files(folder: Path, runs: Mapping[str, Run], qrels: Qrels) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for model, run in runs.items():
        lines = "".join(_run_lines(run, _field(model)))
        (folder / f"{quote(model, safe='')}.run").write_text(lines, "utf-8", "backslashreplace")
    judgements = "".join(
        f"{_field(query_id)} 0 {_field(page)} {grade}\n"
        for query_id, grades in qrels.items()
        for page, grade in grades.items()
    )
    (folder / "qrels.txt").write_text(judgements, "utf-8", "backslashreplace")


def _run_lines(run: Run, tag: str) -> Iterator[str]:
    """Evaluators sort by score in single precision, so each score lies below the one before."""
    for query_id, hits in run.items():
        ceiling = math.inf
        for rank, (page, score) in enumerate(hits, 1):
            written = min(score, ceiling)
            ceiling = written - max(abs(written) * 1e-6, 1e-12)
            yield f"{_field(query_id)} Q0 {_field(page)} {rank} {written:.9g} {tag}\n"


def _field(text: str) -> str:
    return re.sub(r"\s", lambda space: quote(space[0]), text)
