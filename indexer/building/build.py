"""Builds the index of a store and publishes it."""

import time
from collections.abc import Callable, Collection
from dataclasses import asdict
from pathlib import Path
from typing import TypeAlias

import numpy as np

from crawler import LinkvaneError, Progress, Store, no_progress
from indexer.analysis.analyser import ANALYSER_VERSION
from indexer.building.inversion.lexicon import forget_lexicon
from indexer.building.merge.editions import write_editions
from indexer.building.merge.graph import merge_link_texts, write_graph
from indexer.building.merge.pages import merge_pages, write_aliases
from indexer.building.merge.postings import merge_postings
from indexer.building.publish import Draft, drafting
from indexer.building.segments import PreviousGeneration, code_digest
from indexer.building.stages import Job, ReadPages, read_link_text, read_pages
from indexer.building.workers import DaskWorkers, LocalWorkers
from indexer.building.writer import ArrayWriter
from indexer.index.arrays import Arrays
from indexer.index.generations import current_generation, index_folder
from indexer.index.index import DERIVED, Index
from indexer.index.strings import split_strings
from indexer.settings import BuildReport, IndexSettings

Derive: TypeAlias = Callable[[Index], Arrays]


def build_index(
    store: Store,
    data_folder: str | Path,
    settings: IndexSettings | None = None,
    *,
    derive: Derive | None = None,
    scheduler: str | None = None,
    without_links: Collection[tuple[str, str]] = (),
    progress: Progress = no_progress,
) -> BuildReport:
    """Index every page of the store. A build that fails leaves the published index as it was.

    `derive` is called on the finished generation before it is published, and its arrays join it.
    `scheduler` is the address of a Dask scheduler. `without_links` names pairs of source and
    target ids whose links are left out of the graph and of the link text.
    """
    started = time.monotonic()
    data_folder = Path(data_folder)
    try:
        with (
            drafting(data_folder, progress) as draft,
            ArrayWriter(draft.folder) as index,
            ArrayWriter(draft.cache_folder) as cache,
        ):
            with DaskWorkers(scheduler) if scheduler else LocalWorkers() as workers:
                previous = PreviousGeneration(data_folder)
                job = Job(settings or IndexSettings(), previous, index, cache, workers, progress)
                pages, aliases = _read(store, data_folder, job)
                _merge(pages, aliases, without_links, job)
            name = _publish(draft, derive, store, job)
            return _report(Index(index_folder(data_folder) / name), pages, started)
    except OSError as error:
        raise LinkvaneError(
            f"The index could not be written in {data_folder}: {error.strerror or error}. "
            "The earlier index, if any, is unchanged. Mend that and run `linkvane index` again."
        ) from error
    finally:
        forget_lexicon()


def _read(store: Store, data_folder: Path, job: Job) -> tuple[ReadPages, dict[str, str]]:
    entries, aliases = store.entries_and_aliases()
    entries.sort(key=lambda entry: entry.id)
    # An index whose pages were all removed becomes empty, so that they are no longer found.
    if not entries and current_generation(data_folder) is None:
        raise LinkvaneError(
            "There are no pages to index. Run `linkvane crawl URL` or `linkvane import PATH` first."
        )
    pages = read_pages(entries, str(store.location), job)
    if pages.unreadable and not pages.count:
        page_id, cause = next(iter(pages.unreadable.items()))
        raise LinkvaneError(f"No page could be read, so nothing was indexed. {page_id}: {cause}")
    return pages, aliases


def _merge(
    pages: ReadPages, page_ids: dict[str, str], without_links: Collection[tuple[str, str]], job: Job
) -> None:
    """`page_ids` gives the page of each alias."""
    index, cache = job.index, job.cache
    job.progress("Linking pages", 0, None)
    merge_pages(pages.segments, index, cache)
    # The entries' own strings would keep all the memory that they lie scattered in.
    ids = split_strings(index.read("pages.id").data)
    write_editions(ids, index, cache)

    numbers = {page_id: number for number, page_id in enumerate(ids)}
    aliases = {
        url: numbers[page_id]
        for url, page_id in page_ids.items()
        if page_id in numbers and url not in numbers
    }
    write_aliases(aliases, index)
    merge_link_texts(pages.segments, index, cache)
    numbers |= aliases
    links = write_graph(numbers, without_links, index, cache)
    del numbers
    link_text = read_link_text(links, ids, job)
    del links, ids
    merge_postings(pages.segments, link_text, pages.count, index, job.workers, job.progress)


def _publish(draft: Draft, derive: Derive | None, store: Store, job: Job) -> str:
    job.cache.facts["code"] = code_digest()
    job.cache.finish()
    job.index.facts |= {
        "analyser": asdict(job.settings.analyser),
        "analyser_version": ANALYSER_VERSION,
        "built": int(time.time()),
        "used_login": store.used_login(),
    }
    job.index.finish()
    if derive:
        job.progress("Scoring links", 0, None)
        for name, array in derive(Index(draft.folder)).items():
            job.index.append(DERIVED + name, array)
        job.index.finish()
    return draft.publish(job.index.digest())


def _report(index: Index, pages: ReadPages, started: float) -> BuildReport:
    pages_by_language = np.bincount(index.pages.language).tolist()
    return BuildReport(
        generation=index.generation,
        pages=index.page_count,
        reused=pages.reused,
        near_duplicates=int((index.pages.group != np.arange(index.page_count)).sum()),
        terms=len(index.terms),
        links=len(index.links),
        languages=dict(zip(index.languages, pages_by_language, strict=True)),
        unreadable=pages.unreadable,
        size=sum(index.arrays.sizes.values()),
        seconds=round(time.monotonic() - started, 3),
    )
