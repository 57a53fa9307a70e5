"""Narrowing results by site, folder, language, type and date."""

import os.path
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from typing import Literal
from urllib.parse import unquote

import numpy as np

from crawler import UsageError
from indexer import NO_DATE, Index, language_code
from ranker.cache import once_each

_KIND_OF_EXTENSION = {
    "htm": "html",
    "txt": "text",
    "md": "markdown",
    "word": "docx",
    "excel": "xlsx",
    "powerpoint": "pptx",
}
_DATE = re.compile(r"([0-9]{4})(?:[-/]?([0-9]{1,2})(?:[-/]?([0-9]{1,2}))?)?")
_ORIGIN = re.compile(r"^[a-zA-Z][\w+.-]*://[^/]*")
_SCHEME = re.compile(r"^https?://", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Filters:
    """What a page must satisfy. A date is seconds since 1970, or text such as 2024-05-31."""

    site: str | None = None  # a host and its subdomains, with or without a port and a path
    path: str | None = None
    language: str | None = None
    kind: str | None = None
    after: int | str | None = None  # at or after the start of this year, month or day
    before: int | str | None = None  # before the start of it

    def __post_init__(self) -> None:
        for date in (self.after, self.before):
            _moment(date)

    def __bool__(self) -> bool:
        return self != Filters()

    def mask(self, index: Index) -> np.ndarray:
        """For each page, whether it passes."""
        pages = index.pages
        passes = np.ones(index.page_count, bool)
        if self.site:
            host, slash, path = _SCHEME.sub("", self.site).partition("/")
            passes &= _coded(pages.site, pages.sites, lambda site: _is_within(site, host))
            if path:
                passes &= paths_of(index).below(slash + path)
        if self.path:
            passes &= paths_of(index).below(self.path)
        if self.language:
            wanted = language_code(self.language)
            passes &= _coded(pages.language, pages.languages, lambda code: code == wanted)
        if self.kind:
            passes &= _coded(pages.kind, pages.kinds, kind_named(self.kind).__eq__)
        if (after := _moment(self.after)) is not None:
            passes &= pages.date >= after
        if (before := _moment(self.before)) is not None:
            passes &= (pages.date < before) & (pages.date != NO_DATE)
        return passes


def kind_named(name: str) -> str:
    name = name.lower().lstrip(".")
    return _KIND_OF_EXTENSION.get(name, name)


def period(text: str) -> tuple[int, int]:
    """The first second of a year, month or day in UTC, and the first second after it."""
    try:
        if not (date := _DATE.fullmatch(text.strip())):
            start = datetime.fromisoformat(text.strip())
            moment = int(start.replace(tzinfo=start.tzinfo or UTC).timestamp())
            return moment, moment + 1
        year, month, day = date.groups()
        start = datetime(int(year), int(month or 1), int(day or 1), tzinfo=UTC)
    except (ValueError, OverflowError):
        raise UsageError(f"{text!r} is not a date. Write 2024, 2024-05 or 2024-05-31.") from None
    unit: Literal["D", "M", "Y"] = "D" if day else "M" if month else "Y"
    following = np.datetime64(start.date()).astype(f"datetime64[{unit}]") + np.timedelta64(1, unit)
    return int(start.timestamp()), int(following.astype("datetime64[s]").astype(np.int64))


def _moment(date: int | str | None) -> int | None:
    if isinstance(date, str):
        return period(date)[0] if date else None
    return date


def _is_within(site: str, wanted: str) -> bool:
    wanted = wanted.lower().removeprefix("*.")
    if not wanted.isascii():
        try:
            wanted = wanted.encode("idna").decode()
        except UnicodeError:
            return False
    without_port = re.sub(r":\d+$", "", site)
    return any(f".{name}".endswith(f".{wanted}") for name in (site, without_port))


def _coded(codes: np.ndarray, names: Sequence[str], test: Callable[[str], bool]) -> np.ndarray:
    return np.asarray(np.array([test(name) for name in names], bool)[codes])


class Paths:
    """Where on its site each page lies."""

    def __init__(self, index: Index) -> None:
        self._paths = [_path_of(index.pages.url(page)) for page in range(index.page_count)]
        sites = index.pages.site.tolist()
        self._roots = _shared_folders(self._paths, sites)
        numbers: dict[str, int] = {}
        folders = map(self._top_folder, self._paths, sites)
        self.folder = np.array([numbers.setdefault(name, len(numbers)) for name in folders], int)
        """Each page's number in `folders`: its first folder below those that its site shares."""
        self.folders = list(numbers)
        self.below = lru_cache(32)(self._below)

    def _top_folder(self, path: str, site: int) -> str:
        return path[: path.find("/", len(self._roots[site])) + 1]

    def _below(self, wanted: str) -> np.ndarray:
        """The pages at or below a path. It may also be given from the site's shared folder."""
        prefix = _path_of(wanted.removesuffix("*"))
        relative = [root + prefix[1:] for root in self._roots.values() if root != "/"]
        for prefixes in ([prefix], relative):
            whole_names = [] if wanted.endswith("*") else [p.rstrip("/") + "/" for p in prefixes]
            for starts in (tuple(whole_names), tuple(prefixes)):
                found = np.array([(path + "/").startswith(starts) for path in self._paths], bool)
                if found.any():
                    return found
        return np.zeros(len(self._paths), bool)


paths_of = once_each(Paths)


def _path_of(url: str) -> str:
    return "/" + unquote(_ORIGIN.sub("", url).partition("?")[0]).lstrip("/")


def _shared_folders(paths: list[str], sites: list[int]) -> dict[int, str]:
    by_site = defaultdict(list)
    for path, site in zip(paths, sites, strict=True):
        by_site[site].append(path)
    return {
        site: os.path.commonprefix(own).rpartition("/")[0] + "/"  # noqa: RUF071
        for site, own in by_site.items()
    }
