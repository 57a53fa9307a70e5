"""Questions that need both the store and the index. A data folder may have just one of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from math import inf
from pathlib import Path
from typing import Any, TypeVar

import crawler
import indexer
import ranker
from crawler import LinkvaneError, NotFoundError
from linkvane.data_folder import DataFolder

Value = TypeVar("Value")


@dataclass(frozen=True)
class IndexStatus:
    generation: str
    built: int  # seconds since 1970
    pages: int
    terms: int
    links: int
    size: int  # bytes
    languages: tuple[str, ...]
    analyser: indexer.AnalyserSettings

    @classmethod
    def of(cls, index: indexer.Index) -> IndexStatus:
        return cls(
            index.generation,
            index.built,
            index.page_count,
            len(index.terms),
            len(index.links),
            sum(index.arrays.sizes.values()),
            index.languages,
            index.analyser.settings,
        )


@dataclass(frozen=True)
class Status:
    data: Path
    store: crawler.StoreStatus | None
    index: IndexStatus | None
    notices: list[str]

    def to_json(self) -> dict[str, Any]:
        return {
            "data": str(self.data),
            "pages": self.store.pages if self.store else 0,
            "store": self.store.to_json() if self.store else None,
            "index": asdict(self.index) if self.index else None,
            "notices": self.notices,
        }


@dataclass(frozen=True)
class PageStatus:
    """Whether a page can be found and, if not, what kept it out."""

    url: str
    indexed: bool
    stored: bool
    id: str | None
    reason: str
    explanation: str
    linked_from: str | None
    guesses: tuple[str, ...] = ()  # what the index takes the page for, and why

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"guesses": list(self.guesses)}


@dataclass(frozen=True)
class LinkReport:
    pages: list[ranker.LinkScore]  # the highest PageRank first
    broken: list[crawler.BrokenLink]

    @property
    def orphans(self) -> list[str]:
        """The pages that no other page links to, not even in a menu."""
        return sorted(page.id for page in self.pages if not page.inlinks and not page.menu_inlinks)

    def to_json(self) -> dict[str, Any]:
        return {
            "pages": [asdict(page) for page in self.pages],
            "orphans": self.orphans,
            "broken": [link.to_json() for link in self.broken],
        }


def _from_store(folder: DataFolder, read: Callable[[crawler.Store], Value]) -> Value | None:
    """What `read` returns, or None where there is no store."""
    try:
        store = folder.open_store()
    except NotFoundError:
        return None
    with store:
        return read(store)


def link_report(folder: DataFolder, searcher: ranker.Searcher) -> LinkReport:
    return LinkReport(searcher.link_scores(), _from_store(folder, crawler.Store.broken_links) or [])


def status(folder: DataFolder) -> Status:
    data, store = folder.data, _from_store(folder, crawler.Store.status)
    try:
        index = indexer.open_index(data)
    except LinkvaneError as error:
        return Status(data, store, None, [str(error)])
    changed = (
        source.finished or 0
        for source in (store.sources if store else ())
        if source.report and (source.report.stored or source.report.removed)
    )
    behind = max(changed, default=0) > index.folder.stat().st_mtime
    advice = "Pages have changed since the index was built. Run `linkvane index`."
    return Status(data, store, IndexStatus.of(index), [advice] if behind else [])


def page_status(folder: DataFolder, url: str) -> PageStatus:
    with folder.open_store() as store:
        data, verdict = folder.data, store.why(url)
    pages = indexer.open_index(data).pages if indexer.current_generation(data) else None
    page = None if pages is None else pages.resolve(verdict.id or verdict.url)
    indexed = page is not None
    guesses = () if pages is None or page is None else tuple(_guesses(pages, page))
    explanation = verdict.explanation
    if verdict.stored and not indexed:
        explanation += " Run `linkvane index`: it adds the page, or says why it cannot read it."
    elif indexed and not verdict.stored:
        explanation += " It leaves the index with the next `linkvane index`."
    verdict = replace(verdict, explanation=explanation)
    return PageStatus(indexed=indexed, guesses=guesses, **asdict(verdict))


def _guesses(pages: indexer.Pages, page: int) -> Iterator[str]:
    info = pages.info(page)
    yield f"Title: {info.title}"
    yield f"Kind of page: {pages.roles[pages.role[page]]}"
    if info.date is not None:
        yield f"Date: {date(1970, 1, 1) + timedelta(seconds=info.date)}"
    if info.version:
        yield f"Version: {info.version}"
    yield from pages.guesses(page)
    match pages.standing[page]:
        case indexer.Standing.NOT_IN_CURRENT_VERSION:
            yield "It is lowered, because the manual's current version has no such page."
        case indexer.Standing.OTHER_VERSION:
            yield "It is lowered, because another version of it is the current one."
        case indexer.Standing.UNTRANSLATED:
            yield "It is lowered, because it is an untranslated copy of another page."
    if others := int((pages.group == pages.group[page]).sum()) - 1:
        yield f"It makes one hit with its copies and other versions, of which there are {others}."


def faults(folder: DataFolder) -> list[str]:
    """A store that is not indexed yet is sound, and so is an index copied without its store."""
    data = folder.data
    try:
        in_store = _from_store(folder, crawler.Store.check)
    except LinkvaneError as error:
        in_store = [str(error)]
    if (data / "index").exists():
        return [*(in_store or ()), *indexer.check_index(data)] or _lost_pages(folder)
    if in_store is None:
        raise LinkvaneError(
            f"There is nothing to check in {data}. "
            "Run `linkvane crawl URL` or `linkvane import PATH` first."
        )
    return in_store


def _lost_pages(folder: DataFolder) -> list[str]:
    """A fault if the store lacks pages of the index, and no later crawl or import explains it."""
    if folder.store_location == str(folder.data) and not (folder.data / "store.sqlite").exists():
        return []
    index = indexer.open_index(folder.data)
    built = index.folder.stat().st_mtime

    def count_kept(store: crawler.Store) -> int:
        changed = {source.name for source in store.sources() if (source.finished or inf) > built}
        entries, aliases = store.entries_and_aliases()
        held, pages = {entry.id for entry in entries} | aliases.keys(), index.pages
        return sum(
            pages.id(page) in held or pages.sources[pages.source[page]] in changed
            for page in range(index.page_count)
        )

    lost = index.page_count - (_from_store(folder, count_kept) or 0)
    fault = (
        f"The store lacks {lost:,} of the index's {index.page_count:,} pages. Restore it from a "
        "backup, or crawl or import them again. If they are meant to be gone, run `linkvane index`."
    )
    return [fault] if lost else []
