"""The answers from a few rows are held to the canonicalisation of the whole store."""

import random
from collections import Counter

import pytest

from crawler import StoredPage, open_store
from crawler.store.canonical import canonical_pages, canonical_pages_around
from crawler.store.pages import PageRow
from crawler.store.schema import INDEXED_CHARACTERS, PAGES, SOURCES

LONG = "x" * INDEXED_CHARACTERS
PATHS = ["", "a", "a/", "a/index.html", "a/b", "B", "é", "?q=1", f"{LONG}1", f"{LONG}2"]
URLS = [f"https://{host}/{path}" for host in ("one.test", "two.test") for path in PATHS]


def fill_at_random(store, chance):
    """Two sources that share ids, with copies, redirects, noindex pages and waiting rows."""
    rows = []
    for source in (1, 2):
        for url in chance.sample(URLS, 9):
            body = b"text" * chance.randrange(1, 15)
            shown = chance.choice([url, url, url, chance.choice(URLS)])
            page = StoredPage(url, shown, "", "text/plain", body, imported=shown != url)
            row = PageRow.of_page(page)
            if chance.random() < 0.3:
                row = chance.choice(
                    [PageRow.of_redirect(url, chance.choice(URLS)), PageRow(url, url, "")]
                )
            same_as, row.canonical = chance.choices([*URLS, *[None] * 60], k=2)
            row.same_as = same_as if row.content else None
            rows.append(row.columns(source, chance.randrange(3), waiting=chance.random() < 0.1))
    with store.database.writing() as connection:
        connection.execute(PAGES.delete())
        connection.execute(SOURCES.delete())
        for number in (1, 2):
            names = dict.fromkeys(("asked", "name"), f"source {number}")
            connection.execute(
                SOURCES.insert().values(number=number, imported=True, started=0, **names)
            )
        connection.execute(PAGES.insert(), rows)


@pytest.fixture
def random_stores(either):
    def stores():
        for seed in range(25):
            fill_at_random(store, chance := random.Random(seed))
            with store.database.reading() as connection:
                whole = canonical_pages(connection)
            yield store, whole, chance

    with open_store(either.location, create=True) as store:
        yield stores()


def test_the_list_the_counts_and_each_address_agree_with_the_whole(random_stores):
    for store, whole, chance in random_stores:
        entries, status = sorted(whole.entries.values()), store.status()
        assert list(store.entries_by_id()) == entries
        assert status.pages_by_source == Counter(entry.source for entry in entries)
        assert (status.pages, status.size) == (len(entries), sum(entry.size for entry in entries))
        for url in chance.sample(URLS, 4):
            with store.database.reading() as connection:
                part = canonical_pages_around(connection, [url])
            assert part.entries.get(url) == whole.entries.get(url)
            assert part.aliases.get(url) == whole.aliases.get(url)


def test_removal_takes_the_named_pages_and_leaves_no_duplicate_in_their_place(random_stores):
    for store, whole, chance in random_stores:
        prefix = chance.choice([*URLS, "source 1"])
        named = {whole.aliases.get(prefix)} - {None}
        for page in whole.entries.values():
            if page.id.startswith(prefix) or page.url.startswith(prefix) or page.source == prefix:
                named.add(page.id)
        assert store.remove(prefix) == len(named)
        gone = named | {url for url, page_id in whole.aliases.items() if page_id in named}
        assert gone.isdisjoint([*store.aliases(), *(entry.id for entry in store.entries())])
