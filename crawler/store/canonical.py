"""Canonicalisation: which stored addresses are one page, and which of them is that page's id.

Duplicates stay in the store, so one becomes a page of its own as soon as its text differs.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import sqlalchemy as sql

from crawler.store.pages import PageEntry
from crawler.store.schema import PAGES, SOURCES
from crawler.urls import folder_form, origin_of

_ADDRESSES = (
    sql.select(
        *PAGES.c["id", "url", "digest", "size", "modified", "content", "redirect"],
        *PAGES.c["canonical", "same_as"],
        SOURCES.c.name,
        PAGES.c.imported,
    )
    .join_from(PAGES, SOURCES, PAGES.c.source == SOURCES.c.number)
    .where(~PAGES.c.waiting)
    # Where two sources hold one id, the later copy counts.
    .order_by(PAGES.c.fetched, PAGES.c.source)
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
    entries: dict[str, PageEntry] = {}
    crawled: dict[str, _Crawled] = {}
    leads_to: dict[str, str] = {}
    sources: dict[str, str] = {}
    for row in connection.execute(_ADDRESSES.execution_options(yield_per=10_000)):
        name, url, digest, size, modified, content, redirect, canonical, same_as, *rest = row
        source, imported = sources.setdefault(rest[0], rest[0]), rest[1]
        if redirect:
            leads_to[name] = redirect
        elif content:
            digest = digest if modified is None else f"{digest}.{modified}"
            entries[name] = PageEntry(name, url, source, digest, size, imported)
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
