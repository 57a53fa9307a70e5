"""The command that does everything: crawl, index and serve."""

import dataclasses
import os
from contextlib import ExitStack
from typing import Any

import click

import web
from linkvane.commands.gather import crawl_options, index_options, start_urls, urls_option
from linkvane.commands.options import given, with_engine
from linkvane.commands.serve import serve_options, web_settings
from linkvane.engine import DATA_VARIABLE, Engine
from linkvane.hosting import serve_site
from linkvane.manual.server import is_manual, serving_manual
from linkvane.settings import table_shape
from linkvane.terminal.output import tell
from linkvane.terminal.progress import shown_progress
from linkvane.terminal.reports import show_build, show_report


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
    settings = web_settings(engine, _of_table("serve", options))
    with web.listen(settings.host, settings.port) as listener, ExitStack() as manual:
        if not starts:
            engine = _engine_for_the_manual(engine)
            starts = [manual.enter_context(serving_manual())]
        with shown_progress() as progress:
            report = engine.crawl(starts, progress=progress, **given(_of_table("crawl", options)))
        tell(*report.notices)
        show_report(report)
        _forget_earlier_manuals(engine, starts)
        with shown_progress() as progress:
            built = engine.index(progress=progress, **given(_of_table("index", options)))
        show_build(built)
        serve_site(engine, settings, listener)


def _of_table(table: str, options: dict[str, Any]) -> dict[str, Any]:
    keys = {field.name for field in dataclasses.fields(table_shape(table))}
    return {key: value for key, value in options.items() if key in keys}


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
