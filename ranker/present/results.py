"""The hits of a search. Snippets, sections and explanations are made when first read."""

from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import count, repeat
from typing import TYPE_CHECKING, Any

from indexer import NO_DATE, PageInfo
from ranker.cache import lazy
from ranker.collect.collector import Collector
from ranker.collect.facets import facet_counts
from ranker.collect.steered import SteeredIndex
from ranker.display import data_frame, notebook_html
from ranker.explanation import Explanation
from ranker.present.places import Place, Places
from ranker.present.snippets import Snippet, make_snippet, mark_text
from ranker.rewrite.repair import Repairs
from ranker.rewrite.spelling import suggest

if TYPE_CHECKING:
    import pandas

MAX_SECTIONS = 3
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NO_REPAIRS = Repairs()
_FRAME_COLUMNS = {
    "rank": "int64",
    "score": "float64",
    **dict.fromkeys(("id", "url", "title", "snippet", "date", "language", "type")),
    "pinned": "bool",
}


@lru_cache(maxsize=4096)
def _iso_date(seconds: int) -> str:
    return (_EPOCH + timedelta(seconds=seconds)).isoformat()


class _Shown:
    """What the hits of one page of results work out together."""

    def __init__(
        self, collector: Collector, pages: list[int], steered: SteeredIndex | None
    ) -> None:
        self._steered = steered
        self.collector = collector
        self.index = collector.index
        self._pages = pages

    @lazy
    def places(self) -> Places:
        return Places(self.collector, self._pages)

    @lazy
    def near_duplicates(self) -> dict[int, list[int]]:
        pages, groups = self.collector.request.space.statistics.grouped_pages
        if self._steered and (visible := self._steered.visible) is not None:
            pages, groups = pages[visible[pages]], groups[visible[pages]]
        own = self.index.pages.group[self._pages]
        starts, stops = (groups.searchsorted(own, side).tolist() for side in ("left", "right"))
        return {
            page: [other for other in pages[start:stop].tolist() if other != page]
            for page, start, stop in zip(self._pages, starts, stops, strict=True)
        }


class Hit:
    def __init__(self, shown: _Shown, page: int, score: float, rank: int) -> None:
        self._shown = shown
        self.page = page
        """The page's number in this generation of the index."""
        self.score = score
        self.rank = rank

    def __repr__(self) -> str:
        return f"Hit(rank={self.rank}, score={self.score:.4g}, id={self.id!r})"

    @property
    def id(self) -> str:
        return self._shown.index.pages.id(self.page)

    @lazy
    def title(self) -> str:
        return self._shown.index.pages.title(self.page)

    @lazy
    def url(self) -> str:
        """The page's address, with the fragment of the place where the answer is."""
        url, fragment = self._address, self._shown.places.fragment(self.page, self._place)
        return f"{url}#{fragment}" if fragment and "#" not in url else url

    @property
    def date(self) -> str | None:
        """When the page last changed, in ISO 8601."""
        seconds = self._shown.index.pages.date.item(self.page)
        return None if seconds == NO_DATE else _iso_date(seconds)

    @property
    def language(self) -> str | None:
        pages = self._shown.index.pages
        return pages.languages[pages.language.item(self.page)] or None

    @property
    def version(self) -> str | None:
        """The version of a manual that the page belongs to, where the site has several."""
        pages = self._shown.index.pages
        return pages.versions[pages.version.item(self.page)] or None

    @property
    def type(self) -> str:
        """The page's format, as the filter `type:` names it."""
        pages = self._shown.index.pages
        code: int = pages.kind.item(self.page)
        return pages.kinds[code]

    @property
    def pinned(self) -> bool:
        """Whether the owner has pinned the page to this query."""
        return self.page in self._shown.collector.pinned

    @property
    def snippet(self) -> str:
        return self._snippet.text

    @property
    def marks(self) -> list[tuple[int, int]]:
        """Start and end of each matched word in `snippet`."""
        return self._snippet.marks

    @lazy
    def title_marks(self) -> list[tuple[int, int]]:
        return mark_text(self._shown.index, self.page, self.title, self._shown.places.keys)

    @lazy
    def sections(self) -> list[tuple[str, str]]:
        """The heading and address of the place that `url` opens, then of others that match."""
        shown, place, address = self._shown, self._place, self._address
        urls = {}
        if self.url != address:
            urls[shown.index.stored(self.page).sections.heading(place.section)] = self.url
        for heading, fragment in shown.places.other_sections(self.page, place):
            if "#" not in address and (url := f"{address}#{fragment}") not in urls.values():
                urls.setdefault(heading, url)
        return [link for link in urls.items() if link[0] not in ("", self.title)][:MAX_SECTIONS]

    @lazy
    def duplicates(self) -> list[PageInfo]:
        """The page's near-duplicates."""
        pages = self._shown.index.pages
        return [pages.info(page) for page in self._shown.near_duplicates[self.page]]

    @property
    def pagerank(self) -> float:
        return float(self._shown.collector.request.space.statistics.pagerank[self.page])

    @property
    def explanation(self) -> Explanation:
        return self._shown.collector.explain(self.page)

    @property
    def shares(self) -> dict[str, float]:
        """The score, split into what the text, the field boosts and the links give."""
        return self.explanation.shares()

    def to_json(self, explain: bool = False) -> dict[str, Any]:
        shown = {
            "id": self.id,
            "url": self.url,
            "title": self.title,
            "score": self.score,
            "rank": self.rank,
            "date": self.date,
            "language": self.language,
            "type": self.type,
            "pinned": self.pinned,
            "snippet": self.snippet,
            "marks": [list(mark) for mark in self.marks],
            "title_marks": [list(mark) for mark in self.title_marks],
            "sections": [{"heading": heading, "url": url} for heading, url in self.sections],
            "version": self.version,
            "duplicates": [
                {"id": page.id, "url": page.url, "title": page.title, "version": page.version}
                for page in self.duplicates
            ],
        }
        if explain:
            shown |= {"explanation": self.explanation.to_json(), "shares": self.shares}
        return shown

    @lazy
    def _address(self) -> str:
        return self._shown.index.pages.url(self.page)

    @lazy
    def _place(self) -> Place:
        return self._shown.places.of(self.page, self.title, self._address)

    @lazy
    def _snippet(self) -> Snippet:
        shown = self._shown
        return make_snippet(shown.index, self.page, self.title, shown.places.keys, self._place)


class Results:
    def __init__(
        self,
        search: Collector,
        query: str,
        offset: int,
        limit: int,
        collapse: bool,
        steered: SteeredIndex | None = None,
    ) -> None:
        self._steered = steered
        self._collector = search
        self._collapse = collapse
        self.query = query
        self.model = search.request.space.model.name
        self.notices = list(search.request.plan.notices)
        self.repairs = search.request.plan.repairs or _NO_REPAIRS
        """The changes and guesses by which the query was repaired."""
        self.corrected = self.repairs.corrected
        """The repaired query that was run, or None."""
        self.added_words: list[str] = []
        """The words that feedback added to the query."""
        pages, scores, has_more = search.slice(offset, limit, collapse)
        self.has_more = has_more
        """Whether more hits follow these."""
        self.hits = self._hits(pages, scores, offset)

    def __repr__(self) -> str:
        return f"Results({self.query!r}, model={self.model!r}, total={self.total}, {self.hits})"

    @lazy
    def total(self) -> int:
        """The number of pages that match, before near-duplicates collapse."""
        return len(self._collector.matches)

    @lazy
    def suggestion(self) -> str | None:
        """The query with its misspelt words corrected from the site's vocabulary."""
        if self.corrected or not self._collector.request.plan.sought:
            return self.corrected
        text = suggest(self.query, self._collector.index)
        return None if text and self._steered and self._steered.gives_away(text) else text

    def down_to(self, depth: int) -> list[Hit]:
        """The same ranking from its top, whatever `limit` and `offset` were."""
        pages, scores, _ = self._collector.slice(0, depth, self._collapse)
        return self._hits(pages, scores, 0)

    def facets(self) -> dict[str, list[tuple[str, int]]]:
        """How many of the matching pages each site, folder, language, type and year has."""
        return facet_counts(self._collector.index, self._collector.matches)

    def to_json(self, explain: bool = False) -> dict[str, Any]:
        return {
            "query": self.query,
            "model": self.model,
            "total": self.total,
            "has_more": self.has_more,
            "notices": self.notices,
            "corrected": self.corrected,
            "also_searched": [*self.repairs.also_searched],
            "unknown_words": [*self.repairs.unknown_words],
            "suggestion": self.suggestion,
            "added_words": self.added_words,
            "hits": [hit.to_json(explain) for hit in self.hits],
        }

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each hit."""
        rows = ([getattr(hit, column) for column in _FRAME_COLUMNS] for hit in self.hits)
        return data_frame(rows, _FRAME_COLUMNS)

    def _repr_html_(self) -> str:
        return notebook_html("results", self)

    def _hits(self, pages: list[int], scores: list[float], offset: int) -> list[Hit]:
        shown = _Shown(self._collector, pages, self._steered)
        return [*map(Hit, repeat(shown), pages, scores, count(offset + 1))]
