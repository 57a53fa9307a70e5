"""Reports on the store and the index, as a person reads them."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

from linkvane.terminal.output import counted, show, show_table, tell

if TYPE_CHECKING:
    from crawler import Report, Source
    from indexer import BuildReport
    from linkvane.inspection import IndexStatus, LinkReport, Status, Whereabouts

MOST_REFERRERS = 3


def show_report(report: Report) -> None:
    show(
        f"{counted(report.stored, 'page')} stored, {report.unchanged:,} unchanged, "
        f"{report.removed:,} removed."
    )
    for heading, counts in (("Skipped", report.skipped), ("Failed", report.failed)):
        if counts:
            reasons = sorted(counts, key=lambda reason: (-counts[reason], reason))
            show(f"{heading}:", *(f"{counts[reason]:>8,}  {reason}" for reason in reasons))


def show_build(report: BuildReport) -> None:
    show(
        f"Indexed {counted(report.pages, 'page')} with {counted(report.terms, 'term')} and "
        f"{counted(report.links, 'link')} in {report.seconds:.1f} s ({_size(report.size)})."
    )
    if report.reused:
        show(f"Unchanged, and not read again: {report.reused:,}")
    if report.near_duplicates:
        show(f"Near-duplicates, shown under another page: {report.near_duplicates:,}")
    if len(report.languages) > 1:
        counts = (f"{code or 'unknown'} {count:,}" for code, count in report.languages.items())
        show(f"Languages: {', '.join(counts)}")
    tell(*(f"Left out {page}: {cause}" for page, cause in report.unreadable.items()))


def show_status(status: Status) -> None:
    show(f"Data folder: {status.data}")
    if store := status.store:
        elsewhere = f" in {store.location}" if store.location != str(status.data) else ""
        queued = f", {counted(store.queued, 'URL')} still to fetch" if store.queued else ""
        show(f"Store{elsewhere}: {counted(store.pages, 'page')}, {_size(store.size)}{queued}")
        for source in store.sources:
            pages = counted(store.pages_by_source.get(source.name, 0), "page")
            show(f"  {source.name}: {pages}, {_history(source)}")
    if status.index:
        _show_index(status.index)
    show(*status.notices)


def _history(source: Source) -> str:
    if source.finished is None:
        return "under way or cut short (the same crawl continues it)"
    if source.failure:
        return f"failed {_moment(source.finished)}: {source.failure}"
    failed = sum(source.report.failed.values()) if source.report else 0
    verb = "imported" if source.imported else "crawled"
    return f"{verb} {_moment(source.finished)}" + (f", {failed:,} failed" if failed else "")


def _show_index(index: IndexStatus) -> None:
    analyser = index.analyser
    show(
        f"Index: {counted(index.pages, 'page')}, {counted(index.terms, 'term')}, "
        f"{counted(index.links, 'link')}, {_size(index.size)}, built {_moment(index.built)}",
        f"  languages: {', '.join(filter(None, index.languages)) or 'unknown'}; "
        f"stemming {'on' if analyser.stemming else 'off'}; "
        f"stop words {'on' if analyser.stopwords else 'off'}",
    )


def show_whereabouts(page: Whereabouts) -> None:
    show(f"{page.url} is {'indexed' if page.indexed else 'not indexed'}.", page.explanation)
    if page.linked_from:
        show(f"Linked from {page.linked_from}")


def show_links(report: LinkReport, limit: int | None) -> None:
    rows = (
        [
            *(f"{score:.6f}" for score in (page.pagerank, page.authority, page.hub)),
            *(page.inlinks, page.menu_inlinks, page.outlinks, page.id),
        ]
        for page in report.pages[:limit]
    )
    show_table(["PageRank", "authority", "hub", "in", "in menus", "out", "page"], rows)
    if orphans := report.orphans:
        show("", f"{counted(len(orphans), 'orphan')}, which no other page links to:")
        show(*(f"  {page}" for page in orphans[:limit]))
    if report.broken:
        show("", f"{counted(len(report.broken), 'broken link')}:")
    for link in report.broken[:limit]:
        show(f"  {link.url} ({link.reason})")
        show(*(f"      on {page}" for page in link.linked_from[:MOST_REFERRERS]))
        if len(link.linked_from) > MOST_REFERRERS:
            show("      and on more pages, which --json lists")


def _size(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"


def _moment(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M}"
