"""Ends the URL spaces that have no end: calendars, growing queries and repeating paths."""

import re
from collections import Counter

from crawler.policies.wording import words_of
from crawler.reasons import Reason
from crawler.store.pages import digest_of
from crawler.urls import folder_form, folder_of, origin_of, path_of

MAX_URL_LENGTH = 4096
MAX_PATH_SEGMENTS = 32
MAX_SEGMENT_REPEATS = 4
MAX_PARAMETERS = 32
MAX_DEPTH = 2000
MAX_REDIRECTS = 20
MAX_BARREN_PAGES = 500
"""Pages of one series that say nothing new, after which its links to itself are not followed."""

_REMEMBERED = 50_000
_DATE = re.compile(r"(?<!\d)\d{4}[-/_](?:0?[1-9]|1[0-2])(?![\d.])|\d{4}-\d\d|(?:19|20)\d{6}(?!\d)")
_CALENDAR_WORD = re.compile(
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t?ember|ober)?"
    r"|(?:mon|tue|wed|thu|fri|sat|sun)(?:s|nes|rs|ur)?(?:day)?|.*\d.*"
)


def objection(url: str) -> tuple[Reason, str] | None:
    """What is wrong with a URL's form."""
    if len(url) > MAX_URL_LENGTH:
        return Reason.LONG_URL, f"over {MAX_URL_LENGTH:,} characters"
    if url.count("&") >= MAX_PARAMETERS:
        return Reason.LONG_URL, f"over {MAX_PARAMETERS} parameters"
    segments = path_of(url).split("/")[1:]
    if len(segments) > MAX_PATH_SEGMENTS:
        return Reason.REPEATING_PATH, f"over {MAX_PATH_SEGMENTS} folders deep"
    if len(segments) > MAX_SEGMENT_REPEATS:
        names = Counter(name for name in segments if not name.isdigit())
        if names.total() - len(names) >= MAX_SEGMENT_REPEATS:
            return Reason.REPEATING_PATH, f"folder names recur {MAX_SEGMENT_REPEATS} times"
    return None


def is_echo(url: str, referrer: str | None) -> bool:
    """Whether a page that repeats its referrer lies deeper, as its links would do again."""
    if referrer is None or folder_form(url) == folder_form(referrer):
        return False
    return folder_of(url) != folder_of(referrer) and url.startswith(folder_of(referrer))


def series_of(url: str) -> str | None:
    """What URLs that differ only in a query or a date have in common. Other URLs have no series."""
    address = folder_form(url).partition("?")[0]
    path = path_of(address)
    if "?" in url or _DATE.search(path):
        return origin_of(url) + re.sub(r"\d+", "0", path)
    return None


def gist_of(url: str, text: str) -> str:
    """A digest of a page's words, without numbers, dates and what its own address says."""
    words = set(words_of(text)) - set(words_of(url))
    return digest_of(" ".join(sorted(w for w in words if not _CALENDAR_WORD.fullmatch(w))))


class Series:
    """Counts, for each series, the pages whose gist was there before."""

    def __init__(self) -> None:
        self._gists: set[int] = set()
        self._barren: Counter[str] = Counter()

    def is_exhausted(self, series: str, gist: str) -> bool:
        mark = hash((series, gist))
        if mark not in self._gists:
            if len(self._gists) >= _REMEMBERED:
                self._gists.clear()
            self._gists.add(mark)
            return False
        self._barren[series] += 1
        return self._barren[series] > MAX_BARREN_PAGES
