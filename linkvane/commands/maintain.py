"""Commands that look after the data: remove, check, export and copy."""

import click

from crawler import LinkvaneError
from linkvane.commands.options import json_option, with_engine
from linkvane.engine import Engine
from linkvane.exporting import FORMATS
from linkvane.terminal.output import counted, show, show_json, tell
from linkvane.terminal.progress import shown_progress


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
@click.argument("path", type=click.Path(dir_okay=False))
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="By default, the one that PATH's ending names.",
)
@json_option
@with_engine
def export(engine: Engine, path: str, format: str | None, as_json: bool) -> None:
    """Write the pages or the link graph to a file.

    `import` reads WARC and JSON Lines back to the same rankings. GraphML holds the link graph.
    """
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


def _show_count(verb: str, pages: int, as_json: bool) -> None:
    if as_json:
        show_json({verb: pages})
    else:
        show(f"{verb.capitalize()} {counted(pages, 'page')}.")
