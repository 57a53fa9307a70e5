"""Finds pages whose bytes differ and whose text is the same, when a crawl ends.

The candidates are a page's canonical link, its `/a/` form and its address with a shorter query.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import sqlalchemy as sql

from crawler.errors import LinkvaneError
from crawler.formats.markup import parse_html
from crawler.formats.media import to_html
from crawler.policies.text import is_same_page, shown_text, title_of
from crawler.policies.traps import exact_digest, fingerprint_of
from crawler.store.pages import batched, decompress, key_of
from crawler.store.schema import PAGES
from crawler.urls import folder_form, path_of

_BATCH = 500
_FACTS = sql.select(*PAGES.c["key", "id", "content", "canonical", "same_as", "compared"])


def find_duplicates(connection: sql.Connection, source: int) -> None:
    """Set `same_as` where a plainer query, the canonical link or `/a/` holds a page's text."""
    mine = (PAGES.c.source == source) & PAGES.c.content.is_not(None)
    pairs = list(_claims(connection, mine))
    paths = {
        (duplicate.id, path_of(folder_form(page.id))) for page, duplicate in pairs if duplicate
    }
    claimants = Counter(duplicate_id for duplicate_id, _ in paths)
    joined: dict[str, str] = {}
    for page, duplicate in pairs:
        same_as = None
        if duplicate and joined.get(duplicate.id) != page.id:
            if page.compared == duplicate.content:
                same_as = page.same_as and duplicate.id
            elif _agree(connection, mine, page.id, duplicate.id, claimants[duplicate.id]):
                same_as = duplicate.id
        if same_as:
            joined[page.id] = same_as
        verdict = {"same_as": same_as, "compared": duplicate.content if duplicate else None}
        if (page.same_as, page.compared) != tuple(verdict.values()):
            connection.execute(PAGES.update().where(mine, PAGES.c.key == page.key), verdict)


def _claims(
    connection: sql.Connection, mine: sql.ColumnElement[bool]
) -> Iterator[tuple[sql.Row[Any], sql.Row[Any] | None]]:
    """Pages with a stored duplicate of other bytes, and pages that had one and now have none."""
    candidates = partial(_candidates, variants=_query_variants(connection, mine))
    pages = connection.execute(_FACTS.where(mine).execution_options(yield_per=_BATCH))
    for batch in batched((p for p in pages if p.compared or candidates(p)), _BATCH):
        keys = [key_of(url) for page in batch for url in candidates(page)]
        found = {
            row.id: row for row in connection.execute(_FACTS.where(mine, PAGES.c.key.in_(keys)))
        }
        for page in batch:
            duplicates = (found[url] for url in candidates(page) if url in found)
            duplicate = next(
                (duplicate for duplicate in duplicates if duplicate.content != page.content), None
            )
            if duplicate or page.compared:
                yield page, duplicate


def _candidates(page: sql.Row[Any], variants: dict[str, str]) -> list[str]:
    urls = [variants[page.id]] if page.id in variants else []
    if page.canonical:
        urls += [page.canonical, folder_form(page.canonical)]
    form = folder_form(page.id)
    if form != page.id:
        urls += [form, f"{form}index.html"]
    return [url for url in urls if url != page.id]


def stored_html(connection: sql.Connection, mine: sql.ColumnElement[bool], url: str) -> str:
    """Raises `LinkvaneError` if the page is damaged."""
    stored = sql.select(*PAGES.c["body", "media_type", "headers"])
    body, kind, headers = connection.execute(stored.where(mine, PAGES.c.key == key_of(url))).one()
    return to_html(decompress(body, url), kind, headers.get("content-type", ""))


def _agree(
    connection: sql.Connection, mine: sql.ColumnElement[bool], url: str, other: str, claimants: int
) -> bool:
    try:
        html, other_html = (stored_html(connection, mine, each) for each in (url, other))
        one_path = path_of(folder_form(url)) == path_of(folder_form(other))
        return is_same_page(html, other_html, one_path=one_path, claimants=claimants)
    except LinkvaneError:
        return False


def _query_variants(connection: sql.Connection, mine: sql.ColumnElement[bool]) -> dict[str, str]:
    """For each page whose query does not change its text, the shortest address with that text."""
    with_query = sql.select(*PAGES.c["id", "fingerprint"]).where(
        mine, PAGES.c.fingerprint.is_not(None), PAGES.c.id.contains("?")
    )
    alike: dict[tuple[str, str], list[str]] = defaultdict(list)
    for url, fingerprint in connection.execute(with_query.execution_options(yield_per=10_000)):
        alike[url.partition("?")[0], exact_digest(fingerprint)].append(url)
    for keys in batched({key_of(address) for address, _ in alike}, _BATCH):
        bare = sql.select(PAGES.c.id).where(mine, PAGES.c.key.in_(keys))
        for url in connection.scalars(bare).all():
            with suppress(LinkvaneError):
                tree = parse_html(stored_html(connection, mine, url))
                fingerprint = fingerprint_of(url, title_of(tree), shown_text(tree))
                alike[url, exact_digest(fingerprint)].append(url)
    variants = {}
    for urls in alike.values():
        plainest = min(urls, key=lambda url: (len(url), url))
        variants.update({url: plainest for url in urls if url != plainest})
    return variants
