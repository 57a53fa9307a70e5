"""What the ranker adds to each index generation, so that a search need not compute it."""

import numpy as np

from indexer import Index
from ranker.models import CLASSIC, LINKED
from ranker.scoring.statistics import Statistics


def derive_arrays(index: Index) -> dict[str, np.ndarray]:
    statistics = Statistics(index)
    for model in (CLASSIC, LINKED):
        statistics.lengths(model)
    return {
        **statistics.arrays,
        "df": statistics.df,
        "pagerank": statistics.pagerank,
    }
