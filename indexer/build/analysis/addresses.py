"""The site that a page's URL names, and the words in that URL."""

import re
from collections import defaultdict
from collections.abc import Iterable
from os.path import commonprefix
from urllib.parse import unquote

_ADDRESS = re.compile(
    r"(?P<origin>(?:https?|file)://(?:[^/?#]*@)?(?P<site>[^/?#]*))?(?P<path>[^?#]*)"
)
_FILE_ENDING = re.compile(
    r"(?:(?:^|/)index)?\.(?:[sx]?html?|php|aspx?|jsp|cfm|cgi|txt|md|markdown|rst|pdf|docx)$",
    re.IGNORECASE,
)


def _split(url: str) -> tuple[str, str, str]:
    match = _ADDRESS.match(url)
    assert match, "every part of the pattern is optional"
    origin, site, path = match.groups("")
    return origin, site, path


def site_of(url: str) -> str:
    """The host and port, or nothing for a page that is not on the web."""
    return _split(url)[1]


def site_roots(urls: Iterable[str]) -> dict[str, str]:
    """For each origin, the deepest folder that holds all its pages.

    The root does not depend on how the pages came, so a crawl and its export have the same terms.
    """
    paths = defaultdict(list)
    for origin, _, path in map(_split, urls):
        paths[origin].append(path)
    prefixes = {origin: commonprefix(found) for origin, found in paths.items()}  # noqa: RUF071
    return {origin: prefix[: prefix.rfind("/") + 1] for origin, prefix in prefixes.items()}


def path_below_root(url: str, roots: dict[str, str]) -> str:
    origin, _, path = _split(url)
    return path.removeprefix(roots[origin])


def url_words(url: str, path: str, kind: str) -> str:
    """The words of a page's path below its root. A record's id is no address, and has none."""
    if kind == "record" and not site_of(url):
        return ""
    return _FILE_ENDING.sub("", unquote(path)).replace("/", " ")
