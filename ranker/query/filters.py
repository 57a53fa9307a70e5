"""Narrowing results by site, folder, language, type and date, and counting them by each."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from crawler import UsageError
from indexer import NO_DATE, Index, language_code
from ranker.query.matching.paths import paths_of

MOST_FACET_VALUES = 30
_KIND_OF_EXTENSION = {"htm": "html", "txt": "text", "md": "markdown", "word": "docx"}
_DATE = re.compile(r"([0-9]{4})(?:[-/]?([0-9]{1,2})(?:[-/]?([0-9]{1,2}))?)?")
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


def facet_counts(index: Index, pages: np.ndarray) -> dict[str, list[tuple[str, int]]]:
    """How many of these pages have each site, path, language, kind and year."""
    table, paths = index.pages, paths_of(index)
    dates = table.date[pages]
    years = dates[dates != NO_DATE].astype("datetime64[s]").astype("datetime64[Y]")
    values, counts = np.unique(years, return_counts=True)
    by_year = [(str(year), int(count)) for year, count in zip(values, counts, strict=True)]
    return {
        "site": _counted(table.site[pages], table.sites),
        "path": _counted(paths.folder[pages], paths.folders),
        "language": _counted(table.language[pages], table.languages),
        "kind": _counted(table.kind[pages], table.kinds),
        "year": by_year[::-1][:MOST_FACET_VALUES],
    }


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
    unit = "D" if day else "M" if month else "Y"
    following = np.datetime64(start.date()).astype(f"datetime64[{unit}]") + 1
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
    return np.array([test(name) for name in names], bool)[codes]


def _counted(codes: np.ndarray, names: Sequence[str]) -> list[tuple[str, int]]:
    counts = np.bincount(codes)
    found = [
        (names[code], int(counts[code])) for code in np.flatnonzero(counts).tolist() if names[code]
    ]
    return sorted(found, key=lambda item: (-item[1], item[0]))[:MOST_FACET_VALUES]
