"""Finds pages whose query changes their bytes and not their text, as an unknown token does."""

from collections import defaultdict
from contextlib import suppress

import sqlalchemy as sql

from crawler.errors import LinkvaneError
from crawler.formats.markup import parse_html
from crawler.formats.media import to_html
from crawler.policies.traps import exact_part, gist_of
from crawler.policies.wording import shown_text, title_of
from crawler.store.pages import batched, decompress, key_of
from crawler.store.schema import PAGES

_BATCH = 100


def query_variants(connection: sql.Connection, mine: sql.ColumnElement[bool]) -> dict[str, str]:
    """For each such page, the plainest address at which its text is stored."""
    with_query = sql.select(*PAGES.c["id", "gist"]).where(
        mine, PAGES.c.gist.is_not(None), PAGES.c.id.contains("?")
    )
    alike: dict[tuple[str, str], list[str]] = defaultdict(list)
    for url, gist in connection.execute(with_query.execution_options(yield_per=10_000)):
        alike[url.partition("?")[0], exact_part(gist)].append(url)
    for keys in batched({key_of(address) for address, _ in alike}, _BATCH):
        bare = sql.select(*PAGES.c["id", "body", "media_type", "headers"])
        for page in connection.execute(bare.where(mine, PAGES.c.key.in_(keys))).all():
            with suppress(LinkvaneError):
                content_type = page.headers.get("content-type", "")
                html = to_html(decompress(page.body, page.id), page.media_type, content_type)
                tree = parse_html(html)
                gist = gist_of(page.id, title_of(tree), shown_text(tree))
                alike[page.id, exact_part(gist)].append(page.id)
    variants = {}
    for urls in alike.values():
        plainest = min(urls, key=lambda url: (len(url), url))
        variants.update({url: plainest for url in urls if url != plainest})
    return variants
