"""The `linkvane` command: finds the subcommand, and turns each failure into a message."""

import errno
import gc
import importlib
import os
import sys
from typing import NoReturn, cast

import click

from crawler import LinkvaneError, UsageError
from linkvane.terminal import prepare_streams, tell

DONE, FAILED, WRONG_USAGE, INTERRUPTED, PIPE_CLOSED = 0, 1, 2, 130, 141
TRACEBACK_VARIABLE = "LINKVANE_TRACEBACK"
OBJECTS_BETWEEN_COLLECTIONS = 100_000

# Each command's module and function, in the order of `linkvane --help`.
COMMANDS = {
    "run": "serve:run",
    "crawl": "ingest:crawl",
    "import": "ingest:import_",
    "index": "ingest:index",
    "serve": "serve:serve",
    "mcp": "mcp:mcp",
    "search": "search:search",
    "compare": "search:compare",
    "similar": "search:similar",
    "vector": "search:vector",
    "models": "search:models",
    "links": "maintain:links",
    "eval": "evaluate:eval_",
    "tune": "evaluate:tune",
    "pages": "maintain:pages",
    "status": "maintain:status",
    "why": "maintain:why",
    "remove": "maintain:remove",
    "check": "maintain:check",
    "export": "maintain:export",
    "copy": "maintain:copy",
}

_REMEDIES = {
    errno.ENOSPC: "Free some space and run the same command again.",
    errno.EDQUOT: "Free some space and run the same command again.",
    errno.EACCES: "Change its permissions, or choose another place.",
    errno.EPERM: "Change its permissions, or choose another place.",
    errno.EEXIST: "A folder is needed there, so choose another place.",
    errno.ENOTDIR: "Part of that path is a file, so choose another place.",
    errno.EROFS: "Choose a place that can be written to.",
}


class LazyGroup(click.Group):
    """Imports only the command that runs, so that a search starts quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module, _, function = COMMANDS[cmd_name].partition(":")
        commands = importlib.import_module(f"linkvane.commands.{module}")
        return cast(click.Command, getattr(commands, function))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            advice = "Options follow the command's name: linkvane search --data DIR QUERY"
            raise click.UsageError(f"{error.format_message()} {advice}", ctx) from error

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            raise click.NoSuchCommand(args[0], possibilities=list(COMMANDS), ctx=ctx)
        return super().resolve_command(ctx, args)


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["--help", "-h"]})
@click.version_option(package_name="linkvane")
def linkvane() -> None:
    """Crawl a site, search it, and see why each page ranks where it does.

    Start with `linkvane run https://example.org/docs/`. With no URL, `linkvane run` serves the
    manual and its tutorial. Options follow the command's name.
    """


def main() -> NoReturn:
    # Imports make many objects and no garbage. Collecting among them, at the start and once more
    # at the exit, would take a tenth of a search's time.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    prepare_streams()
    status = exit_status(sys.argv[1:])
    gc.freeze()
    sys.exit(status)


def exit_status(arguments: list[str]) -> int:
    """Run a command line to its end."""
    try:
        with linkvane.make_context("linkvane", arguments) as context:
            linkvane.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (KeyboardInterrupt, click.Abort):
        tell("Interrupted. Nothing is lost: run the same command again to continue.")
        return INTERRUPTED
    except BrokenPipeError:
        _drop_unwritten_output()
        return PIPE_CLOSED
    except Exception as error:
        tell(f"Error: {_describe(error)}")
        _drop_unwritten_output()
        return WRONG_USAGE if isinstance(error, UsageError) else FAILED
    return DONE


def _describe(error: Exception) -> str:
    if isinstance(error, LinkvaneError):
        return str(error)
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        remedy = _REMEDIES.get(error.errno or 0, "")
        return f"{place}{error.strerror or error}. {remedy}".strip()
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Stop other programs and try again."
    if os.environ.get(TRACEBACK_VARIABLE):
        raise error
    return (
        f"linkvane met a fault of its own ({type(error).__name__}: {error}). `linkvane check` "
        f"tells whether the data is sound, and {TRACEBACK_VARIABLE}=1 shows where it happened."
    )


def _drop_unwritten_output() -> None:
    """Python flushes standard output as it exits, and would complain if that failed again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
