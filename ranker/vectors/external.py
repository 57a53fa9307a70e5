"""Document frequencies from outside, for ranking a few pages as part of a larger web.

Each engine of known size reports a hit count. Divided by that engine's share of the whole it
estimates df, and the median of the estimates is taken.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from crawler import LinkvaneError, UsageError
from indexer import Role, open_index
from ranker.settings import Model
from ranker.vectors.statistics import Statistics

_COLUMNS = {"engine": (), "size": (), "term": ("word",), "count": ("hits",)}


class HitCount(NamedTuple):
    hits: float
    engine_size: float


def engine_share(engine_size: float, web_size: float) -> float:
    return engine_size / web_size


def estimated_df(counts: Iterable[HitCount], web_size: float) -> float:
    estimates = [count.hits / engine_share(count.engine_size, web_size) for count in counts]
    return min(max(float(np.median(estimates)), 1.0), web_size)


class ExternalFrequencies:
    """df by a file of counts, a sample index and OpenSearch endpoints, whichever are set.

    A term that none of them knows keeps the share of pages that it has here. Endpoints are asked
    about the query's words only, so they do not change the pages' vector lengths.
    """

    def __init__(self, local: Statistics, model: Model, cache: Path | None) -> None:
        from ranker.vectors.opensearch import endpoints

        if not (model.external_counts or model.external_engines or model.external_index):
            raise UsageError(
                "idf=external needs a source of counts: "
                "set external_counts, external_engines or external_index."
            )
        self._index = local.index
        self._endpoints = endpoints(model.external_engines, cache)
        self._counts: dict[int, dict[str, HitCount]] = defaultdict(dict)
        sizes = [endpoint.size for endpoint in self._endpoints]
        if model.external_counts:
            sizes += self._read_counts(Path(model.external_counts))
        if model.external_index:
            sizes.append(self._read_sample(Path(model.external_index)))
        self.size = model.external_size or max(sizes)
        shares = np.maximum(local.df, 1) / max(self._index.page_count, 1)
        self.by_term = np.clip(shares * self.size, 1, self.size)
        for term, counts in self._counts.items():
            self.by_term[term] = estimated_df(counts.values(), self.size)

    def df(self, word: str, term: int) -> float:
        if not self._endpoints:
            return float(self.by_term[term])
        asked = [HitCount(endpoint.hits(word), endpoint.size) for endpoint in self._endpoints]
        return estimated_df([*self._counts.get(term, {}).values(), *asked], self.size)

    def _read_counts(self, path: Path) -> list[float]:
        from crawler import read_table

        index, sizes = self._index, set()
        for row in read_table(path, _COLUMNS):
            if not row["term"].strip():  # a spreadsheet's row of totals
                continue
            count = HitCount(_whole(row["count"], 0, path), _whole(row["size"], 1, path))
            sizes.add(count.engine_size)
            words = index.analyser.query_words(row["term"], index.languages)
            for key in (key for word in words if word.role is Role.WORD for key in word.keys):
                if (term := index.terms.find(key)) >= 0:
                    # Of several forms of one stem, the commonest is nearest to the stem's count.
                    known = self._counts[term]
                    known[row["engine"]] = max(count, known.get(row["engine"], count))
        if not sizes:
            raise LinkvaneError(f"{path} holds no counts. Add rows of engine, size, term, count.")
        return list(sizes)

    def _read_sample(self, folder: Path) -> float:
        sample = Statistics(open_index(folder))
        size = max(sample.index.page_count, 1)
        terms = self._index.terms
        for term, key in enumerate(terms.keys(range(len(terms)))):
            there = sample.index.terms.find(key)
            hits = int(sample.df[there]) if there >= 0 else 0
            # A term that the sample missed is rare, though hardly the rarest in the web.
            self._counts[term][str(folder)] = HitCount(hits or 0.5, size)
        return size


def _whole(cell: str, lowest: int, path: Path) -> float:
    """A whole number as a spreadsheet may write it: 1,200 or 1.200 or 1 200 or 5.5E+08."""
    text = cell.strip()
    grouped = re.fullmatch(r"(\d{1,3}([,.' \u00a0\u202f])\d{3}(?:\2\d{3})*)(?:[.,]0{1,2})?", text)
    try:
        number = float(re.sub(r"\D", "", grouped[1]) if grouped else text.replace(",", "."))
    except ValueError:
        number = -1
    if number < lowest or not float(number).is_integer():
        raise LinkvaneError(f"{path}: {cell!r} is not a whole number of {lowest} or more.")
    return number
