"""From the `[index]` options to a build, and the memory of the options last used."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import crawler
import indexer
import ranker
from linkvane.settings import IndexOptions

LAST_OPTIONS = "index-options.json"


def build(
    store_location: str, folder: Path, table: Mapping[str, Any], **more: Any
) -> indexer.BuildReport:
    options = IndexOptions(**table)
    settings = indexer.IndexSettings(
        indexer.AnalyserSettings(options.language, options.stemming, options.stopwords),
        indexer.ReadingSettings(options.keep, options.drop),
    )
    with crawler.open_store(store_location) as store:
        return indexer.build_index(
            store,
            folder,
            settings,
            derive=ranker.derive_arrays,
            scheduler=options.scheduler,
            **more,
        )


def build_aside(store_location: str, table: Mapping[str, Any], **more: Any) -> indexer.Index:
    """An index that is never published. Its files are deleted at once, and live on while mapped."""
    import tempfile

    with tempfile.TemporaryDirectory(prefix="linkvane-", ignore_cleanup_errors=True) as folder:
        build(store_location, Path(folder), table, **more)
        return indexer.open_index(folder)


def remember_options(folder: Path, options: Mapping[str, Any]) -> None:
    """A scheduler is left out: it says where one build runs, not what the index holds."""
    lasting = {key: value for key, value in options.items() if key != "scheduler"}
    if lasting == last_options(folder):
        return
    draft = folder / f"{LAST_OPTIONS}.{os.getpid()}"
    draft.write_text(json.dumps(lasting))
    draft.replace(folder / LAST_OPTIONS)


def last_options(folder: Path) -> dict[str, Any]:
    try:
        return json.loads((folder / LAST_OPTIONS).read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
