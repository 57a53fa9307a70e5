"""The Python API. Each method does what the command of the same name does."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import crawler
import ranker
from crawler import LinkvaneError, NotFoundError, Progress, UsageError, no_progress
from linkvane import inspection
from linkvane.data_folder import DataFolder, ModelSettings, flatten
from linkvane.evaluation import Qrels, Queries, check_model_name, read_judgements, save_tuning
from linkvane.settings import checked_table, load_settings

__all__ = ["Engine", "LinkvaneError", "NotFoundError", "UsageError"]


class Engine(DataFolder):
    """Crawls, indexes, searches and serves one data folder. Threads may share an engine."""

    def __repr__(self) -> str:
        return f"Engine({str(self.data)!r})"

    def serve(self, **options: Any) -> None:
        """Serve the search site until interrupted. The options are the keys of `[serve]`."""
        from linkvane.hosting import listening

        if threading.current_thread() is not threading.main_thread():
            raise UsageError("Serving starts processes, so call it from the main thread.")
        with listening(self, checked_table("serve", options, Path.cwd())) as serve:
            serve(self)

    def search(
        self,
        query: str,
        model: str | None = None,
        limit: int = 10,
        *,
        offset: int = 0,
        settings: ModelSettings = None,
        strict: bool = False,
        plain: bool = False,
        collapse: bool = True,
        relevant: Sequence[str] = (),
        not_relevant: Sequence[str] = (),
        exact: bool = False,
        partial: bool = False,
        language: str | None = None,
    ) -> ranker.Results:
        """Rank the pages. `relevant` and `not_relevant` are ids, for Rocchio feedback."""
        feedback = None
        if relevant or not_relevant:
            feedback = ranker.Feedback(tuple(flatten([relevant])), tuple(flatten([not_relevant])))
        searcher = self._current()
        with searcher.index.explaining_damage():
            return searcher.search(
                query,
                model or self.default_model,
                settings=settings,
                limit=limit,
                offset=offset,
                strict=strict,
                exact=exact,
                partial=partial,
                plain=plain,
                collapse=collapse,
                feedback=feedback,
                language=language,
            )

    def compare(
        self,
        query: str,
        models: Sequence[str] = ("vsm", "linked"),
        limit: int = 10,
        *,
        settings: ModelSettings = None,
        strict: bool = False,
        exact: bool = False,
        partial: bool = False,
    ) -> ranker.Comparison:
        """Two models' results for one query, with how far each page moved and why."""
        return self._current().compare(
            query,
            flatten([models]),
            settings=settings,
            limit=limit,
            strict=strict,
            exact=exact,
            partial=partial,
        )

    def explain(
        self,
        query: str,
        page: str,
        model: str | None = None,
        *,
        settings: ModelSettings = None,
        strict: bool = False,
        exact: bool = False,
        partial: bool = False,
    ) -> ranker.Explanation:
        """How one page's score is made, or why the page does not match."""
        return self._current().explain(
            query,
            page,
            model or self.default_model,
            settings=settings,
            strict=strict,
            exact=exact,
            partial=partial,
        )

    def similar(
        self,
        page: str,
        model: str | None = None,
        limit: int = 10,
        *,
        settings: ModelSettings = None,
    ) -> ranker.Results:
        """The pages nearest to this one, by the cosine of their vectors."""
        return self._current().similar(
            page, limit, model=model or self.default_model, settings=settings
        )

    def vector(
        self, page: str, model: str | None = None, *, settings: ModelSettings = None
    ) -> ranker.PageVector:
        """A page's terms with their counts and weights."""
        return self._current().vector(page, model or self.default_model, settings)

    def links(self) -> inspection.LinkReport:
        """Every page's link scores, the orphans and the broken links."""
        return inspection.link_report(self, self._current())

    def evaluate(
        self,
        queries: Queries | None = None,
        qrels: Qrels | None = None,
        models: Sequence[str] = ("vsm", "linked"),
        *,
        from_links: bool = False,
        settings: ModelSettings = None,
        measures: Sequence[str] = (),
        cutoff: int | None = None,
        min_score: float | None = None,
        progress: Progress = no_progress,
        mistype: bool = False,
    ) -> ranker.Evaluation:
        """Score models on judgements, or on withheld links. The first model is the baseline."""
        if (queries is None, qrels is None) != (from_links, from_links):
            raise UsageError("Give both --queries and --qrels, or else --from-links.")
        searcher, sources = self.open_searcher(progress), None
        if queries is None or qrels is None:
            (queries, qrels, withheld), sources = ranker.hold_out_links(searcher.index)
            index = self._temporary_index(without_links=withheld, progress=progress)
            searcher = ranker.Searcher(index, models=self.settings.models, progress=progress)
        evaluation = ranker.evaluate(
            searcher,
            *read_judgements(queries, qrels),
            flatten([models]),
            settings=settings,
            measures=flatten([measures]),
            cutoff=ranker.Cutoff(cutoff, min_score),
            mistype=mistype,
            link_sources=sources,
            progress=progress,
        )
        if from_links:
            evaluation.notices.append(ranker.LINK_BIAS)
        return evaluation

    def tune(
        self,
        queries: Queries,
        qrels: Qrels,
        model: str | None = None,
        *,
        name: str = "tuned",
        measure: str = "nDCG@10",
        folds: int = 5,
        save: bool = True,
        progress: Progress = no_progress,
    ) -> ranker.Tuning:
        """Fit a model to judgements and, if it gains on held-out queries, save it as `name`."""
        check_model_name(name)
        tuning = ranker.tune(
            self.open_searcher(progress),
            *read_judgements(queries, qrels),
            model or self.default_model,
            measure=measure,
            folds=folds,
            progress=progress,
        )
        if save and tuning.is_real_gain:
            tuning = save_tuning(tuning, name, self.data, self.settings)
            self.settings, self._searcher = load_settings(self.data), None
        return tuning

    def models(self) -> dict[str, dict[str, Any]]:
        """The built-in and the named models, each with the value of every setting."""
        return {
            name: {key: getattr(model, key) for key in ("method", *ranker.SETTINGS)}
            for name, model in ranker.named_models(self.settings.models).items()
        }

    def pages(self) -> list[crawler.PageEntry]:
        """What the store holds for indexing, in the order of the ids."""
        with self.open_store() as store:
            return sorted(store.entries())

    def status(self) -> inspection.Status:
        """What the store and the index hold."""
        return inspection.status(self)

    def why(self, url: str) -> inspection.PageStatus:
        """Whether a page is indexed and, if not, which rule or error kept it out."""
        return inspection.page_status(self, url)

    def check(self) -> list[str]:
        """The faults of the store and the index, each with its remedy."""
        return inspection.faults(self)
