"""Pairs queries with their judgements, and judgements with the pages of an index."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from urllib.parse import unquote, urldefrag

from crawler import LinkvaneError, normalise_url, resolve_link
from indexer import Index

Queries = dict[str, str]
"""Each query's text, by its id."""
Qrels = dict[str, dict[str, int]]
"""Relevance judgements: by query id, the grade of each judged page."""

MAX_EXAMPLES = 3


@dataclass(frozen=True)
class Judged:
    """The queries that have judgements, and those judgements with each page named by its id.

    A judged page that is not in the index keeps the name it was given, so no run retrieves it.
    """

    queries: Queries
    qrels: Qrels
    unmatched: list[str]
    notices: list[str]
    link_sources: Mapping[str, Collection[str]] = field(default_factory=dict)
    """For queries that are link texts, the pages that each came from. They leave its hits."""


def match_judgements(
    index: Index, queries: Mapping[str, str], qrels: Mapping[str, Mapping[str, int]]
) -> Judged:
    ids = {_normalised_id(name): key for key, text in queries.items() for name in (text, key)}
    ids_by_text = {text: key for key, text in queries.items()}
    finder = PageFinder(index)
    matched: Qrels = {}
    unmatched, unknown_queries = set(), []
    for key, grades in qrels.items():
        query_id = key if key in queries else ids_by_text.get(key) or ids.get(_normalised_id(key))
        if query_id is None:
            unknown_queries.append(key)
            continue
        for name, grade in grades.items():
            if (page_id := finder.id_of(name)) is None:
                unmatched.add(page_id := name)
            judgements = matched.setdefault(query_id, {})
            judgements[page_id] = max(grade, judgements.get(page_id, grade))
    if not matched:
        raise LinkvaneError(
            f"No query has a judgement: the queries have ids such as {_examples(list(queries))}, "
            f"the judgements such as {_examples(unknown_queries)}. Use the same ids in both."
        )
    if all(name in unmatched for grades in matched.values() for name in grades):
        example = f", such as {index.pages.id(0)!r}" if index.page_count else ""
        raise LinkvaneError(
            f"No judgement names a page of this index: they name {_examples(sorted(unmatched))}. "
            f"Use a page's id{example}, its URL, or its path below the start URL."
        )
    findings = {
        "Judged pages that are not in the index, and count as never found": sorted(unmatched),
        "Queries with no judgement, left out": [key for key in queries if key not in matched],
        "Judged queries that are not among the queries, left out": unknown_queries,
        "Queries with no relevant page, which count as 0": [
            key for key, grades in matched.items() if max(grades.values()) <= 0
        ],
    }
    return Judged(
        {key: text for key, text in queries.items() if key in matched},
        matched,
        sorted(unmatched),
        [
            f"{what}: {len(names)} ({_examples(names)})."
            for what, names in findings.items()
            if names
        ],
    )


def _normalised_id(name: str) -> str:
    """TREC's topic 051 is query 51 in its judgements, and a spreadsheet may make it 51.0."""
    return re.sub(r"^0*(\d+)(?:\.0+)?$", r"\1", name.casefold())


def _examples(names: list[str]) -> str:
    more = " and more" if len(names) > MAX_EXAMPLES else ""
    return ", ".join(map(repr, names[:MAX_EXAMPLES])) + more


class PageFinder:
    """Finds a page by its id, by any of its URLs, or by its path below a start URL."""

    def __init__(self, index: Index) -> None:
        self._pages = index.pages

    def id_of(self, name: str) -> str | None:
        for address in self._addresses(name):
            for spelling in _spellings(address):
                if (page := self._pages.resolve(spelling)) is not None:
                    return self._pages.id(page)
        return self._ids_by_url.get(name)

    def _addresses(self, name: str) -> Iterator[str]:
        yield name
        if url := normalise_url(name):
            yield url
            return
        if name.startswith("#"):
            return
        path = name.replace("\\", "/")
        yield unquote(urldefrag(path).url).removeprefix("./").lstrip("/")
        for base in self._bases:
            for reference in ("./" + path.lstrip("/"), path):
                if link := resolve_link(base, reference):
                    yield link[0]

    @cached_property
    def _bases(self) -> list[str]:
        """Each crawl's start folder, and for an import the folder that all its pages lie below."""
        common: dict[int, str] = {}
        for page, source in enumerate(self._pages.source.tolist()):
            page_id = self._pages.id(page)
            folder = common.setdefault(source, page_id[: page_id.rfind("/") + 1])
            while not page_id.startswith(folder):
                folder = common[source] = folder[: folder.rfind("/", 0, -1) + 1]
        return [base for base in (*self._pages.sources, *common.values()) if normalise_url(base)]

    @cached_property
    def _ids_by_url(self) -> dict[str, str]:
        """An imported record has an id of its own beside its address."""
        pages = self._pages
        return {pages.url(page): pages.id(page) for page in range(len(pages))}


def _spellings(address: str) -> Iterator[str]:
    """`a`, `a/` and `a/index.html` name one page, whichever of them the site's links use."""
    yield address
    if "/" in address:
        folder, _, file = address.rpartition("/")
        if file in ("", "index.html", "index.htm"):
            yield from (f"{folder}/", f"{folder}/index.html", folder)
        else:
            yield f"{address}/"
