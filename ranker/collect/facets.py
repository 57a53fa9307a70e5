"""Counts the matching pages by the values that a filter can take."""

from collections.abc import Sequence

import numpy as np

from indexer import NO_DATE, Index
from ranker.query.filters import paths_of

MAX_FACET_VALUES = 30


def facet_counts(index: Index, pages: np.ndarray) -> dict[str, list[tuple[str, int]]]:
    """How many of these pages have each site, path, language, kind and year."""
    table, paths = index.pages, paths_of(index)
    dates = table.date[pages]
    years = dates[dates != NO_DATE].astype("datetime64[s]").astype("datetime64[Y]")
    values, counts = np.unique(years, return_counts=True)
    by_year = [(str(year), int(count)) for year, count in zip(values, counts, strict=True)]
    return {
        "site": _counted(table.site[pages], table.sites),
        "path": _counted(paths.folder[pages], paths.folders),
        "language": _counted(table.language[pages], table.languages),
        "kind": _counted(table.kind[pages], table.kinds),
        "year": by_year[::-1][:MAX_FACET_VALUES],
    }


def _counted(codes: np.ndarray, names: Sequence[str]) -> list[tuple[str, int]]:
    counts = np.bincount(codes)
    found = [
        (names[code], int(counts[code])) for code in np.flatnonzero(counts).tolist() if names[code]
    ]
    return sorted(found, key=lambda item: (-item[1], item[0]))[:MAX_FACET_VALUES]
