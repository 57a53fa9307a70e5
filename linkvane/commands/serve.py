"""The command that serves the search site."""

from typing import Any

import click

import web
from linkvane.commands.options import given, together, with_engine
from linkvane.engine import Engine
from linkvane.hosting import serve_site

serve_options = together(
    click.option("--host", default="127.0.0.1", show_default=True, help="Listen on this address."),
    click.option("--port", default=8000, show_default=True, help="0 takes any free port."),
    click.option("--title", metavar="TEXT", help="The site's name.  [default: the crawled host]"),
    click.option(
        "--recrawl-every", metavar="TIME", help="Crawl and index again, such as every 6h."
    ),
    click.option("--profiles", is_flag=True, help="Let visitors' marks shape their rankings."),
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
    settings = web_settings(engine, options)
    with web.listen(settings.host, settings.port) as listener:
        serve_site(engine, settings, listener)


def web_settings(engine: Engine, options: dict[str, Any]) -> web.WebSettings:
    return web.WebSettings(**engine.settings.serve | given(options))
