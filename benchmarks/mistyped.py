"""MRR@10 of the two judged sites' queries as visitors mistype them, with and without repair."""

import runpy

import numpy as np

from benchmarks.judged_data import SITES, DataSet
from benchmarks.quality import table
from benchmarks.sites import SHARED
from ranker import DEFAULT_MODEL
from ranker.evaluation.mistyping import MISTAKES, measure_mistyped

KINDS = ("clean", *MISTAKES)


def scores(data: DataSet, repair: str) -> list[float]:
    """The mistakes come from a tool outside the project, and not from `eval --mistype`."""
    judged = data.runner.judged
    mistyped = runpy.run_path(str(SHARED / "tools/mistyping.py"))["variants"](judged.queries)
    measured = measure_mistyped(
        data.searcher, judged, [DEFAULT_MODEL], settings={"repair": repair}, mistyped=mistyped
    )
    return [measured.models[DEFAULT_MODEL][kind] for kind in KINDS]


def main() -> None:
    sites = [DataSet(name) for name in SITES]
    for repair in ("all", "none"):
        rows = {data.name: scores(data, repair) for data in sites}
        rows["mean"] = np.mean([*rows.values()], axis=0).tolist()
        cells = ([name, *(f"{value:.3f}" for value in row)] for name, row in rows.items())
        table(f"repair={repair}", ["", *KINDS], cells)


if __name__ == "__main__":
    main()
