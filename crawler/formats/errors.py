"""The failure that concerns one file only."""

from types import ModuleType

from crawler.errors import LinkvaneError, import_extra


class UnreadableError(LinkvaneError):
    """One page or file cannot be read. The caller names it and goes on with the rest."""


def import_reader(module: str) -> ModuleType:
    """Import the optional package that reads a format. Without it, only such files are lost."""
    try:
        return import_extra(module, "files")
    except LinkvaneError as error:
        raise UnreadableError(str(error)) from error
