"""Crawls that are killed, interrupted, or run out of disk."""

import itertools
import os
import random
import resource
import signal
import subprocess
import threading

import psutil
import pytest

import crawler
from crawler import LinkvaneError
from tests.support.commands import COMMAND
from tests.support.sites import Reply, page, tree

PAGES = 120
CONCURRENCY = 4


class Tripwire:
    """A site's pages, with a signal for the moment when some request arrives."""

    def __init__(self, pages):
        self.pages = pages
        self.set(10**9)

    def set(self, requests):
        self.tripped, self._countdown = threading.Event(), itertools.count(requests, -1)

    def wait(self):
        assert self.tripped.wait(120)

    def __call__(self, asked):
        if next(self._countdown) == 1:
            self.tripped.set()
        return self.pages.get(asked.path)


def fetched_again(site):
    paths = [path for path in site.paths if path.startswith("/p")]
    return len(paths) - len(set(paths))


def test_kills_at_random_points_lose_nothing_and_repeat_only_what_was_in_flight(serve, either):
    wire, chance = Tripwire(tree(PAGES)), random.Random(3)
    site = serve({"*": wire})
    points = [1, 2, 3, *(chance.randint(4, 15) for _ in range(4))]
    for requests in points:
        wire.set(requests)
        process = either.start(site.url, concurrency=CONCURRENCY)
        wire.wait()
        threading.Event().wait(chance.random() * 0.01)
        process.kill()
        process.join()
    report = either.crawl(site.url, concurrency=CONCURRENCY)

    assert either.paths(site) == set(tree(PAGES))
    assert (report.stored, report.failed) == (PAGES, {})
    assert fetched_again(site) <= len(points) * CONCURRENCY
    assert either.ask("check") == []


def test_a_killed_second_crawl_leaves_the_old_pages_until_it_is_finished(serve, data):
    wire = Tripwire(tree(PAGES))
    site = serve({"*": wire})
    data.crawl(site.url)
    before = sorted(data.ask("entries"))
    wire.pages = {path: html + "Edited" for path, html in tree(PAGES - 1).items()}
    wire.set(30)
    process = data.start(site.url, concurrency=1)
    wire.wait()
    process.kill()
    process.join()
    assert sorted(data.ask("entries")) == before
    report = data.crawl(site.url)
    assert (report.stored, report.removed) == (PAGES - 1, 1)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_the_command_stops_with_its_child_and_then_continues(serve, data, how):
    wire = Tripwire(tree(PAGES))
    site = serve({"*": wire})
    wire.set(20)
    arguments = ["crawl", "--data", data.location, "--delay", "0.05", site.url]
    with subprocess.Popen(
        [*COMMAND, *arguments],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        wire.wait()
        (child,) = psutil.Process(command.pid).children()
        assert not [each for each in child.net_connections() if each.status == "LISTEN"]
        command.send_signal(how)
        errors = command.stderr.read()  # ends when both processes have
    assert command.returncode != 0
    assert "Traceback" not in errors
    assert 0 < len(data.paths(site)) < PAGES

    progress = []
    report = crawler.crawl([site.url], data.location, progress=lambda *at: progress.append(at))
    assert report.stored == PAGES
    assert fetched_again(site) <= 1
    assert progress[-1] == ("Crawling", PAGES, PAGES)


def test_a_killed_child_is_explained(serve, data):
    def kill_it(_):
        for child in psutil.Process().children():
            if "crawler.fetch.process" in child.cmdline():
                child.kill()

    with pytest.raises(LinkvaneError, match="run the same command again"):
        crawler.crawl([serve({"/": kill_it}).url], data.location)


def little_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (900_000, 900_000))


def test_a_full_disk_stops_the_crawl_and_loses_nothing(serve, data):
    site = serve({path: html + os.urandom(8000).hex() for path, html in tree(PAGES).items()})
    with pytest.raises(LinkvaneError, match="Free some disk space"):
        data.crawl(site.url, concurrency=CONCURRENCY, prepare=little_disk)
    assert 0 < len(data.paths(site)) < PAGES
    assert data.crawl(site.url).stored == PAGES
    assert fetched_again(site) <= CONCURRENCY
    assert data.ask("check") == []


def test_a_host_that_dies_ends_its_crawl_and_nothing_is_removed(serve, data):
    paths = [f"/{n}" for n in range(200)]
    site = serve({"/": page("Start", *paths)} | {path: page(path) for path in paths})
    data.crawl(site.url)
    site.pages |= dict.fromkeys(paths, lambda _: 1 / 0)
    report = data.crawl(site.url)
    assert report.failed["host stopped answering"] > 100
    assert "stopped answering" in report.notices[0]
    assert len(data.paths(site)) == 201


def test_a_broken_folder_does_not_pass_for_a_dead_host(serve, data):
    broken, sound = [f"/app/{n}" for n in range(90)], [f"/{n}" for n in range(90)]
    site = serve({"/": page("Start", *broken, *sound)} | {path: page(path) for path in sound})
    site.pages |= dict.fromkeys(broken, Reply(status=502))
    data.crawl(site.url)
    assert data.paths(site) == {"/", *sound}


def with_a_faulty_parser():
    from crawler.responses import page

    def parse(html, real=page.parse_html):
        return real(html) if "poison" not in html else [][0]

    page.parse_html = parse


def test_a_page_that_trips_the_reader_cannot_block_its_site(serve, data):
    site = serve(tree(5) | {"/p1.html": page("poison")})
    report = data.crawl(site.url, prepare=with_a_faulty_parser)
    assert (report.stored, report.failed) == (4, {"unreadable": 1})
