"""Crawl, index and serve with the store behind PgBouncer in transaction mode."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.commands import linkvane_json
from tests.support.crawling import Crawling
from tests.support.postgres import postgres_server
from tests.support.serving import AS_OWNER, served
from tests.support.sites import Site, tree


@pytest.fixture
def pooled():
    with postgres_server().pooled(postgres_server().new_store()) as address:
        yield address


def test_workers_index_and_site_share_two_server_connections(pooled):
    store = ("--data", "data", "--store", pooled)
    with Site(tree(40)) as site:
        workers = [Crawling(pooled).start(site.url, host_concurrency=2) for _ in range(2)]
        for worker in workers:
            worker.join()
        assert [worker.exitcode for worker in workers] == [0, 0]
        del site.pages["/p39.html"]
        report = Crawling(pooled).crawl(site.url)
    assert (report.unchanged, report.removed) == (39, 1)
    assert linkvane_json("index", *store)["pages"] == 39
    assert linkvane_json("remove", f"{site.url}p38.html", *store) == {"removed": 1}
    assert len(linkvane_json("pages", *store)["pages"]) == 38
    assert linkvane_json("check", *store)["ok"]
    assert linkvane_json("copy", "backup", *store) == {"copied": 38}

    def judge(number):
        grade = {"q": "page", "id": f"{site.url}p{number}.html", "grade": 1}
        server.json("api/owner/judgements", grade, AS_OWNER)
        return server.json("api/search?q=page")["total"]

    with served("data", "--store", pooled, "--log-queries") as server:
        with ThreadPoolExecutor(4) as threads:
            assert set(threads.map(judge, range(1, 21))) == {38}
        (judged,) = server.json("api/owner/judgements", headers=AS_OWNER)["queries"]
    assert len(judged["grades"]) == 20
