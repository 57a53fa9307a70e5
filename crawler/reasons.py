"""Why a URL was skipped or failed, in the words of the report."""

from enum import StrEnum


class Reason(StrEnum):
    OUT_OF_SCOPE = "out of scope"
    EXCLUDED = "excluded"
    NOT_INCLUDED = "not included"
    ROBOTS = "robots.txt"
    NOINDEX = "noindex"
    NOFOLLOW = "nofollow"
    REDIRECT = "redirect"
    DUPLICATE = "duplicate"
    FILE_TYPE = "file type"
    MAX_DEPTH = "max depth"
    MAX_PAGES = "max pages"
    LONG_URL = "URL too long"
    REPEATING_PATH = "repeating path"
    ENDLESS = "endless series"
    LOGOUT = "logout link"
    OTHER_SITE = "redirect to another site"
    MOVED = "site moved"
    HELD_BACK = "held back by the removal guard"

    SOFT_404 = "soft 404"
    REDIRECT_LOOP = "redirect loop"
    BAD_REDIRECT = "bad redirect"
    TOO_LARGE = "too large"
    UNREADABLE = "unreadable"
    PRIVATE_ADDRESS = "private address"
    TIMEOUT = "timeout"
    UNKNOWN_HOST = "unknown host"
    CONNECTION = "connection failed"
    TLS = "TLS error"
    BROKEN_RESPONSE = "broken response"
    ROBOTS_UNAVAILABLE = "robots.txt unavailable"
    HOST_DOWN = "host stopped answering"
    RENDERING = "rendering failed"


EMPTY_SHELL = "empty until its scripts run"
"""A detail of a stored page, from which the report suggests rendering."""


def http_reason(status: int) -> str:
    return f"HTTP {status}"
