"""The failure that concerns one file only."""

from crawler.errors import LinkvaneError


class UnreadableError(LinkvaneError):
    """One page or file cannot be read. The caller names it and goes on with the rest."""
