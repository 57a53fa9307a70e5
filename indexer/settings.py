"""What a site's owner can tell a build, and the report that the build gives back."""

from dataclasses import asdict, dataclass, field
from typing import Any

import crawler
from crawler import UsageError
from indexer.analysis.analyser import AnalyserSettings


@dataclass(frozen=True)
class ReadingSettings:
    """CSS selectors and URL patterns that overrule what is guessed about pages.

    Where a page has elements to `keep`, they alone are its content.
    """

    keep: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    comments: tuple[str, ...] = ()
    title: tuple[str, ...] = ()
    date: tuple[str, ...] = ()
    lists: tuple[str, ...] = ()  # patterns of addresses, as are `articles`
    articles: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for selector in (*self.keep, *self.drop, *self.comments, *self.title, *self.date):
            _check_selector(selector)
        for pattern in (*self.lists, *self.articles):
            crawler.UrlPattern(pattern)


def _check_selector(selector: str) -> None:
    from selectolax.lexbor import LexborHTMLParser, SelectolaxError

    try:
        LexborHTMLParser("").css(selector)
    except SelectolaxError:
        raise UsageError(
            f"{selector!r} is not a CSS selector. Write one such as 'article' or 'div.sidebar'."
        ) from None


@dataclass(frozen=True)
class IndexSettings:
    analyser: AnalyserSettings = field(default_factory=AnalyserSettings)
    reading: ReadingSettings = field(default_factory=ReadingSettings)


@dataclass(frozen=True)
class BuildReport:
    generation: str
    pages: int
    reused: int  # pages that had not changed, and were not read again
    near_duplicates: int  # pages that collapse into another in results
    terms: int
    links: int
    languages: dict[str, int]  # pages in each
    unreadable: dict[str, str]  # the cause, by page id
    size: int  # bytes
    seconds: float

    def to_json(self) -> dict[str, Any]:
        return asdict(self)
