"""Compares a page whose bytes have changed with its stored copy, to see whether its content has."""

from contextlib import suppress

import sqlalchemy as sql

from crawler.errors import LinkvaneError
from crawler.formats.media import HTML, to_html
from crawler.frontier.records import Outcome
from crawler.policies.content import Content, replacement_of
from crawler.store.database import Database
from crawler.store.pages import PageRow, decompress, key_of
from crawler.store.schema import PAGES, State

_STORED = sql.select(*PAGES.c["body", "headers", "canonical"]).where(
    PAGES.c.source == sql.bindparam("source"),
    PAGES.c.key == sql.bindparam("key"),
    PAGES.c.media_type == HTML,
    ~PAGES.c.waiting,
)


def compare_with_copies(database: Database, outcomes: list[Outcome]) -> None:
    """Mark the pages that say what they said as unchanged, so that their old copies stay."""
    for outcome in outcomes:
        row, copy = outcome.row, outcome.lease.copy
        if (
            outcome.state == State.STORED
            and row
            and row.media_type == HTML
            and copy
            and copy.content
        ):
            with database.reading() as connection:
                at = {"source": outcome.lease.site.number, "key": key_of(row.id)}
                stored = connection.execute(_STORED, at).first()
            with suppress(LinkvaneError):  # a damaged copy is replaced
                if stored and _is_unchanged(row, stored.body, stored.headers, stored.canonical):
                    outcome.state, outcome.content = State.UNCHANGED, copy.content
                    row.digest = copy.digest


def _is_unchanged(
    row: PageRow, body: bytes, headers: dict[str, str], canonical: str | None
) -> bool:
    """If the page has lost its text, this also notes for the removal guard what took its place."""
    old, new = (
        Content.of(to_html(decompress(packed, row.id), HTML, sent.get("content-type", "")))
        for packed, sent in ((body, headers), (row.body or b"", row.headers))
    )
    row.wording = replacement_of(old, new, row.url) or row.wording
    same_language = headers.get("content-language") == row.headers.get("content-language")
    return (
        same_language
        and canonical == row.canonical
        and old._replace(prose=[]) == new._replace(prose=[])
    )
