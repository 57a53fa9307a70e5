"""Commands that look into the data folder: pages, status, why and links."""

import click

from linkvane.commands.options import json_option, with_engine
from linkvane.engine import Engine
from linkvane.terminal.output import show, show_json, show_result
from linkvane.terminal.reports import show_links, show_status, show_whereabouts


@click.command()
@json_option
@with_engine
def pages(engine: Engine, as_json: bool) -> None:
    """List the pages that the store holds for indexing."""
    entries = engine.pages()
    if as_json:
        rows = [{"id": page.id, "url": page.url, "source": page.source} for page in entries]
        show_json({"pages": rows})
    else:
        show(*(page.id for page in entries))


@click.command()
@json_option
@with_engine
def status(engine: Engine, as_json: bool) -> None:
    """Say what the store and the index hold."""
    show_result(engine.status(), show_status, as_json)


@click.command()
@click.argument("url")
@json_option
@with_engine
def why(engine: Engine, url: str, as_json: bool) -> None:
    """Say whether a page is indexed and, if not, what kept it out."""
    show_result(engine.why(url), show_whereabouts, as_json)


@click.command()
@click.option("--limit", type=click.IntRange(0), metavar="N", help="Only the first N of each list.")
@json_option
@with_engine
def links(engine: Engine, limit: int | None, as_json: bool) -> None:
    """List link scores, orphans and broken links."""
    report = engine.links()
    if as_json:
        show_json({name: rows[:limit] for name, rows in report.to_json().items()})
    else:
        show_links(report, limit)
