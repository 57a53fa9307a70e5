"""What both kinds of store must do alike."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sql

from crawler import LinkvaneError, NotFoundError, StoredPage, UsageError, copy_store, open_store
from crawler.store.schema import FORMAT, FORMAT_VERSION, PAGES, SAMPLES, TABLES
from tests.support.crawling import Crawling
from tests.support.postgres import PASSWORD, postgres_server
from tests.support.sites import tree


@pytest.fixture
def store(either):
    with open_store(either.location, create=True) as opened:
        yield opened


def record(name, body=None, source="notes"):
    return StoredPage(name, name, source, "text/plain", body or name.encode(), imported=True)


def ids(store):
    return {entry.id for entry in store.entries()}


def test_pages_come_back_as_they_went_in(store):
    odd = StoredPage(
        "ü'\";%" * 2000, "u", "notes", "text/html", bytes(range(256)), {"a": "é"}, -5, True
    )
    pages = [record("b"), odd, record("a", b"b")]
    assert store.replace_source("notes", pages).stored == 3
    assert list(store.pages(["a", "missing", odd.id, "b"])) == pages[::-1]


def test_an_import_replaces_only_its_own_source_behind_the_guard(store):
    store.replace_source("other", [record("x", source="other")])
    store.replace_source("notes", [record(str(n)) for n in range(20)])
    report = store.replace_source(
        "notes", [record("0", b"new"), *map(record, map(str, range(1, 18)))]
    )
    assert (report.stored, report.unchanged, report.removed) == (1, 17, 2)
    assert "--force" in store.replace_source("notes", [record("1")]).notices[0]
    assert len(ids(store)) == 19
    assert store.replace_source("notes", [record("1")], force=True).removed == 17
    assert store.status().pages_by_source == {"notes": 1, "other": 1}


def test_an_import_that_fails_part_way_changes_nothing(store):
    def failing():
        yield from (record(str(n)) for n in range(500))
        raise LinkvaneError("unreadable")

    store.replace_source("notes", [record("kept")])
    with pytest.raises(LinkvaneError):
        store.replace_source("notes", failing())
    assert ids(store) == {"kept"}


def test_removal_takes_a_prefix_literally(store):
    store.replace_source("notes", map(record, ["a%/1", "a%/2", "ab/1"]))
    assert store.remove("a%") == 2
    assert ids(store) == {"ab/1"}
    with pytest.raises(UsageError):
        store.remove(" ")


def test_check_names_a_damaged_page_and_its_remedy_works(store):
    store.replace_source("notes", map(record, "ab"))
    with store.database.writing() as connection:
        connection.execute(PAGES.update().where(PAGES.c.id == "a").values(body=b"rot"))
    (fault,) = store.check()
    assert "linkvane remove a" in fault
    store.remove("a")
    assert store.check() == []


def test_check_finds_a_missing_table(store):
    with store.database.writing() as connection:
        SAMPLES.drop(connection)
    (fault,) = store.check()
    assert "samples" in fault
    assert "backup" in fault


def test_statements_are_prepared_unless_a_pooler_lends_the_connection():
    def prepared_after_many_questions(location):
        with open_store(location, create=True) as store:
            for _ in range(10):
                store.replace_source("notes", [record("a")])
            with store.database.reading() as connection:
                return connection.scalar(sql.text("SELECT count(*) FROM pg_prepared_statements"))

    direct = postgres_server().new_store()
    assert prepared_after_many_questions(direct) > 0
    with postgres_server().pooled(direct) as pooled:
        assert prepared_after_many_questions(pooled) == 0


def test_a_store_is_created_once_by_many_and_only_when_asked(either):
    with pytest.raises(NotFoundError, match="linkvane crawl"):
        open_store(either.location)
    with ThreadPoolExecutor(6) as threads:
        list(threads.map(lambda _: open_store(either.location, create=True).close(), range(6)))
    assert either.ask("sources") == []


def test_format_1_is_read_as_it_is_and_upgraded_once_by_the_first_writers(serve, either, tmp_path):
    def version():
        with open_store(either.location) as store, store.database.reading() as connection:
            return connection.scalar(sql.select(FORMAT.c.version))

    def write(_):
        with open_store(either.location) as store:
            store.remove("nothing")

    site = serve(tree(3))
    either.crawl(site.url)
    with open_store(either.location) as store, store.database.writing() as connection:
        SAMPLES.drop(connection)
        connection.exec_driver_sql("DROP INDEX pages_by_id")
        connection.execute(FORMAT.update().values(version=1))
    with open_store(either.location, create=True) as store:
        read_only = "SET default_transaction_read_only = on"
        with store.engine.begin() as connection:  # the pool hands this connection out again
            connection.exec_driver_sql(
                read_only if store.database.is_postgres else "PRAGMA query_only = on"
            )
        assert (store.status().pages, store.check(), store.why(site.url).stored) == (3, [], True)
    assert (copy_store(either.location, tmp_path / "copy"), version()) == (3, 1)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(write, range(4)))
    assert (version(), either.crawl(site.url).unchanged) == (FORMAT_VERSION, 3)
    with open_store(either.location) as store, store.database.writing() as connection:
        connection.exec_driver_sql("DROP INDEX pages_by_id")  # fails unless it is back


def test_a_newer_format_is_refused(store):
    with store.database.writing() as connection:
        connection.execute(FORMAT.update().values(version=FORMAT_VERSION + 1))
    with pytest.raises(LinkvaneError, match="Upgrade linkvane"):
        open_store(store.location)


def test_a_copy_to_postgresql_and_back_is_exact_and_can_be_crawled_on(serve, data, tmp_path):
    def rows(location):
        with open_store(location) as store, store.database.reading() as connection:
            return [
                connection.execute(sql.select(table).order_by(*table.primary_key)).all()
                for table in TABLES.sorted_tables
            ]

    site, postgres = serve(tree(9)), postgres_server().new_store()
    data.crawl(site.url)
    assert copy_store(data.location, postgres) == copy_store(postgres, tmp_path / "back") == 9
    assert rows(data.location) == rows(tmp_path / "back")
    with pytest.raises(LinkvaneError, match="already holds data"):
        copy_store(data.location, postgres)
    report = Crawling(postgres).crawl(site.url, serve(tree(2)).url)
    assert (report.stored, report.unchanged) == (2, 9)


def test_a_damaged_file_is_explained(tmp_path):
    (tmp_path / "store.sqlite").write_bytes(b"not a database, " * 100)
    with pytest.raises(LinkvaneError, match=r"Restore store\.sqlite"):
        open_store(tmp_path)


def test_the_password_is_never_shown():
    address = postgres_server().new_store()
    with open_store(address, create=True) as store:
        assert PASSWORD not in store.label + str(store.status().to_json())
    in_query = address.replace(f":{PASSWORD}", "") + f"?password={PASSWORD}x"
    for wrong in (
        address + "x",
        address.replace("@", "x@"),
        address.replace("@", "%zz@"),
        in_query,
    ):
        with pytest.raises(LinkvaneError) as failure:
            open_store(wrong)
        assert PASSWORD not in str(failure.value)
