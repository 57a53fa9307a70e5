"""Canonicalisation: which stored addresses are one page, and which of them is that page's id.

Duplicates stay in the store, so one becomes a page of its own as soon as its text differs.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import sqlalchemy as sql

from crawler.store.pages import PageEntry, batched, key_of
from crawler.store.schema import HAS_OWN_URL, INDEXED_CHARACTERS, PAGES, SOURCES, Bytewise, head
from crawler.urls import folder_form, origin_of

_Row = sql.Row[*tuple[Any, ...]]
_BATCH = 500
_STREAMED_ROWS = 2_000
_LAST_CHARACTER = chr(0x10FFFF)
_IS_PAGE = ~PAGES.c.waiting & PAGES.c.content.is_not(None)
_IDS = sql.select(PAGES.c.id).where(~PAGES.c.waiting)
_ADDRESSES = (
    sql.select(
        *PAGES.c["id", "url", "digest", "size", "modified", "content", "redirect"],
        *PAGES.c["canonical", "same_as"],
        SOURCES.c.name,
        *PAGES.c["imported", "fetched", "source"],
    )
    .join_from(PAGES, SOURCES, PAGES.c.source == SOURCES.c.number)
    .where(~PAGES.c.waiting)
)


class _Crawled(NamedTuple):
    content: str
    canonical: str | None
    same_as: str | None


@dataclass
class CanonicalPages:
    entries: dict[str, PageEntry]
    aliases: dict[str, str]


def canonical_pages(connection: sql.Connection) -> CanonicalPages:
    """All of the store. The functions below load only the rows that their answers depend on."""
    in_order = _ADDRESSES.order_by(PAGES.c.fetched, PAGES.c.source)
    return _canonical(connection.execute(in_order.execution_options(yield_per=10_000)))


def canonical_pages_around(connection: sql.Connection, ids: Iterable[str]) -> CanonicalPages:
    """The pages at or behind these addresses, each with all of its aliases."""
    return _canonical(_related_rows(connection, ids))


def ids_starting_with(connection: sql.Connection, prefix: str) -> list[str]:
    """The stored addresses whose id or URL starts so."""
    start = prefix[:INDEXED_CHARACTERS]
    end = start + _LAST_CHARACTER
    rows = _IDS.add_columns(PAGES.c.url)
    by_id = rows.where(head(PAGES.c.id).between(start, end))
    by_url = rows.where(HAS_OWN_URL, head(PAGES.c.url).between(start, end))
    return [
        page_id
        for page_id, url in connection.execute(sql.union_all(by_id, by_url))
        if page_id.startswith(prefix) or url.startswith(prefix)
    ]


def entries_by_id(connection: sql.Connection) -> Iterator[PageEntry]:
    """The pages as a stream. Only those with a copy or a duplicate are held in memory."""
    contested = _contested_rows(connection)
    decided = {row.id for row in contested}
    in_order = _ADDRESSES.where(_IS_PAGE).order_by(Bytewise(PAGES.c.id))
    rows = connection.execute(in_order.execution_options(yield_per=_STREAMED_ROWS))
    others = (_entry(*row[:5], row.name, row.imported) for row in rows if row.id not in decided)
    return heapq.merge(sorted(_canonical(contested).entries.values()), others)


def count_pages(connection: sql.Connection) -> tuple[dict[str, int], int]:
    """The number of pages of each source, and the size of all."""
    totals = (
        sql.select(SOURCES.c.name, sql.func.count(), sql.func.sum(PAGES.c.size))
        .join_from(PAGES, SOURCES, PAGES.c.source == SOURCES.c.number)
        .where(_IS_PAGE)
        .group_by(SOURCES.c.name)
    )
    contested = _contested_rows(connection)
    terms = [
        *connection.execute(totals),
        *((row.name, -1, -row.size) for row in contested if row.content),
        *((entry.source, 1, entry.size) for entry in _canonical(contested).entries.values()),
    ]
    counts: dict[str, int] = defaultdict(int)
    for source, pages, _ in terms:
        counts[source] += pages
    return {name: n for name, n in counts.items() if n}, sum(int(size) for _, _, size in terms)


def _contested_rows(connection: sql.Connection) -> list[_Row]:
    """The rows that may not be a page each, as they share an id or a text with another."""
    one_of_them = sql.select(sql.func.min(PAGES.c.id)).where(_IS_PAGE).having(sql.func.count() > 1)
    ids = sql.union_all(
        one_of_them.group_by(PAGES.c.key),
        one_of_them.where(~PAGES.c.imported).group_by(PAGES.c.content),
        _IDS.where(PAGES.c.same_as.is_not(None)),
    )
    return _related_rows(connection, connection.scalars(ids).all())


def _related_rows(connection: sql.Connection, ids: Iterable[str]) -> list[_Row]:
    """The rows of these addresses, and all that redirects or equal texts join to them."""
    rows: list[_Row] = []
    new = set(ids)
    seen: set[str] = set()
    seen_contents: set[str] = set()
    while new:
        seen |= new
        related: set[str] = set()
        for batch in batched(new, _BATCH):
            keys = [key_of(page_id) for page_id in batch]
            found = connection.execute(_ADDRESSES.where(PAGES.c.key.in_(keys))).all()
            contents = {row.content for row in found if row.content and not row.imported}
            related.update(_leading_to(connection, found, contents - seen_contents))
            related.update(filter(None, (row.redirect or row.same_as for row in found)))
            seen_contents |= contents
            rows += found
        new = related - seen
    return sorted(rows, key=lambda row: (row.fetched, row.source))


def _leading_to(
    connection: sql.Connection, rows: Iterable[_Row], contents: set[str]
) -> Iterable[str]:
    """The addresses that redirect to these rows, repeat their text, or have these contents."""
    heads = list({row.id[:INDEXED_CHARACTERS] for row in rows})
    naming = (
        _IDS.where(column.is_not(None), head(column).in_(heads))
        for column in PAGES.c["redirect", "same_as"]
    )
    copies = _IDS.where(
        PAGES.c.source.in_(sql.select(SOURCES.c.number)),
        PAGES.c.content.in_(contents),
        ~PAGES.c.imported,
    )
    return connection.scalars(sql.union_all(*naming, copies))


def _entry(
    name: str, url: str, digest: str, size: int, modified: int | None, source: str, imported: bool
) -> PageEntry:
    digest = digest if modified is None else f"{digest}.{modified}"
    return PageEntry(name, url, source, digest, size, imported)


def _canonical(rows: Iterable[_Row]) -> CanonicalPages:
    """Where two sources hold one id, the later row counts."""
    entries: dict[str, PageEntry] = {}
    crawled: dict[str, _Crawled] = {}
    leads_to: dict[str, str] = {}
    sources: dict[str, str] = {}
    for row in rows:
        name, url, digest, size, modified, content, redirect, canonical, same_as, *rest = row
        source, imported = sources.setdefault(rest[0], rest[0]), rest[1]
        if redirect:
            leads_to[name] = redirect
        elif content:
            entries[name] = _entry(name, url, digest, size, modified, source, imported)
            if imported:
                crawled.pop(name, None)
            else:
                crawled[name] = _Crawled(content, canonical, same_as)
    leads_to = {url: target for url, target in leads_to.items() if url not in entries}
    for url, page_id in _duplicates(crawled).items():
        del entries[url]
        leads_to[url] = page_id
    ends = ((url, _follow(url, leads_to)) for url in leads_to)
    return CanonicalPages(entries, {url: end for url, end in ends if end in entries})


def _duplicates(pages: dict[str, _Crawled]) -> dict[str, str]:
    """For each duplicate, the id of the page that is indexed in its place."""
    joined: dict[str, str] = {}
    first_with: dict[tuple[str, str], str] = {}
    for url, page in pages.items():
        for duplicate in (first_with.setdefault((origin_of(url), page.content), url), page.same_as):
            if duplicate and duplicate != url and duplicate in pages:
                one, other = _root(url, joined), _root(duplicate, joined)
                if one != other:
                    joined[one] = other
    groups = defaultdict(list)
    for url in list(joined):
        groups[_root(url, joined)].append(url)
    duplicates: dict[str, str] = {}
    for root, others in groups.items():
        urls = [root, *others]
        page_id = _best_address(urls, {pages[url].canonical for url in urls})
        duplicates |= {url: page_id for url in urls if url != page_id}
    return duplicates


def _best_address(urls: list[str], declared: set[str | None]) -> str:
    canonical = {folder_form(url) for url in declared if url}

    def rank(url: str) -> tuple[bool, bool, int, bool, int, str]:
        form = folder_form(url)
        return form not in canonical, "?" in url, len(form), url != form, len(url), url

    return min(urls, key=rank)


def _root(url: str, joined: dict[str, str]) -> str:
    while url in joined:
        joined[url] = joined.get(joined[url], joined[url])  # shortens the way for the next call
        url = joined[url]
    return url


def _follow(url: str, leads_to: dict[str, str]) -> str:
    passed = set()
    while url in leads_to and url not in passed:
        passed.add(url)
        url = leads_to[url]
    return url
