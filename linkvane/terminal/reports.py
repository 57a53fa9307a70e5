"""The reports of crawls, imports and builds, as a person reads them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from linkvane.terminal.output import counted, show, tell

if TYPE_CHECKING:
    from crawler import Report
    from indexer import BuildReport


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
        f"{counted(report.links, 'link')} in {report.seconds:.1f} s ({report.size / 1e6:.1f} MB)."
    )
    if report.reused:
        show(f"Unchanged, and not read again: {report.reused:,}")
    if report.near_duplicates:
        show(f"Near-duplicates, shown under another page: {report.near_duplicates:,}")
    if len(report.languages) > 1:
        counts = (f"{code or 'unknown'} {count:,}" for code, count in report.languages.items())
        show(f"Languages: {', '.join(counts)}")
    tell(*(f"Left out {page}: {cause}" for page, cause in report.unreadable.items()))
