"""What the ranker adds to each index generation, so that a search need not compute it."""

import numpy as np

from indexer import Index
from ranker.models import CLASSIC
from ranker.scoring.statistics import Statistics


def derive_arrays(index: Index) -> dict[str, np.ndarray]:
    statistics = Statistics(index)
    statistics.lengths(CLASSIC)
    return {
        **statistics.arrays,
        "df": statistics.df,
        "pagerank": statistics.pagerank,
    }
