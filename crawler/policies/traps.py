"""Ends the URL spaces that have no end: calendars, growing queries and repeating paths."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

from crawler.policies.wording import words_of
from crawler.reasons import Reason
from crawler.store.pages import digest_of
from crawler.urls import folder_form, origin_of, path_of

MAX_URL_LENGTH = 4096
MAX_PATH_SEGMENTS = 32
MAX_SEGMENT_REPEATS = 4
MAX_PARAMETERS = 32
MAX_DEPTH = 2000
MAX_REDIRECTS = 20
MAX_BARREN_PAGES = 500
"""Pages of one series that say nothing new, after which they lead to no more such series."""
MAX_REPEATED_PAGES = 5
"""Likewise for pages that say exactly what another did, as with a fresh token in every link."""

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


def series_of(url: str) -> str | None:
    """What URLs that differ only in a query or a date have in common. Other URLs have no series."""
    address = folder_form(url).partition("?")[0]
    path = path_of(address)
    if "?" in url or _DATE.search(path):
        return origin_of(url) + re.sub(r"\d+", "0", path)
    return None


def gist_of(url: str, title: str, text: str) -> str:
    """Two digests: of a page's words without numbers, dates and its address, and of all it says."""
    words = set(words_of(text)) - set(words_of(url))
    outline = " ".join(sorted(word for word in words if not _CALENDAR_WORD.fullmatch(word)))
    return f"{digest_of(outline)} {digest_of(' '.join([title, *text.split()]))}"


def exact_part(gist: str) -> str:
    return gist.rpartition(" ")[2]


class Recurrences:
    """Counts, for each series, the pages whose digest was there before."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._seen: set[int] = set()
        self._counts: Counter[str | None] = Counter()

    def is_one_too_many(self, series: str, digest: str) -> bool:
        mark = hash((series, digest))
        if mark not in self._seen:
            if len(self._seen) >= _REMEMBERED:
                self._seen.clear()
            self._seen.add(mark)
            return False
        self._counts[series] += 1
        return self._counts[series] > self._limit

    def has_exhausted(self, url: str) -> bool:
        return self._counts[series_of(url)] > self._limit


class Series:
    def __init__(self) -> None:
        self._barren = Recurrences(MAX_BARREN_PAGES)
        self._repeated = Recurrences(MAX_REPEATED_PAGES)

    def dead_ends(
        self, url: str, gist: str, new_links: Iterable[str]
    ) -> Callable[[str], bool] | None:
        """Take note of a page, and tell which of its links would only go on and on."""
        series = series_of(url)
        if series is None:
            return None
        is_barren = self._barren.is_one_too_many(series, gist.partition(" ")[0])
        is_repeat = self._repeated.is_one_too_many(series, exact_part(gist))
        # The pages of a gallery also have one text, but each leads to something new.
        if is_repeat and all(map(self._repeated.has_exhausted, new_links)):
            return self._repeated.has_exhausted
        return self._barren.has_exhausted if is_barren else None
