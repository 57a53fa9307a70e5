"""A data folder: where its store, index and settings are, and the work that changes them."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import crawler
import indexer
import ranker
import web
from crawler import Progress, UsageError, no_progress
from linkvane.settings import (
    IndexOptions,
    Location,
    SearchOptions,
    Table,
    checked_table,
    load_settings,
)

DATA_VARIABLE = "LINKVANE_DATA"
STORE_VARIABLE = "LINKVANE_STORE"
DEFAULT_DATA = "linkvane-data"
LAST_INDEX_OPTIONS = "index-options.json"
EXPORT_FORMATS = ("warc", "jsonl", "graphml")
SITE_FORMAT = "site"
RELOAD_INTERVAL_SECONDS = 0.01

ModelSettings = Mapping[str, object] | None


class DataFolder:
    """The half of `Engine` that writes. The search site's jobs need no more than this."""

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
        self.live_steering = web.LiveSteering(self.data, self.store_location)
        self._searcher: ranker.Searcher | None = None
        self._next_reload = 0.0

    def crawl(
        self, *urls: str | Iterable[str], progress: Progress = no_progress, **options: Any
    ) -> crawler.Report:
        """Fetch sites into the store. The options are the keys of `[crawl]`."""
        table = self.settings.crawl | checked_table("crawl", options, Path.cwd())
        settings = crawler.CrawlSettings(**table)
        return crawler.crawl(flatten(urls), self.store_location, settings, progress)

    def import_paths(
        self,
        *paths: Location | Iterable[Location],
        base_url: str | None = None,
        force: bool = False,
        progress: Progress = no_progress,
    ) -> crawler.Report:
        """Read folders, WARC, JSON Lines, CSV or BEIR collections into the store."""
        files = [Path(path) for path in flatten(paths)]
        with self.open_store(create=True) as store:
            return crawler.import_paths(
                files, store, base_url=base_url, force=force, progress=progress
            )

    def index(self, *, progress: Progress = no_progress, **options: Any) -> indexer.BuildReport:
        """Build and publish the index, and embed its pages if the site's model needs that.

        The options are the keys of `[index]`.
        """
        options = checked_table("index", options, Path.cwd())
        report = self._build(self.data, options, progress=progress)
        self._next_reload = 0.0
        self._save_index_options(options)
        self.live_steering.publish()
        self.prepare(progress=progress)
        return report

    def reindex(self, *, progress: Progress = no_progress) -> indexer.BuildReport:
        """Build the index again, with the options that `index` was last given."""
        return self.index(progress=progress, **self._last_index_options())

    def prepare(
        self,
        model: str | None = None,
        *,
        settings: ModelSettings = None,
        progress: Progress = no_progress,
    ) -> None:
        """Embed the pages now, if the model needs that. Otherwise its first search does."""
        model = model or self.default_model
        if self._current().method(model).embeds:
            searcher = self._searcher = self.open_searcher(progress)
            searcher.search("prepare", model, settings=settings, plain=True)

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
        """Write the pages as `warc` or `jsonl`, or their links as `graphml`. Counts the pages.

        The format `site` is `export_site`.
        """
        if format == SITE_FORMAT:
            return self.export_site(path)
        path = Path(path)
        endings = path.name.lower().split(".")[1:]
        format = format or next((name for name in EXPORT_FORMATS if name in endings), None)
        if format not in EXPORT_FORMATS:
            raise UsageError(
                "End the file's name in .warc.gz, .jsonl or .graphml, or give --format."
            )
        hidden = self.steering().hidden
        if format == "graphml":
            return indexer.write_graphml(indexer.open_index(self.data), path, hidden)
        with self.open_store() as store:
            return crawler.export_pages(store, path, format, hidden)

    def export_site(
        self,
        folder: Location,
        *,
        from_folder: Location | None = None,
        base_url: str | None = None,
        allow_private: bool = False,
        progress: Progress = no_progress,
        notify: Callable[[str], None] = lambda notice: None,
    ) -> int:
        """Write a static search of the index, or of a built site's folder. Counts the pages."""
        folder, settings = Path(folder), web.WebSettings(**self.settings.serve)
        web.check_export_folder(folder)
        if from_folder is not None:
            index = self._index_of_files(Path(from_folder), base_url, progress, notify)
        elif base_url:
            raise UsageError("--base-url goes with --from. An index has its pages' addresses.")
        else:
            index = indexer.open_index(self.data)
        if index.used_login and not allow_private:
            raise UsageError(
                "Pages of this index were crawled with a login, and an export shows their text to "
                "everyone who can fetch its files. If that is what you want, add --allow-private."
            )
        weights = ranker.Searcher(index, models=self.settings.models).precomputed(
            self.default_model
        )
        if weights.model.name != self.default_model:
            notify(f"A browser cannot rank by {self.default_model}, so the export uses linked.")
        with index.explaining_damage():
            return web.export_site(weights, self.steering(), settings, folder, progress)

    def copy(self, target: Location, *, progress: Progress = no_progress) -> int:
        """Copy the store into an empty one: a folder or a postgresql:// URL. Counts the pages."""
        return crawler.copy_store(self.store_location, os.fspath(target), progress)

    def open_store(self, *, create: bool = False) -> crawler.Store:
        return crawler.open_store(self.store_location, create=create)

    def steering(self) -> ranker.Steering:
        """The owner's pins, synonyms and hidden folders, as they are now."""
        return self.live_steering.refresh()

    @property
    def reading_settings(self) -> indexer.ReadingSettings:
        """The selectors with which `reindex` would read the pages."""
        return _reading_settings(IndexOptions(**self.settings.index | self._last_index_options()))

    def open_searcher(self, progress: Progress = no_progress) -> ranker.Searcher:
        """A searcher of the index as it is now. It needs no store, and writes nothing."""
        return ranker.Searcher(
            indexer.open_index(self.data),
            models=self.settings.models,
            cache=self.data / "cache",
            progress=progress,
            steering=self.steering(),
        )

    def _current(self) -> ranker.Searcher:
        """A searcher of the newest index. Checking for one is too slow to do on every search."""
        searcher = self._searcher
        if searcher is None or time.monotonic() >= self._next_reload:
            published = indexer.current_generation(self.data)
            if searcher is None or published not in (None, searcher.index.generation):
                searcher = self.open_searcher()
            searcher = self._searcher = searcher.steered(self.live_steering.current())
            self._next_reload = time.monotonic() + RELOAD_INTERVAL_SECONDS
        return searcher

    def _build(self, folder: Path, options: Table, **more: Any) -> indexer.BuildReport:
        chosen = IndexOptions(**self.settings.index | options)
        settings = indexer.IndexSettings(
            indexer.AnalyserSettings(chosen.language, chosen.stemming, chosen.stopwords),
            _reading_settings(chosen),
        )
        derive = ranker.derive_arrays
        with self.open_store() as store:
            return indexer.build_index(
                store, folder, settings, derive=derive, scheduler=chosen.scheduler, **more
            )

    def _temporary_index(self, **more: Any) -> indexer.Index:
        """An index that is never published. Its deleted files last as long as they are mapped."""
        import tempfile

        with tempfile.TemporaryDirectory(prefix="linkvane-", ignore_cleanup_errors=True) as folder:
            self._build(Path(folder), self._last_index_options(), **more)
            return indexer.open_index(folder)

    def _index_of_files(
        self, site: Path, base_url: str | None, progress: Progress, notify: Callable[[str], None]
    ) -> indexer.Index:
        """Built with this folder's settings, but from a store of its own."""
        import tempfile

        with tempfile.TemporaryDirectory(prefix="linkvane-", ignore_cleanup_errors=True) as folder:
            scratch = DataFolder(folder, store=folder)
            scratch.settings = self.settings
            for notice in scratch.import_paths(site, base_url=base_url, progress=progress).notices:
                notify(notice)
            return scratch._temporary_index(progress=progress)

    def _save_index_options(self, options: Table) -> None:
        """A scheduler is left out: it says where one build runs, not what the index holds."""
        lasting = {key: value for key, value in options.items() if key != "scheduler"}
        if lasting != self._last_index_options():
            draft = self.data / f"{LAST_INDEX_OPTIONS}.{os.getpid()}"
            draft.write_text(json.dumps(lasting))
            draft.replace(self.data / LAST_INDEX_OPTIONS)

    def _last_index_options(self) -> Table:
        try:
            return dict(json.loads((self.data / LAST_INDEX_OPTIONS).read_bytes()))
        except (FileNotFoundError, ValueError):
            return {}


def _reading_settings(chosen: IndexOptions) -> indexer.ReadingSettings:
    keys = (key.name for key in fields(indexer.ReadingSettings))
    return indexer.ReadingSettings(**{key: getattr(chosen, key) for key in keys})


def flatten(items: Iterable[Location | Iterable[Location]]) -> list[str]:
    """Callers may give several names one by one or as a list."""
    groups = ([item] if isinstance(item, str | os.PathLike) else item for item in items)
    return [os.fspath(name) for group in groups for name in group]
