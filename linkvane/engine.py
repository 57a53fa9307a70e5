"""The Python API. Each method does what the command of the same name does."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import crawler
import indexer
import ranker
from crawler import LinkvaneError, NotFoundError, Progress, UsageError, no_progress
from linkvane import building, exporting, inspection, measuring
from linkvane.settings import Location, SearchOptions, checked_table, load_settings

__all__ = ["Engine", "LinkvaneError", "NotFoundError", "UsageError"]

DATA_VARIABLE = "LINKVANE_DATA"
STORE_VARIABLE = "LINKVANE_STORE"
DEFAULT_DATA = "linkvane-data"
SECONDS_BETWEEN_LOOKS = 0.01

ModelSettings = Mapping[str, object] | None


class Engine:
    """A data folder: its stored pages, its index and its settings. Threads may share one."""

    def __init__(self, data: Location | None = None, *, store: Location | None = None) -> None:
        folder = data or os.environ.get(DATA_VARIABLE) or DEFAULT_DATA
        self.data = Path(os.path.expanduser(folder)).absolute()  # noqa: PTH111 (never raises)
        if self.data.exists() and not self.data.is_dir():
            raise UsageError(f"{self.data} is a file. The data folder has to be a folder.")
        self.settings = load_settings(self.data)
        self.store_location = os.fspath(
            store or os.environ.get(STORE_VARIABLE) or self.settings.store or self.data
        )
        self.default_model = SearchOptions(**self.settings.search).model
        self._searcher: ranker.Searcher | None = None
        self._next_look = 0.0

    def __repr__(self) -> str:
        return f"Engine({str(self.data)!r})"

    def crawl(
        self, *urls: str | Iterable[str], progress: Progress = no_progress, **options: Any
    ) -> crawler.Report:
        """Fetch sites into the store. The options are the keys of `[crawl]`."""
        table = self.settings.crawl | checked_table("crawl", options, Path.cwd())
        settings = crawler.CrawlSettings(**table)
        return crawler.crawl(_flat(urls), self.store_location, settings, progress)

    def import_paths(
        self,
        *paths: Location | Iterable[Location],
        base_url: str | None = None,
        force: bool = False,
        progress: Progress = no_progress,
    ) -> crawler.Report:
        """Read folders, WARC, JSON Lines, CSV or BEIR collections into the store."""
        files = [Path(path) for path in _flat(paths)]
        with self.open_store(create=True) as store:
            return crawler.import_paths(
                files, store, base_url=base_url, force=force, progress=progress
            )

    def index(self, *, progress: Progress = no_progress, **options: Any) -> indexer.BuildReport:
        """Build and publish the index. The options are the keys of `[index]`."""
        options = checked_table("index", options, Path.cwd())
        table = self.settings.index | options
        report = building.build(self.store_location, self.data, table, progress=progress)
        self._next_look = 0.0
        building.remember_options(self.data, options)
        return report

    def reindex(self, *, progress: Progress = no_progress) -> indexer.BuildReport:
        """Build the index again, with the options that `index` was last given."""
        return self.index(progress=progress, **building.last_options(self.data))

    def serve(self, **options: Any) -> None:
        """Serve the search site until interrupted. The options are the keys of `[serve]`."""
        import web
        from linkvane.hosting import serve_site

        if threading.current_thread() is not threading.main_thread():
            raise UsageError("Serving starts processes, so call it from the main thread.")
        table = self.settings.serve | checked_table("serve", options, Path.cwd())
        settings = web.WebSettings(**table)
        with web.listen(settings.host, settings.port) as listener:
            serve_site(self, settings, listener)

    def prepare(
        self,
        model: str | None = None,
        *,
        settings: ModelSettings = None,
        progress: Progress = no_progress,
    ) -> None:
        """Embed the pages now, if the model needs that. Otherwise its first search does."""
        model = model or self.default_model
        if self._current().model(model, settings).method in ("semantic", "hybrid"):
            searcher = self._searcher = self.open_searcher(progress)
            searcher.search("prepare", model, settings=settings, plain=True)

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
    ) -> ranker.Results:
        """Rank the pages. `relevant` and `not_relevant` are ids, for Rocchio feedback."""
        feedback = None
        if relevant or not_relevant:
            feedback = ranker.Feedback(tuple(_flat([relevant])), tuple(_flat([not_relevant])))
        return self._current().search(
            query,
            model or self.default_model,
            settings=settings,
            limit=limit,
            offset=offset,
            strict=strict,
            plain=plain,
            collapse=collapse,
            feedback=feedback,
        )

    def compare(
        self,
        query: str,
        models: Sequence[str] = ("vsm", "linked"),
        limit: int = 10,
        *,
        settings: ModelSettings = None,
        strict: bool = False,
    ) -> ranker.Comparison:
        """Two models' results for one query, with how far each page moved and why."""
        return self._current().compare(
            query, _flat([models]), settings=settings, limit=limit, strict=strict
        )

    def explain(
        self,
        query: str,
        page: str,
        model: str | None = None,
        *,
        settings: ModelSettings = None,
        strict: bool = False,
    ) -> ranker.Explanation:
        """How one page's score is made, or why the page does not match."""
        return self._current().explain(
            query, page, model or self.default_model, settings=settings, strict=strict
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
        scores = self._current().link_scores()
        broken = inspection.ask_store(self.store_location, crawler.Store.broken_links)
        return inspection.LinkReport(scores, broken or [])

    def evaluate(
        self,
        queries: measuring.Queries | None = None,
        qrels: measuring.Qrels | None = None,
        models: Sequence[str] = ("vsm", "linked"),
        *,
        from_links: bool = False,
        settings: ModelSettings = None,
        measures: Sequence[str] = (),
        cutoff: int | None = None,
        min_score: float | None = None,
        progress: Progress = no_progress,
    ) -> ranker.Evaluation:
        """Score models on judgements, or on withheld links. The first model is the baseline."""
        if (queries is None, qrels is None) != (from_links, from_links):
            raise UsageError("Give both --queries and --qrels, or else --from-links.")
        searcher = self.open_searcher(progress)
        if queries is None or qrels is None:
            queries, qrels, withheld = ranker.sample_links(searcher.index)
            table = self.settings.index | building.last_options(self.data)
            index = building.build_aside(
                self.store_location, table, without_links=withheld, progress=progress
            )
            searcher = ranker.Searcher(index, models=self.settings.models, progress=progress)
        evaluation = ranker.evaluate(
            searcher,
            *measuring.judgements(queries, qrels),
            _flat([models]),
            settings=settings,
            measures=_flat([measures]),
            cutoff=ranker.Cutoff(cutoff, min_score),
            progress=progress,
        )
        if from_links:
            evaluation.notices.append(ranker.LINK_BIAS)
        return evaluation

    def tune(
        self,
        queries: measuring.Queries,
        qrels: measuring.Qrels,
        model: str | None = None,
        *,
        name: str = "tuned",
        measure: str = "nDCG@10",
        folds: int = 5,
        save: bool = True,
        progress: Progress = no_progress,
    ) -> ranker.Tuning:
        """Fit a model to judgements and, if it gains on held-out queries, save it as `name`."""
        measuring.check_model_name(name)
        tuning = ranker.tune(
            self.open_searcher(progress),
            *measuring.judgements(queries, qrels),
            model or self.default_model,
            measure=measure,
            folds=folds,
            progress=progress,
        )
        if save and tuning.is_real_gain:
            tuning = measuring.save_tuning(tuning, name, self.data, self.settings)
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
        return inspection.status(self.data, self.store_location)

    def why(self, url: str) -> inspection.Whereabouts:
        """Whether a page is indexed and, if not, which rule or error kept it out."""
        with self.open_store() as store:
            return inspection.whereabouts(self.data, store.why(url))

    def check(self) -> list[str]:
        """The faults of the store and the index, each with its remedy."""
        return inspection.faults(self.data, self.store_location)

    def remove(self, prefix: str, *, progress: Progress = no_progress) -> int:
        """Take the pages whose address starts so out of the store and the index. Counts them."""
        with self.open_store() as store:
            removed = store.remove(prefix)
        # Also with none removed, since the same call may have been cut short before its build.
        if indexer.current_generation(self.data) and (
            removed or indexer.open_index(self.data).pages.with_prefix(prefix)
        ):
            self.reindex(progress=progress)
        return removed

    def export(self, path: Location, format: str | None = None) -> int:
        """Write the pages as `warc` or `jsonl`, or their links as `graphml`. Counts the pages."""
        return exporting.export(self.data, self.store_location, Path(path), format)

    def copy(self, target: Location, *, progress: Progress = no_progress) -> int:
        """Copy the store into an empty one: a folder or a postgresql:// URL. Counts the pages."""
        return crawler.copy_store(self.store_location, os.fspath(target), progress)

    def open_store(self, *, create: bool = False) -> crawler.Store:
        return crawler.open_store(self.store_location, create=create)

    def open_searcher(self, progress: Progress = no_progress) -> ranker.Searcher:
        """A searcher of the index as it is now. It needs no store, and writes nothing."""
        return ranker.Searcher(
            indexer.open_index(self.data),
            models=self.settings.models,
            cache=self.data / "cache",
            progress=progress,
        )

    def _current(self) -> ranker.Searcher:
        """The newest index. Looking for one costs a good part of a search, so it is rationed."""
        searcher = self._searcher
        if searcher is None or time.monotonic() >= self._next_look:
            published = indexer.current_generation(self.data)
            if searcher is None or published not in (None, searcher.index.generation):
                searcher = self._searcher = self.open_searcher()
            self._next_look = time.monotonic() + SECONDS_BETWEEN_LOOKS
        return searcher


def _flat(items: Iterable[Location | Iterable[Location]]) -> list[str]:
    """Callers may give several names one by one or as a list."""
    groups = ([item] if isinstance(item, str | os.PathLike) else item for item in items)
    return [os.fspath(name) for group in groups for name in group]
