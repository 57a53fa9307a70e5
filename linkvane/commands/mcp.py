"""The command that serves assistants."""

import click

from crawler import import_extra
from linkvane.commands.options import with_engine
from linkvane.engine import Engine


@click.command()
@with_engine
def mcp(engine: Engine) -> None:
    """Let an assistant search and read the site.

    This is a Model Context Protocol server on standard input and output, with the tools `search`
    and `read`. The assistant's program starts it, so give --data as an absolute path.
    """
    for library in ("mcp.server.mcpserver", "markdownify"):
        import_extra(library, "mcp")
    from linkvane.mcp.server import make_server

    make_server(engine).run()
