"""One spelling for each web address. Parsing is the WHATWG URL Standard's, as in browsers."""

import re
import string

from ada_url import join_url

MAX_HOST_LENGTH = 254
"""The DNS holds no longer name."""

_USER_INFO = re.compile(r"(?<=://)[^/]*@")
_ESCAPE = re.compile("%[0-9a-fA-F]{2}")
_UNRESERVED = frozenset(string.ascii_letters + string.digits + "-._~")
_PATH_SESSION = re.compile(r";(?:jsessionid|phpsessid)=[^/;]*|/\(S\(\w{24}\)\)", re.IGNORECASE)
_NOISE_PARAMETER = re.compile(
    r"""(?: utm_\w+ | (?:mtm|pk)_(?:campaign|cid|content|keyword|kwd|medium|source)
          | [dg]clid | gclsrc | gad_source | [gw]braid | (?:fb|ms|tt|tw|y)cli?k?id | msclkid
          | srsltid | igshid | mc_[ce]id | mkt_tok | _g[al] | _hs(?:enc|mi) | __hs(?:tc|sc|fp)
          | (?:j|php|asp)sess(?:ion)?_?id | aspsessionid\w+ | cfid | cftoken | oscsid | zenid
        )(?:=.*)?
        # These names also stand for other things, such as a story's number.
        | sess(?:ion)?_?id(?:=(?!\d{1,6}$).*)?
        | (?:sid|session)=(?=.*\d)(?=.*[a-z])[0-9a-z]{16,}""",
    re.IGNORECASE | re.VERBOSE,
)
_INDEX_FILE = re.compile(r"(?<=/)(?:index|default)\.(?:[sx]?html?|php|aspx?|jsp)$", re.IGNORECASE)


def resolve_link(base: str, href: str) -> tuple[str, str] | None:
    """The normalised target of a link and its fragment, or None unless it is http or https."""
    absolute = join(base, href)
    if absolute is None:
        return None
    url, _, fragment = absolute.partition("#")
    return _normalised(url), fragment


def normalise_url(url: str) -> str | None:
    """The address without fragment, login, tracking or session parameters, if http or https."""
    resolved = resolve_link("about:blank", url)
    return resolved[0] if resolved else None


def spellings_of(typed: str) -> tuple[str, ...]:
    """What a user may mean by an id or address: itself, or its normal form with any scheme."""
    if "://" in typed:
        url, fragment = resolve_link("about:blank", typed) or (None, "")
        if url and is_route(fragment):
            return url, f"{url}#{fragment}"
        # A bare origin would also be the start of other hosts and ports.
        return (url,) if url and typed == origin_of(url) else tuple({typed: 0, url or typed: 0})
    guesses = (normalise_url(f"{scheme}://{typed}") for scheme in ("https", "http"))
    return (typed, *(url for url in guesses if url and not typed.startswith("/")))


def join(base: str, href: str) -> str | None:
    """The http or https address to which a browser would go, exactly."""
    try:
        url: str = join_url(base, href)
    except ValueError:
        return None
    if not url.startswith(("http://", "https://")):
        return None
    is_too_long = len(url) > MAX_HOST_LENGTH and (
        len(host_of(_USER_INFO.sub("", origin_of(url)))) > MAX_HOST_LENGTH
    )
    return None if is_too_long else url


def is_route(fragment: str) -> bool:
    """Whether a fragment names a view of a single-page site, as `#/guide` and `#!guide` do."""
    return fragment.startswith(("/", "!"))


def origin_of(url: str) -> str:
    """Scheme, host and port of a normalised URL, with no slash at the end."""
    end = url.find("/", len("https://"))
    return url if end < 0 else url[:end]


def spelled_like(url: str, other: str) -> str:
    """`url` on the origin of `other`, if the two differ at most in scheme and www."""
    theirs, ours = origin_of(url), origin_of(other)
    hosts = {origin.partition("://")[2].removeprefix("www.") for origin in (theirs, ours)}
    return ours + url.removeprefix(theirs) if len(hosts) == 1 else url


def host_of(url: str) -> str:
    """The host's name or address, without port or brackets."""
    authority = origin_of(url).partition("://")[2]
    return authority[1:].partition("]")[0] if authority[0] == "[" else authority.partition(":")[0]


def path_of(url: str) -> str:
    return url[len(origin_of(url)) :].partition("?")[0]


def folder_of(url: str) -> str:
    return url.partition("#")[0].partition("?")[0].rpartition("/")[0] + "/"


def folder_form(url: str) -> str:
    """`/a/` for each of `/a`, `/a/` and `/a/index.html`. Other files keep their address."""
    address, separator, query = url.partition("?")
    address = _INDEX_FILE.sub("", address)
    name = address.rpartition("/")[2]
    if name and not re.search(r"\.[a-zA-Z]\w*$", name):
        address += "/"
    return address + separator + query


def _normalised(url: str) -> str:
    if "@" in origin_of(url):
        url = _USER_INFO.sub("", url, count=1)
    if "%" in url:
        url = _ESCAPE.sub(_plain_escape, url)
    address, _, query = url.partition("?")
    if ";" in address or "(" in address:
        address = _PATH_SESSION.sub("", address)
    if query:
        query = "&".join(p for p in query.split("&") if p and not _NOISE_PARAMETER.fullmatch(p))
    return f"{address}?{query}" if query else address


def _plain_escape(escape: re.Match[str]) -> str:
    character = chr(int(escape[0][1:], 16))
    return character if character in _UNRESERVED else escape[0].upper()
