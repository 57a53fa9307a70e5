"""Detects spaces of URLs that have no end: calendars, growing queries, new paths and path loops.

In a path loop, a relative link makes `/a/`, `/a/a/` and `/a/a/a/` show the same page.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from crawler.policies.text import words_of
from crawler.reasons import Reason
from crawler.store.pages import Link, digest_of
from crawler.urls import folder_form, folder_of, origin_of, path_of

MAX_URL_LENGTH = 4096
MAX_PATH_SEGMENTS = 32
MAX_SEGMENT_REPEATS = 4
MAX_PARAMETERS = 32
MAX_DEPTH = 2000
MAX_REDIRECTS = 20
MAX_SIMILAR_PAGES = 500
"""After so many pages of a series differ only in numbers, links to more of them are skipped."""
MAX_REPEATED_PAGES = 5
"""Likewise for pages that say exactly what another did, as with a fresh token in every link."""
MAX_HOLLOW_PAGES = 500
MAX_HOLLOW_LINKS = 10_000
"""After so many pages in a row with no new word have led to so many new URLs, they lead no more."""
VARIED_WORDS = 20
VARIED_WEIGHT = 0.01
"""A page with so many words that the one before lacks may be a catalogue's, and counts less."""

_UNWATCHED_PAGES = 200
_REMEMBERED = 50_000
_DATE = re.compile(r"(?<!\d)\d{4}[-/_](?:0?[1-9]|1[0-2])(?![\d.])|\d{4}-\d\d|(?:19|20)\d{6}(?!\d)")
_NO_WORD = re.compile(r"\d|^[a-f]+$")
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


def fingerprint_of(url: str, title: str, text: str) -> str:
    """Two digests: of a page's words without numbers, dates and its address, and of all it says."""
    words = set(words_of(text)) - set(words_of(url))
    outline = " ".join(sorted(word for word in words if not _CALENDAR_WORD.fullmatch(word)))
    return f"{digest_of(outline)} {digest_of(' '.join([title, *text.split()]))}"


def exact_digest(fingerprint: str) -> str:
    return fingerprint.rpartition(" ")[2]


class RepeatCounter:
    """Counts, for each series, the pages whose digest was there before."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._seen: set[int] = set()
        self._counts: Counter[str | None] = Counter()

    def is_one_too_many(self, series: str, digest: str) -> bool:
        key = hash((series, digest))
        if key not in self._seen:
            if len(self._seen) >= _REMEMBERED:
                self._seen.clear()
            self._seen.add(key)
            return False
        self._counts[series] += 1
        return self._counts[series] > self._limit

    def has_exhausted(self, url: str) -> bool:
        return self._counts[series_of(url)] > self._limit


class Series:
    def __init__(self) -> None:
        self._similar = RepeatCounter(MAX_SIMILAR_PAGES)
        self._repeated = RepeatCounter(MAX_REPEATED_PAGES)

    def dead_ends(
        self, url: str, fingerprint: str, new_links: Iterable[str]
    ) -> Callable[[str], bool] | None:
        """Count a page. If its series is over a limit, return a test for the links to skip."""
        series = series_of(url)
        if series is None:
            return None
        is_similar = self._similar.is_one_too_many(series, fingerprint.partition(" ")[0])
        is_repeat = self._repeated.is_one_too_many(series, exact_digest(fingerprint))
        # The pages of a gallery also have one text, but each leads to something new.
        if is_repeat and all(map(self._repeated.has_exhausted, new_links)):
            return self._repeated.has_exhausted
        return self._similar.has_exhausted if is_similar else None


class Growth:
    """Notices a site whose pages lead to ever more addresses while it says nothing new."""

    def __init__(self) -> None:
        self._words: set[int] = set()
        self._leading_on = 0
        self._last_words: set[str] = set()
        self._hollow_pages = 0.0
        self._hollow_links = 0.0

    def is_endless(self, url: str, text: Callable[[], str], new_links: list[str]) -> bool:
        """Count a page. `text` is called only on a site that keeps growing, as it takes time."""
        self._leading_on += bool(new_links)
        is_suspect = self._hollow_pages * 10 > MAX_HOLLOW_PAGES
        if self._leading_on <= _UNWATCHED_PAGES or not (new_links or is_suspect):
            return False
        words = set(words_of(text())) - set(words_of(" ".join([url, *new_links])))
        said = {hash(word) for word in words if not _NO_WORD.search(word)}
        if not said <= self._words:
            self._words = said if len(self._words) > 4 * _REMEMBERED else self._words
            self._words |= said
            self._hollow_pages = self._hollow_links = 0
        elif new_links:
            is_varied = sum(not word.isdigit() for word in words - self._last_words) >= VARIED_WORDS
            weight, self._last_words = VARIED_WEIGHT if is_varied else 1, words
            self._hollow_pages += weight
            self._hollow_links += weight * len(new_links)
        return self._hollow_pages > MAX_HOLLOW_PAGES and self._hollow_links > MAX_HOLLOW_LINKS


class LoopFingerprint(NamedTuple):
    """Digests of a page, kept with its outlinks to detect a path loop. Empty means unknown."""

    content: str = ""
    deeper_links: str = ""
    text: str = ""  # known only where equal deeper links made it worth reading

    def packed(self) -> str:
        return " ".join(self)

    @classmethod
    def unpacked(cls, packed: str | None) -> "LoopFingerprint":
        return cls(*(packed or "").split(" "))

    @classmethod
    def of(
        cls, url: str, content: str | None, links: list[Link], fingerprint: str | None
    ) -> "LoopFingerprint":
        return cls(content or "", deeper_links(url, links), exact_digest(fingerprint or ""))


def deeper_links(url: str, links: Iterable[Link]) -> str:
    """A digest of the links into folders below the page's own, as seen from there."""
    folder = folder_of(url)
    paths = (link.url[len(folder) :] for link in links if link.url.startswith(folder))
    deeper = " ".join(path for path in paths if "/" in path)
    return deeper and digest_of(deeper)


def may_be_path_loop(url: str, links: Iterable[Link], referrer: LoopFingerprint) -> bool:
    return bool(referrer.deeper_links) and referrer.deeper_links == deeper_links(url, links)


def is_path_loop(
    url: str, page: LoopFingerprint, referrer_url: str | None, referrer: LoopFingerprint
) -> bool:
    """Whether a page repeats its referrer and lies deeper, as its links would do again."""
    same_bytes = page.content and page.content == referrer.content
    same_text = page.text and page.deeper_links and page[1:] == referrer[1:]
    if not (same_bytes or same_text) or referrer_url is None:
        return False
    is_deeper = folder_of(url) != folder_of(referrer_url) and url.startswith(
        folder_of(referrer_url)
    )
    return is_deeper and folder_form(url) != folder_form(referrer_url)
