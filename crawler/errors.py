"""Failures that a user can act on. Each message names the cause and the remedy."""

import importlib
import shlex
import sys
from types import ModuleType


class LinkvaneError(Exception):
    """The work failed. The command line prints the message and exits with status 1."""


class UsageError(LinkvaneError, ValueError):
    """The request itself is wrong: exit status 2, or HTTP 400."""


class NotFoundError(LinkvaneError, LookupError):
    """The request names a page that is not there: exit status 1, or HTTP 404."""


class UnreadableError(LinkvaneError):
    """One page or file cannot be read. The caller names it and goes on with the rest."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise LinkvaneError(
            f"This needs the optional package '{module.partition('.')[0]}'. "
            f"Run: {shlex.quote(sys.executable)} -m pip install 'linkvane[{extra}]'"
        ) from error
