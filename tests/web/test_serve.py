"""The `serve` command, as real processes."""

import gc
import os
import resource
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from linkvane import Engine
from tests.support.commands import linkvane
from tests.support.serving import AS_OWNER, eventually, files_served, served
from tests.support.sites import Site
from tests.web.garden import html, write_site


def metric(server, name, **labels):
    families = text_string_to_metric_families(server.request("metrics")[1])
    samples = [sample for family in families for sample in family.samples]
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def is_up(server):
    with suppress(OSError):
        return server.json("healthz")
    return False


@pytest.fixture
def limit_open_files():
    gc.collect()  # closes the indexes that earlier tests dropped
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    yield lambda count: resource.setrlimit(resource.RLIMIT_NOFILE, (count, hard))
    resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


def test_a_port_in_use_gets_one_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = linkvane("serve", "--data", tmp_path / "data", "--port", taken.getsockname()[1])
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
    assert "already in use" in outcome.err
    assert not (tmp_path / "data").exists()


def test_pages_crawled_with_a_login_are_not_given_away_unawares(make_client, tmp_path, monkeypatch):
    monkeypatch.setenv("LINKVANE_AUTH", "gardener:secret")
    engine = Engine(tmp_path / "private")
    with Site({"/": html("Payroll", "Wages")}) as site:
        engine.crawl(site.url)
    engine.index()
    client = make_client(engine.data)
    assert client.get("/?q=wages").status_code == 200
    rebound = client.get("/?q=wages", base_url="http://rebound.example")
    assert (rebound.status_code, "Payroll" in rebound.text) == (403, False)

    with served(engine.data, "--proxies", "1") as server:
        assert "crawled with a login" in server.log.read_text()
        family = psutil.Process(server.process.pid).children()
        for process in [*family, server.process]:
            process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0
        assert all(map(has_ended, family))
        assert "Traceback" not in server.log.read_text()


def test_workers_share_token_limits_and_metrics_and_a_dead_one_is_replaced(data):
    (data / "linkvane.toml").write_text("[serve]\nwrites_per_minute = 1\n")
    with served(data, LINKVANE_OWNER_TOKEN="") as server:
        owner = {
            "Authorization": "Bearer " + server.process.stdout.readline().split("=")[1].strip()
        }
        grade = {"q": "water", "id": "note", "grade": "1"}
        assert server.request("api/owner/judgements", grade, owner)[0] == 200
        server.json("api/search?q=water")
        parent = psutil.Process(server.process.pid)
        eventually(lambda: len(parent.children()) == 2)
        for worker in parent.children():
            worker.kill()
            eventually(lambda: has_ended(worker))  # noqa: B023

        eventually(lambda: is_up(server))
        assert server.request("api/owner/judgements", grade, owner)[0] == 429
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(lambda _: server.json("api/search?q=water"), range(40)))
        assert len(server.json("api/owner/judgements", headers=owner)["queries"]) == 1
        assert metric(server, "linkvane_requests_total", route="/api/search", status="200") == 41
        assert metric(server, "linkvane_index_pages") == server.json("healthz")["pages"]
        assert server.request("api/search?q=" + "%D0%B6" * 8001)[0] == 400

        workers = parent.children()
        server.process.kill()
        eventually(lambda: all(map(has_ended, workers)))


def test_answers_wait_whole_for_a_client_that_reads_late(data):
    """More than a socket holds."""
    with served(data) as server:
        status, document = server.request("api/openapi.json")
        assert status == 200
        count = 12_000_000 // len(document)
        asking = b"GET /api/openapi.json HTTP/1.1\r\nHost: 127.0.0.1\r\n"
        with socket.create_connection(("127.0.0.1", urlsplit(server.url).port), 120) as client:
            client.sendall((asking + b"\r\n") * count + asking + b"Connection: close\r\n\r\n")
            assert server.json("api/search?q=water")["hits"]
            time.sleep(1)
            assert client.makefile("rb").read().count(b'"openapi":') == count + 1


def test_idle_and_slow_connections_hold_up_no_search(data, limit_open_files):
    limit_open_files(1024)  # the usual default, which the server has to raise for itself
    with served(data, "--workers", "1") as server, ExitStack() as held:
        limit_open_files(4096)
        expected = server.json("api/search?q=water")["hits"]
        port = urlsplit(server.url).port

        def connect():
            connection = HTTPConnection("127.0.0.1", port, timeout=30)
            held.callback(connection.close)
            connection.connect()
            return connection

        def status_of_search(connection):
            connection.request("GET", "/api/search?q=water")
            with connection.getresponse() as response:
                response.read()
                return response.status

        silent = [connect() for _ in range(1000)]
        kept_alive = [connect() for _ in range(1000)]
        for connection in kept_alive:
            connection.request("GET", "/healthz")
            connection.getresponse().read()
        for _ in range(20):
            connect().send(b"GET /healthz HTTP/1.1\r\nHo")
            connect().request("POST", "/owner/sign-in", b"token=", {"Content-Length": "50"})

        assert server.json("api/search?q=water")["hits"] == expected
        assert status_of_search(silent[0]) == status_of_search(kept_alive[0]) == 200
        server.process.terminate()
        assert server.process.wait(60) == 0


def test_a_worker_that_dies_again_and_again_does_not_end_the_server(data):
    with served(data, "--workers", "1") as server:
        for _ in range(3):
            (worker,) = psutil.Process(server.process.pid).children()
            worker.kill()
            eventually(lambda: has_ended(worker))  # noqa: B023
            eventually(lambda: is_up(server), 30)
        server.process.send_signal(signal.SIGHUP)
        assert server.process.wait(60) == -signal.SIGHUP


def test_bodies_are_limited_and_a_stop_loses_no_logged_query(data):
    with served(data, "--log-queries") as server:
        grade = {"q": "water", "id": "note", "grade": "1"}
        for padding, status in ((250_000, 200), (262_144, 413)):
            body = {"padding": "x" * padding} | grade
            assert server.request("api/owner/judgements", body, AS_OWNER)[0] == status
        server.json("api/search?q=water")
    with served(data, "--log-queries", "--port", str(urlsplit(server.url).port)) as server:
        (logged,) = server.json("api/owner/queries", headers=AS_OWNER)["frequent"]
        assert logged["query"] == "water"


def test_recrawling_keeps_the_index_current_and_its_scope_with_no_failed_search(tmp_path):
    links = '<a href="news.html">News</a> <a href="private.html">Private</a>'
    pages = {"index.html": html("Home", links), "private.html": html("Private", "Secret")}
    folder = write_site(tmp_path / "site", pages | {"news.html": html("News", "Frost")})
    with files_served(folder) as url:
        engine = Engine(tmp_path / "data")
        engine.crawl(url, exclude=["*private*"])
        engine.index()
        write_site(folder, {"news.html": html("News", "Thaw")})
        os.utime(folder / "news.html", (0, time.time() + 60))
        with served(engine.data, "--recrawl-every", "1s") as server:
            eventually(lambda: server.json("api/search?q=thaw&strict=1")["total"])
            assert server.json("api/search?q=frost+secret&strict=1")["total"] == 0
            eventually(
                lambda: server.json("api/owner", headers=AS_OWNER)["job"]["state"] == "running"
            )
            family = psutil.Process(server.process.pid).children(recursive=True)
            server.process.terminate()
            assert server.process.wait() == 0
            eventually(lambda: all(map(has_ended, family)))
            assert "Traceback" not in server.log.read_text()
