"""Commands that look into a data folder and look after it."""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any

import click

import crawler
from crawler import LinkvaneError
from linkvane.commands.options import json_option, with_engine
from linkvane.data_folder import EXPORT_FORMATS, SITE_FORMAT
from linkvane.engine import Engine
from linkvane.inspection import IndexStatus, LinkReport, PageStatus, Status
from linkvane.terminal import (
    counted,
    file_size,
    show,
    show_json,
    show_result,
    show_table,
    shown_progress,
    tell,
)

MAX_REFERRERS = 3


@click.command()
@json_option
@with_engine
def pages(engine: Engine, as_json: bool) -> None:
    """List the pages that the store holds for indexing."""
    with engine.open_store() as store, closing(store.entries_by_id()) as entries:
        if as_json:
            rows = ({"id": page.id, "url": page.url, "source": page.source} for page in entries)
            _stream_json("pages", rows)
        else:
            for page in entries:
                show(page.id)


@click.command()
@json_option
@with_engine
def status(engine: Engine, as_json: bool) -> None:
    """Say what the store and the index hold."""
    show_result(engine.status(), _show_status, as_json)


@click.command()
@click.argument("url")
@json_option
@with_engine
def why(engine: Engine, url: str, as_json: bool) -> None:
    """Say whether a page is indexed and, if not, what kept it out.

    URL may also be a page's id, or its path on a site, such as guide/setup.html.
    """
    show_result(engine.why(url), _show_page_status, as_json)


@click.command()
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Only the first N of each list.")
@json_option
@with_engine
def links(engine: Engine, limit: int | None, as_json: bool) -> None:
    """List link scores, orphans and broken links.

    The columns `in` and `out` count links in the pages' content. Links in menus give no score.
    """
    report = engine.links()
    if as_json:
        show_json({name: rows[:limit] for name, rows in report.to_json().items()})
    else:
        _show_links(report, limit)


@click.command()
@click.argument("prefix", metavar="URL_PREFIX")
@json_option
@with_engine
def remove(engine: Engine, prefix: str, as_json: bool) -> None:
    """Take a page, a folder or a site out of store and index.

    The path of an import removes all that it brought. A page that is still linked on its site
    comes back with the next crawl, unless --exclude names it.
    """
    with shown_progress() as progress:
        removed = engine.remove(prefix, progress=progress)
    _show_count("removed", removed, as_json)
    if not removed:
        tell(f"No stored page starts with {prefix!r}. `linkvane pages` lists them.")


@click.command()
@json_option
@with_engine
def check(engine: Engine, as_json: bool) -> None:
    """Verify the store and the index, and say how to repair them."""
    faults = engine.check()
    if as_json:
        show_json({"ok": not faults, "faults": faults})
    else:
        show(*faults or ["No fault found."])
    if faults:
        raise LinkvaneError(f"The check found {counted(len(faults), 'fault')}.")


@click.command()
@click.argument("path", type=click.Path())
@click.option(
    "--format",
    type=click.Choice((*EXPORT_FORMATS, SITE_FORMAT), case_sensitive=False),
    help="By default, the one that PATH's ending names.",
)
@click.option(
    "--from",
    "from_folder",
    type=click.Path(exists=True, file_okay=False),
    metavar="FOLDER",
    help="With site: read this built site instead of the index.",
)
@click.option(
    "--base-url", metavar="URL", help="With --from: the address at which it is published."
)
@click.option(
    "--allow-private", is_flag=True, help="With site: publish pages that were crawled with a login."
)
@json_option
@with_engine
def export(engine: Engine, path: str, format: str | None, as_json: bool, **options: Any) -> None:
    """Write the pages, the link graph or a static search.

    `import` reads WARC and JSON Lines back to the same rankings. GraphML holds the link graph.
    `site` writes a folder from which any file host can serve the search.
    """
    if format == SITE_FORMAT:
        with shown_progress() as progress:
            count = engine.export_site(path, progress=progress, notify=tell, **options)
        _show_count("exported", count, as_json)
        tell(
            f"Publish {path} with your site. Its index.html is the search page, "
            "and a page that loads its dialog.js opens the search on Ctrl-K."
        )
    elif any(options.values()):
        raise click.UsageError("--from, --base-url and --allow-private go with --format site.")
    elif Path(path).is_dir():
        raise click.UsageError(f"{path} is a folder. Name a file, or give --format site.")
    else:
        _show_count("exported", engine.export(path, format), as_json)


@click.command()
@click.argument("target")
@json_option
@with_engine
def copy(engine: Engine, target: str, as_json: bool) -> None:
    """Copy the store into an empty one.

    TARGET is a data folder or a postgresql:// URL. Judgements and profiles are copied too.
    """
    with shown_progress() as progress:
        copied = engine.copy(target, progress=progress)
    _show_count("copied", copied, as_json)


def _stream_json(name: str, rows: Iterable[object]) -> None:
    print(f'{{"{name}": [', end="")
    for number, row in enumerate(rows):
        print(", " * bool(number) + json.dumps(row), end="")
    print("]}")


def _show_count(verb: str, pages: int, as_json: bool) -> None:
    if as_json:
        show_json({verb: pages})
    else:
        show(f"{verb.capitalize()} {counted(pages, 'page')}.")


def _show_status(status: Status) -> None:
    show(f"Data folder: {status.data}")
    if store := status.store:
        elsewhere = f" in {store.location}" if store.location != str(status.data) else ""
        queued = f", {counted(store.queued, 'URL')} still to fetch" if store.queued else ""
        show(f"Store{elsewhere}: {counted(store.pages, 'page')}, {file_size(store.size)}{queued}")
        for source in store.sources:
            pages = counted(store.pages_by_source.get(source.name, 0), "page")
            show(f"  {source.name}: {pages}, {_history(source)}")
    if status.index:
        _show_index(status.index)
    show(*status.notices)


def _history(source: crawler.Source) -> str:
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
        f"{counted(index.links, 'link')}, {file_size(index.size)}, built {_moment(index.built)}",
        f"  languages: {', '.join(filter(None, index.languages)) or 'unknown'}; "
        f"stemming {'on' if analyser.stemming else 'off'}; "
        f"stop words {'on' if analyser.stopwords else 'off'}",
    )


def _show_page_status(page: PageStatus) -> None:
    show(f"{page.url} is {'indexed' if page.indexed else 'not indexed'}.", page.explanation)
    if page.linked_from:
        show(f"Linked from {page.linked_from}")
    if page.guesses:
        show(*page.guesses)


def _show_links(report: LinkReport, limit: int | None) -> None:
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
        show(*(f"      on {page}" for page in link.linked_from[:MAX_REFERRERS]))
        if len(link.linked_from) > MAX_REFERRERS:
            show("      and on more pages, which --json lists")


def _moment(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds):%Y-%m-%d %H:%M}"
