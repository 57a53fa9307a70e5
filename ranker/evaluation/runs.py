"""Asks a model every judged query."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from crawler import Progress, UsageError, no_progress
from ranker.evaluation.judgements.matching import Judged
from ranker.evaluation.measures import DEPTH, Run, depth_of, per_query
from ranker.searcher import Searcher


@dataclass(frozen=True)
class Runner:
    searcher: Searcher
    judged: Judged

    def run(
        self,
        model: str,
        settings: Mapping[str, object],
        depth: int = DEPTH,
        progress: Progress = no_progress,
    ) -> Run:
        run = {}
        for done, query_id in enumerate(self.judged.queries):
            progress(f"Searching with {model}", done, len(self.judged.queries))
            run[query_id] = self._hits(query_id, model, settings, depth)
        return run

    def values(self, model: str, settings: Mapping[str, object], measure: str) -> np.ndarray:
        """One measure for each query, from no more hits than it needs."""
        run = self.run(model, settings, depth_of(measure))
        return per_query(run, self.judged, [measure])[measure]

    def _hits(
        self, query_id: str, model: str, settings: Mapping[str, object], depth: int
    ) -> list[tuple[str, float]]:
        """Near-duplicates collapse as in `search`, and the hit stands for the best judged one."""
        try:
            results = self.searcher.search(
                self.judged.queries[query_id], model, settings=settings, limit=depth, plain=True
            )
        except UsageError as error:
            raise UsageError(f"Query {query_id!r}: {error}") from error
        pages = self.searcher.index.pages
        grades = self.judged.qrels[query_id]
        stand_ins = {
            pages.group[page]: page_id
            for page_id in sorted(grades, key=grades.__getitem__)
            if (page := pages.number(page_id)) is not None
        }
        return [
            (stand_ins.get(pages.group[hit.page]) or hit.id, float(hit.score))
            for hit in results.hits
        ]
