"""Why a URL was skipped or failed, in the words of the report, and what a user can do."""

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
    LEARNT = "learnt rule"
    LOGOUT = "logout link"
    OTHER_SITE = "redirect to another site"
    MOVED = "site moved"
    DROPPED = "dropped by a middleware"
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


CUTTING_SHORT = [Reason.MAX_PAGES.value, Reason.MAX_DEPTH.value, Reason.HOST_DOWN.value]

EMPTY_SHELL = "empty until its scripts run"
"""A detail of a stored page, from which the report suggests rendering."""


def http_reason(status: int) -> str:
    return f"HTTP {status}"


_LOGIN = "Give a login in LINKVANE_AUTH, LINKVANE_HEADER or LINKVANE_COOKIES, for this origin."
REMEDIES: dict[str, str] = {
    Reason.ROBOTS: "If the site is yours, allow linkvane there or crawl with --ignore-robots.",
    Reason.ROBOTS_UNAVAILABLE: "That forbids all crawling. Try later, or use --ignore-robots "
    "if the site is yours.",
    Reason.NOINDEX: "If the site is yours, crawl with --ignore-noindex.",
    Reason.UNKNOWN_HOST: "Check the spelling of the address, and the network.",
    Reason.CONNECTION: "Check the address and the port, and that the server is running.",
    Reason.TIMEOUT: "Try later, or allow more time with --timeout.",
    Reason.TLS: "For a private authority give --ca-file. For a site with no TLS write http://.",
    Reason.OTHER_SITE: "If that is the site you mean, give its address.",
    Reason.MOVED: "If that is a login page, renew the login. If the site has moved, use --force.",
    Reason.NOFOLLOW: "If the site is yours, crawl with --ignore-nofollow.",
    Reason.NOT_INCLUDED: "--include must also admit the pages that lead to those you want.",
    Reason.OUT_OF_SCOPE: "Start from a higher folder to include more, or add a start URL.",
    Reason.DROPPED: "Check the middlewares in [crawl.scrapy].",
    Reason.MAX_PAGES: "Raise --max-pages.",
    Reason.MAX_DEPTH: "Raise --max-depth.",
    Reason.ENDLESS: "List such pages in a sitemap to get them all, or --exclude them.",
    Reason.LEARNT: "A sample of such addresses led only to noindex pages, copies or forms. "
    "To fetch them anyway, give the rule or a pattern to --always-fetch.",
    Reason.HELD_BACK: "If the change is intended, crawl with --force.",
    Reason.TOO_LARGE: "Raise the limit with --max-megabytes.",
    Reason.PRIVATE_ADDRESS: "A crawl begun on a public address stays on public ones. "
    "If the site itself has moved, use --force.",
    "HTTP 401": _LOGIN,
    "HTTP 403": f"The folder has no index page, or the site refuses this crawler. {_LOGIN}",
    Reason.SOFT_404: "The site shows its page for a missing address there. Check the address.",
    Reason.REDIRECT_LOOP: f"If the site sends visitors to sign in: {_LOGIN}",
    **dict.fromkeys(
        map(http_reason, (429, 500, 502, 503, 504)), "The server is busy or failing. Try later."
    ),
}
