"""Counts the matching pages by the values that a filter can take."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from indexer import Index
from ranker.cache import once_each
from ranker.query.filters import paths_of

MAX_FACET_VALUES = 30


def facet_counts(index: Index, pages: np.ndarray) -> dict[str, list[tuple[str, int]]]:
    """How many of these pages have each site, path, language, kind and year."""
    table, paths = index.pages, paths_of(index)
    return {
        "site": _commonest(_counted(pages, table.site, table.sites)),
        "path": _commonest(_counted(pages, paths.folder, paths.folders)),
        "language": _commonest(_counted(pages, table.language, table.languages)),
        "kind": _commonest(_counted(pages, table.kind, table.kinds)),
        "year": _counted(pages, *_years(index))[::-1][:MAX_FACET_VALUES],
    }


def _counted(pages: np.ndarray, codes: np.ndarray, names: Sequence[str]) -> list[tuple[str, int]]:
    """In the order of the names. Each page's code is the number of its name."""
    if len(names) == 1:
        return [(names[0], len(pages))] if names[0] and len(pages) else []
    counts = np.bincount(codes.take(pages))
    return [
        (names[code], counts.item(code)) for code in counts.nonzero()[0].tolist() if names[code]
    ]


def _commonest(counted: list[tuple[str, int]]) -> list[tuple[str, int]]:
    return sorted(sorted(counted), key=itemgetter(1), reverse=True)[:MAX_FACET_VALUES]


@once_each
def _years(index: Index) -> tuple[np.ndarray, list[str]]:
    """Each page's code, and the years in ascending order. An unknown year has no name."""
    # NO_DATE is NumPy's "not a time".
    dates = index.pages.date.astype("datetime64[s]").astype("datetime64[Y]")
    years, codes = np.unique(dates, return_inverse=True)
    return codes.astype(np.int32), ["" if np.isnat(year) else str(year) for year in years]
