"""Commands that fill the data folder: crawl, import and index."""

from __future__ import annotations

from typing import Any

import click

import crawler
import indexer
from linkvane.commands.options import given, json_option, together, with_engine
from linkvane.engine import Engine
from linkvane.terminal import (
    counted,
    file_size,
    show,
    show_json,
    show_result,
    shown_progress,
    tell,
)

force_option = click.option(
    "--force", is_flag=True, help="Go ahead even if that removes or replaces many pages."
)
urls_option = click.option(
    "--urls", "url_list", type=click.Path(), metavar="FILE", help="More URLs, one to a line."
)
crawl_options = together(
    click.option("--max-pages", type=int, metavar="N", help="Stop after N pages."),
    click.option("--max-depth", type=int, metavar="N", help="Follow at most N links in a row."),
    click.option("--include", multiple=True, metavar="PATTERN", help="Only such URLs. Repeatable."),
    click.option("--exclude", multiple=True, metavar="PATTERN", help="No such URLs. Repeatable."),
    click.option(
        "--always-fetch",
        multiple=True,
        metavar="PATTERN",
        help="Overrule a learnt rule. Repeatable.",
    ),
    click.option("--sitemaps/--no-sitemaps", default=True, help="Also find pages in sitemaps."),
    click.option("--render", is_flag=True, help="Run each page's JavaScript in Chromium."),
    force_option,
    click.option("--delay", type=float, metavar="SECONDS", help="Pause between a host's requests."),
    click.option("--concurrency", type=int, metavar="N", help="Requests at a time."),
    click.option("--host-concurrency", type=int, metavar="N", help="Requests at a time to a host."),
    click.option("--timeout", type=float, metavar="SECONDS", help="Give up on a request."),
    click.option("--max-megabytes", type=float, metavar="N", help="The largest page to fetch."),
    click.option("--user-agent", metavar="TEXT", help="The name that the crawler gives."),
    click.option("--ignore-robots", is_flag=True, help="On your own site: ignore robots.txt."),
    click.option("--ignore-crawl-delay", is_flag=True, help="Ignore Crawl-delay in robots.txt."),
    click.option("--ignore-retry-after", is_flag=True, help="Ignore the Retry-After header."),
    click.option("--ignore-noindex", is_flag=True, help="Store pages that say noindex."),
    click.option("--ignore-nofollow", is_flag=True, help="Follow links that say nofollow."),
    click.option("--login-file", metavar="FILE", help="Holds USER:PASSWORD or a header line."),
    click.option("--cookies-file", metavar="FILE", help="A cookies.txt file to log in with."),
    click.option("--ca-file", metavar="FILE", help="Trust this certificate authority."),
    click.option("--insecure", is_flag=True, help="Do not verify TLS certificates."),
)
index_options = together(
    click.option("--language", metavar="CODE", help="Read every page as this language."),
    click.option("--stemming/--no-stemming", default=True, help="Match words by their stems."),
    click.option(
        "--stopwords/--no-stopwords", default=True, help="Keep stop words out of vectors."
    ),
    click.option(
        "--keep", multiple=True, metavar="CSS", help="Index only these parts. Repeatable."
    ),
    click.option("--drop", multiple=True, metavar="CSS", help="Leave these parts out. Repeatable."),
    click.option("--scheduler", metavar="DASK_ADDRESS", help="Build on this Dask cluster."),
)


def start_urls(urls: tuple[str, ...], url_list: str | None) -> list[str]:
    return [*urls, *(crawler.read_url_list(url_list) if url_list else [])]


@click.command()
@click.argument("urls", nargs=-1, metavar="URL...")
@urls_option
@crawl_options
@json_option
@with_engine
def crawl(
    engine: Engine, urls: tuple[str, ...], url_list: str | None, as_json: bool, **options: Any
) -> None:
    """Fetch the pages below each URL into the store.

    The same command continues a crawl that was cut short, and refreshes a finished one.
    """
    starts = start_urls(urls, url_list)
    if not starts:
        raise click.UsageError("Give a URL to start from, such as https://example.org/docs/.")
    with shown_progress() as progress:
        report = engine.crawl(starts, progress=progress, **given(options))
    _conclude(report, as_json)


@click.command("import")
@click.argument("paths", nargs=-1, required=True, type=click.Path(), metavar="PATH...")
@click.option("--base-url", metavar="URL", help="The address at which a folder is published.")
@force_option
@json_option
@with_engine
def import_(engine: Engine, paths: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Read files into the store.

    A PATH is a folder of HTML, text, Markdown, PDF, Office, OpenDocument and EPUB files, one
    such file, a WARC, a table or JSON file of records, or a BEIR folder (with links.tsv).
    """
    with shown_progress() as progress:
        report = engine.import_paths(paths, progress=progress, **options)
    _conclude(report, as_json)


def _conclude(report: crawler.Report, as_json: bool) -> None:
    tell(*report.notices)
    if as_json:
        show_json(report.to_json())
        return
    show_report(report)
    if report.stored or report.removed:
        tell("Run `linkvane index` to bring the search up to date.")


@click.command()
@index_options
@json_option
@with_engine
def index(engine: Engine, as_json: bool, **options: Any) -> None:
    """Build the index from the stored pages.

    `serve` and `remove` keep these options when they build it again.
    """
    with shown_progress() as progress:
        report = engine.index(progress=progress, **given(options))
    show_result(report, show_build, as_json)


def show_report(report: crawler.Report) -> None:
    show(
        f"{counted(report.stored, 'page')} stored, {report.unchanged:,} unchanged, "
        f"{report.removed:,} removed."
    )
    for heading, counts in (("Skipped", report.skipped), ("Failed", report.failed)):
        if counts:
            reasons = sorted(counts, key=lambda reason: (-counts[reason], reason))
            show(f"{heading}:", *(f"{counts[reason]:>8,}  {reason}" for reason in reasons))


def show_build(report: indexer.BuildReport) -> None:
    show(
        f"Indexed {counted(report.pages, 'page')} with {counted(report.terms, 'term')} and "
        f"{counted(report.links, 'link')} in {report.seconds:.1f} s ({file_size(report.size)})."
    )
    if report.reused:
        show(f"Unchanged, and not read again: {report.reused:,}")
    if report.near_duplicates:
        show(f"Near-duplicates, shown under another page: {report.near_duplicates:,}")
    if len(report.languages) > 1:
        counts = (f"{code or 'unknown'} {count:,}" for code, count in report.languages.items())
        show(f"Languages: {', '.join(counts)}")
    tell(*(f"Left out {page}: {cause}" for page, cause in report.unreadable.items()))
