"""Commands that serve the search site: serve, and run, which crawls and indexes first."""

import dataclasses
import os
from contextlib import ExitStack
from typing import Any

import click

from linkvane.commands.ingest import (
    crawl_options,
    index_options,
    show_build,
    show_report,
    start_urls,
    urls_option,
)
from linkvane.commands.options import given, together, with_engine
from linkvane.data_folder import DATA_VARIABLE
from linkvane.engine import Engine
from linkvane.hosting import listening
from linkvane.manual.server import is_manual, serving_manual
from linkvane.settings import table_shape
from linkvane.terminal import shown_progress, tell

serve_options = together(
    click.option("--host", default="127.0.0.1", show_default=True, help="Listen on this address."),
    click.option("--port", default=8000, show_default=True, help="0 takes any free port."),
    click.option("--title", metavar="TEXT", help="The site's name.  [default: the crawled host]"),
    click.option(
        "--recrawl-every", metavar="TIME", help="Crawl and index again, such as every 6h."
    ),
    click.option(
        "--visitors-only", is_flag=True, help="Keep all but search and its help for the owner."
    ),
    click.option("--profiles", is_flag=True, help="Let visitors rate hits, for their own ranking."),
    click.option("--log-queries", is_flag=True, help="Count queries, for the owner to see."),
    click.option(
        "--allow-origin",
        "allow_origins",
        multiple=True,
        metavar="ORIGIN",
        help="A site whose pages may search from the browser. Repeatable.",
    ),
    click.option(
        "--proxies", type=int, metavar="N", help="Reverse proxies in front of the server."
    ),
    click.option(
        "--workers", type=int, metavar="N", help="Processes.  [default: one a core, to 4]"
    ),
)


@click.command()
@serve_options
@click.option("--read-only", is_flag=True, help="Follow an index that is built elsewhere.")
@with_engine
def serve(engine: Engine, **options: Any) -> None:
    """Serve the search site and its JSON API.

    It prints the address to open, and the owner's address with its token. Each new index is
    served as soon as it is published. $LINKVANE_VISITOR_PASSWORD asks visitors for a password.
    """
    with listening(engine, given(options)) as serve_site:
        serve_site(engine)


@click.command()
@click.argument("urls", nargs=-1, metavar="[URL]...")
@urls_option
@crawl_options
@index_options
@serve_options
@with_engine
def run(engine: Engine, urls: tuple[str, ...], url_list: str | None, **options: Any) -> None:
    """Crawl, index and serve a site.

    With no URL the site is linkvane's own manual, served on this machine. Unless you name a data
    folder, it is kept apart in ./linkvane-data/manual.
    """
    starts = start_urls(urls, url_list)
    with listening(engine, _given_for("serve", options)) as serve_site, ExitStack() as manual:
        if not starts:
            engine = _engine_for_the_manual(engine)
            starts = [manual.enter_context(serving_manual())]
        with shown_progress() as progress:
            report = engine.crawl(starts, progress=progress, **_given_for("crawl", options))
        tell(*report.notices)
        show_report(report)
        _forget_earlier_manuals(engine, starts)
        with shown_progress() as progress:
            built = engine.index(progress=progress, **_given_for("index", options))
        show_build(built)
        serve_site(engine)


def _given_for(table: str, options: dict[str, Any]) -> dict[str, Any]:
    """The options on the command line that are keys of this table of linkvane.toml."""
    keys = {field.name for field in dataclasses.fields(table_shape(table))}
    return {key: value for key, value in given(options).items() if key in keys}


def _engine_for_the_manual(engine: Engine) -> Engine:
    """The owner's crawl and index settings describe another site, and may hold its login."""
    if not (click.get_current_context().params["data"] or os.environ.get(DATA_VARIABLE)):
        engine = Engine(engine.data / "manual", store=engine.data / "manual")
        tell(f"No URL, so this is linkvane's manual. Other commands need --data {engine.data}")
    engine.settings = dataclasses.replace(engine.settings, crawl={}, index={})
    return engine


def _forget_earlier_manuals(engine: Engine, starts: list[str]) -> None:
    """Their servers ended with their runs, so their results would lead nowhere."""
    with engine.open_store() as store:
        for source in store.sources():
            if is_manual(source.name) and source.name not in starts:
                store.remove(source.name)
