"""Several processes that share one crawl."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import psutil
import pytest

from crawler import LinkvaneError
from tests.crawler.crawls.test_survival import Tripwire, fetched_again
from tests.support.crawling import Crawling
from tests.support.postgres import postgres_server
from tests.support.sites import tree


@pytest.fixture
def shared():
    return Crawling(postgres_server().new_store())


def together(count, crawl):
    with ThreadPoolExecutor(count) as threads:
        return list(threads.map(lambda _: crawl(), range(count)))


def slowly(pages, seconds):
    return lambda asked: time.sleep(seconds) or pages(asked)


def test_three_workers_outlast_a_kill_and_a_restart_of_the_database(serve, shared):
    wire = Tripwire(tree(240))
    site = serve({"*": slowly(wire, 0.02)})
    options = {"concurrency": 3, "host_concurrency": 9}
    wire.set(80)
    workers = [shared.start(site.url, **options) for _ in range(3)]
    wire.wait()
    workers[0].kill()
    wire.set(40)
    wire.wait()
    postgres_server().stop()
    postgres_server().start()
    for worker in workers:
        worker.join(240)

    assert [worker.exitcode for worker in workers] == [-9, 0, 0]
    assert shared.paths(site) == set(tree(240))
    assert fetched_again(site) < 240 * 0.05
    assert shared.ask("sources")[0].report.stored == 240


def as_on_another_machine():
    from crawler.frontier import leases

    leases.LEASE_SECONDS = 3
    leases.is_dead = lambda name: False


def test_the_leases_of_a_worker_that_vanishes_run_out(serve, shared):
    wire = Tripwire(tree(30))
    site = serve({"*": slowly(wire, 0.05)})
    wire.set(6)
    worker = shared.start(site.url, prepare=as_on_another_machine)
    wire.wait()
    worker.kill()
    assert shared.crawl(site.url, prepare=as_on_another_machine).stored == 30


def frozen_while_recording():
    from crawler.frontier import commit, frontier

    as_on_another_machine()
    frontier.MAX_IDLE_TRANSACTION = 1
    real = commit.Committer.commit

    def commit_and_freeze(*arguments):
        real(*arguments)
        commit.Committer.commit = real
        os.kill(os.getpid(), signal.SIGSTOP)

    commit.Committer.commit = commit_and_freeze


def test_a_worker_that_freezes_with_locks_held_blocks_nobody_and_recovers(serve, shared):
    site = serve(tree(10))
    worker = shared.start(site.url, prepare=frozen_while_recording)
    while psutil.Process(worker.pid).status() != psutil.STATUS_STOPPED:
        time.sleep(0.02)
    try:
        assert shared.crawl(site.url).stored == 10
    finally:
        os.kill(worker.pid, signal.SIGCONT)
    worker.join(120)
    assert worker.exitcode == 0


def test_a_delay_and_a_page_limit_hold_for_all_workers_together(serve, either):
    site = serve(tree(60))
    reports = together(3, lambda: either.crawl(site.url, delay=0.1, max_pages=20))
    assert [report.stored for report in reports] == [20] * 3
    assert either.paths(site) == set(tree(20))
    assert len(site.paths) == len(set(site.paths))
    assert min(b.time - a.time for a, b in pairwise(site.requests)) >= 0.1


def test_concurrency_and_the_removal_guard_hold_for_all_workers_together(serve, shared):
    pages, active, most = tree(60), [], []

    def answer(asked):
        active.append(asked)
        most.append(len(active))
        time.sleep(0.1 if len(pages) < 60 else 0)
        active.remove(asked)
        return pages.get(asked.path)

    site = serve({"*": answer})
    shared.crawl(site.url, host_concurrency=2)
    pages = tree(45)
    reports = together(3, lambda: shared.crawl(site.url, host_concurrency=2))
    assert max(most) == 2
    assert all("15 of the 60 pages" in report.notices[0] for report in reports)
    assert len(shared.paths(site)) == 60


def test_a_worker_with_other_settings_is_turned_away(serve, data):
    wire = Tripwire(tree(50))
    site = serve({"*": wire})
    wire.set(3)
    worker = data.start(site.url, delay=0.5)
    wire.wait()
    with pytest.raises(LinkvaneError, match="under way with other start URLs or settings"):
        data.crawl(site.url, exclude=("p1",))
    worker.kill()
    worker.join()
    data.crawl(site.url, exclude=("/p",))
    assert data.paths(site) == {"/"}
