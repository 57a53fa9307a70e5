"""Tests each claim that two addresses are one page against the two texts."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import sqlalchemy as sql

from crawler.errors import LinkvaneError
from crawler.formats.media import to_html
from crawler.frontier.finishing.variants import query_variants
from crawler.policies.canonical import is_same_page
from crawler.store.pages import batched, decompress, key_of
from crawler.store.schema import PAGES
from crawler.urls import folder_form, path_of

_BATCH = 500
_FACTS = sql.select(*PAGES.c["key", "id", "content", "canonical", "same_as", "compared"])


def compare_twins(connection: sql.Connection, source: int) -> None:
    """Set `same_as` where a plainer query, the canonical link or `/a/` holds a page's text."""
    mine = (PAGES.c.source == source) & PAGES.c.content.is_not(None)
    pairs = list(_claims(connection, mine))
    paths = {(twin.id, path_of(folder_form(page.id))) for page, twin in pairs if twin}
    claimants = Counter(twin_id for twin_id, _ in paths)
    joined: dict[str, str] = {}
    for page, twin in pairs:
        same_as = None
        if twin and joined.get(twin.id) != page.id:
            if page.compared == twin.content:
                same_as = page.same_as and twin.id
            elif _agree(connection, mine, page, twin, claimants[twin.id]):
                same_as = twin.id
        if same_as:
            joined[page.id] = same_as
        verdict = {"same_as": same_as, "compared": twin.content if twin else None}
        if (page.same_as, page.compared) != tuple(verdict.values()):
            connection.execute(PAGES.update().where(mine, PAGES.c.key == page.key), verdict)


def _claims(
    connection: sql.Connection, mine: sql.ColumnElement[bool]
) -> Iterator[tuple[sql.Row[Any], sql.Row[Any] | None]]:
    """Pages with a stored twin of other bytes, and pages that had one and now have none."""
    candidates = partial(_candidates, variants=query_variants(connection, mine))
    pages = connection.execute(_FACTS.where(mine).execution_options(yield_per=_BATCH))
    for batch in batched((p for p in pages if p.compared or candidates(p)), _BATCH):
        keys = [key_of(url) for page in batch for url in candidates(page)]
        found = {
            row.id: row for row in connection.execute(_FACTS.where(mine, PAGES.c.key.in_(keys)))
        }
        for page in batch:
            twins = (found[url] for url in candidates(page) if url in found)
            twin = next((twin for twin in twins if twin.content != page.content), None)
            if twin or page.compared:
                yield page, twin


def _candidates(page: sql.Row[Any], variants: dict[str, str]) -> list[str]:
    urls = [variants[page.id]] if page.id in variants else []
    if page.canonical:
        urls += [page.canonical, folder_form(page.canonical)]
    form = folder_form(page.id)
    if form != page.id:
        urls += [form, f"{form}index.html"]
    return [url for url in urls if url != page.id]


def _agree(
    connection: sql.Connection,
    mine: sql.ColumnElement[bool],
    page: sql.Row[Any],
    twin: sql.Row[Any],
    claimants: int,
) -> bool:
    def html_of(row: sql.Row[Any]) -> str:
        stored = sql.select(*PAGES.c["body", "media_type", "headers"])
        body, kind, headers = connection.execute(stored.where(mine, PAGES.c.key == row.key)).one()
        return to_html(decompress(body, row.id), kind, headers.get("content-type", ""))

    try:
        one_path = path_of(folder_form(page.id)) == path_of(folder_form(twin.id))
        return is_same_page(html_of(page), html_of(twin), one_path=one_path, claimants=claimants)
    except LinkvaneError:
        return False
