"""What the index knows of each page as a whole, and where its sections lie."""

from enum import IntEnum
from typing import NamedTuple
from zlib import crc32

import numpy as np

from indexer.document import PageRole
from indexer.index.arrays import ArrayFolder, Arrays
from indexer.index.strings import Dictionary, Strings, encode

NO_DATE = int(np.iinfo(np.int64).min)


def title_hash(full_title: str) -> int:
    """Ignores case and spacing. An empty title gives 0, which look-ups never ask for."""
    return crc32(encode(" ".join(full_title.casefold().split())))


class Standing(IntEnum):
    """Whether another edition of a page is to be preferred. The index stores these values."""

    CURRENT = 0
    NOT_IN_CURRENT_VERSION = 1  # the best version of a page that the current manual lacks
    OTHER_VERSION = 2
    UNTRANSLATED = 3


class PageInfo(NamedTuple):
    id: str
    url: str
    title: str
    source: str
    language: str
    kind: str
    date: int | None
    version: str | None = None


class Pages:
    """Pages are numbered in the order of their ids. Each array has one item per page."""

    def __init__(self, arrays: ArrayFolder) -> None:
        self._arrays = arrays
        self._ids = Dictionary(arrays, "pages.id")
        self.id = self._ids.key
        self._urls = Strings(arrays, "pages.url")
        self._titles = Strings(arrays, "pages.title")
        self._aliases = Dictionary(arrays, "aliases")
        self._alias_pages = arrays["aliases.page"]
        self.title_length = arrays["pages.title_length"]
        self.text_start = arrays["pages.text_start"]
        self.text_end = arrays["pages.text_end"]
        self.date = arrays["pages.date"]
        self.group = arrays["pages.group"]  # the lowest number among a page's near-duplicates
        # Each of these is an index into the names that follow. Commoner names come first.
        self.language = arrays["pages.language"]
        self.kind = arrays["pages.kind"]
        self.site = arrays["pages.site"]
        self.source = arrays["pages.source"]
        self.languages: tuple[str, ...] = tuple(arrays.facts["language"])
        self.kinds: tuple[str, ...] = tuple(arrays.facts["kind"])
        self.sites: tuple[str, ...] = tuple(arrays.facts["site"])
        self.sources: tuple[str, ...] = tuple(arrays.facts["source"])

        # An index of format 1 holds no guesses, and reads as if there had been none to make.
        none = np.broadcast_to(np.uint8(0), len(self._ids))
        self.role = arrays.get("pages.role", none)
        self.version = arrays.get("pages.version", none)
        self.standing = arrays.get("pages.standing", none)
        self._guesses = arrays.get("pages.guesses", none)
        self.roles = tuple(map(PageRole, arrays.facts.get("role", [PageRole.ARTICLE])))
        self.versions: tuple[str, ...] = tuple(arrays.facts.get("version", [""]))

    def __len__(self) -> int:
        return len(self._ids)

    def guesses(self, page: int) -> list[str]:
        """What was guessed while the page was read, in sentences."""
        text: str = self._arrays.facts.get("guesses", [""])[self._guesses[page]]
        return text.splitlines()

    def url(self, page: int) -> str:
        return self._urls.key(page) or self._ids.key(page)

    def title(self, page: int) -> str:
        return self._titles.key(page)

    def number(self, page_id: str) -> int | None:
        page = self._ids.find(page_id)
        return page if page >= 0 else None

    def resolve(self, address: str) -> int | None:
        """The page with this id, or the one of which this URL is an alias."""
        if (page := self._ids.find(address)) >= 0:
            return page
        alias = self._aliases.find(address)
        return int(self._alias_pages[alias]) if alias >= 0 else None

    def with_full_title(self, text: str) -> list[int]:
        """The pages that have this title once the site's name is put back into it."""
        pages = np.flatnonzero(self._arrays["pages.title_hash"] == (title_hash(text) or 1))
        return [page for page in pages.tolist() if self.title(page).casefold() in text.casefold()]

    def with_prefix(self, id_prefix: str) -> range:
        return self._ids.prefix_range(id_prefix)

    def under(self, prefixes: tuple[str, ...]) -> np.ndarray:
        """For each page, whether its id or its URL starts with one of these."""
        found = np.zeros(len(self), bool)
        for pages in map(self.with_prefix, prefixes):
            found[pages.start : pages.stop] = True
        for page in self._urls.filled() if prefixes else ():
            found[page] |= self._urls.key(page).startswith(prefixes)
        return found

    def info(self, page: int) -> PageInfo:
        date = int(self.date[page])
        return PageInfo(
            id=self.id(page),
            url=self.url(page),
            title=self.title(page),
            source=self.sources[self.source[page]],
            language=self.languages[self.language[page]],
            kind=self.kinds[self.kind[page]],
            date=None if date == NO_DATE else date,
            version=self.versions[self.version[page]] or None,
        )


class Sections:
    """The sections of page n are items `first[n]` up to `first[n + 1]` of the other arrays."""

    def __init__(self, arrays: Arrays) -> None:
        self.first = arrays["sections.starts"]
        self.start = arrays["sections.position"]
        self.heading_length = arrays["sections.heading_length"]
        self.heading_field = arrays["sections.heading_field"]
