"""The shape of an address: what it shares with the same link on other pages.

Seen from `/wiki/Tea`, the address `/edit?title=Tea&section=2` has the shape
`/edit?title={page}&section=*`. Only the linking page's name, numbers and tokens are left open, so
addresses that differ in a word, as those of articles do, never share a shape.
"""

import re
from functools import lru_cache
from urllib.parse import unquote_plus

from crawler.urls import origin_of

PAGE = "{page}"
ANY = "*"
MAX_LENGTH = 300

_NUMBER_OR_TOKEN = re.compile(r"[\d-]*\d|(?=[a-f-]*\d)[\da-f-]{8,}", re.IGNORECASE)
_EXTENSION = re.compile(r"\.[a-z]{2,5}$")
_MAX_PARTS = 8


def shape_of(url: str, referrer: str | None) -> str | None:
    """None for an address in which nothing is left open, and which so has no others like it."""
    if referrer is None or len(url) > 8 * MAX_LENGTH:
        return None
    path, parameters = _split(url)
    its_path, its_parameters = _split(referrer)
    names = _names(referrer)
    if path == its_path and set(parameters) > set(its_parameters):
        shape, parameters = PAGE, [each for each in parameters if each not in its_parameters]
    else:
        opened = path if path == its_path else _with_name_open(path, names)
        shape = "/".join(map(_with_number_open, opened.split("/")))
    pairs = (parameter.partition("=") for parameter in parameters)
    query = dict.fromkeys(
        name + equals + _with_number_open(_with_name_open(value, names))
        for name, equals, value in pairs
    )
    if query:
        shape += "?" + "&".join(query)
    return shape if (PAGE in shape or ANY in shape) and len(shape) <= MAX_LENGTH else None


def is_view(shape: str) -> bool:
    """Whether such an address is about the page that links to it, as its history is."""
    return PAGE in shape


def _split(url: str) -> tuple[str, list[str]]:
    path, _, query = url[len(origin_of(url)) :].partition("?")
    return path, query.split("&") if query else []


def _plain(name: str) -> str:
    """Systems write one name as `Green_tea`, `Green+tea` and `Green%20tea`."""
    return unquote_plus(name).replace("_", " ").strip("/").lower()


@lru_cache(maxsize=256)
def _names(url: str) -> frozenset[str]:
    """What other addresses may call this page: the end of its path, or a value of its query."""
    path, parameters = _split(url)
    if parameters:
        names = [parameter.partition("=")[2] for parameter in parameters]
    else:
        parts = path.strip("/").split("/")
        names = ["/".join(parts[start:]) for start in range(len(parts))]
        names += [_EXTENSION.sub("", name) for name in names]
    return frozenset(map(_plain, [*names, url, url[len(origin_of(url)) :]])) - {""}


def _with_name_open(text: str, names: frozenset[str]) -> str:
    """Replace the longest run of the text's parts that is one of the names."""
    pieces = re.split("([/:]|%3A)", text, maxsplit=2 * _MAX_PARTS)
    filled = [place for place in range(0, len(pieces), 2) if pieces[place]]
    runs = [(first, last + 1) for first in filled for last in filled if first <= last]
    for first, end in sorted(runs, key=lambda run: run[0] - run[1]):
        if _plain("".join(pieces[first:end])) in names:
            return "".join([*pieces[:first], PAGE, *pieces[end:]])
    return text


def _with_number_open(text: str) -> str:
    return ANY if _NUMBER_OR_TOKEN.fullmatch(text) else text
