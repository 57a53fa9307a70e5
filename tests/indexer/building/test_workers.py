"""Builds on real worker processes, local and Dask's, give the index that one process gives."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import partial

import psutil
import pytest

from crawler import LinkvaneError
from indexer import current_generation, open_index
from ranker import derive_arrays
from tests.indexer.building.crashing import die_on_page, die_once_on_page
from tests.indexer.building.sites import contents_of, linked_site
from tests.support.corpus import SOURCE, build, fill_store, index_of
from tests.support.shared import ROOT

SITE = linked_site(40)
TASK = "indexer.building.stages.invert_pages"


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return contents_of(index_of(tmp_path_factory.mktemp("plain"), SITE, derive=derive_arrays))


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.setattr("indexer.building.workers.WORK_PER_PROCESS", 1)
    monkeypatch.setattr("indexer.building.workers.MAX_PROCESSES", 2)
    monkeypatch.setattr("indexer.building.merge.postings.RANGE_SIZE", 5_000)
    fill_store(tmp_path, SITE)
    return tmp_path


@pytest.fixture
def fuse(tmp_path, monkeypatch):
    """A file that is deleted as a worker is killed in the middle of the build."""
    fuse = tmp_path / "fuse"
    fuse.touch()
    monkeypatch.setattr(TASK, partial(die_once_on_page, f"{SOURCE}30.html", fuse))
    return fuse


def test_a_killed_local_worker_costs_only_time(data, fuse, expected):
    report = build(data, derive=derive_arrays)
    assert not fuse.exists() and not report.unreadable
    assert contents_of(open_index(data)) == expected


def test_a_page_that_crashes_its_worker_is_named(data, monkeypatch):
    fill_store(data, linked_site(3))
    monkeypatch.setattr("indexer.building.stages._batch_size", lambda *_: 4_000)
    monkeypatch.setattr(TASK, partial(die_on_page, f"{SOURCE}1.html"))
    report = build(data)
    assert (report.pages, list(report.unreadable)) == (2, [f"{SOURCE}1.html"])


def test_a_thread_of_a_script_without_a_main_guard(data):
    (data / "script.py").write_text(
        "import threading, crawler, indexer, indexer.building.workers as local\n"
        "local.WORK_PER_PROCESS, local.MAX_PROCESSES = 1, 2\n"
        "print('started')\n"
        "job = lambda: print(indexer.build_index(crawler.open_store('.'), '.').pages)\n"
        "thread = threading.Thread(target=job); thread.start(); thread.join()\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=data, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["started", "40"], "")


def test_workers_end_when_the_build_is_killed(data):
    script = (
        "import sys, indexer.building.workers as local; from tests.support.corpus import build\n"
        "local.WORK_PER_PROCESS, local.MAX_PROCESSES = 1, 2\n"
        "build(sys.argv[1], progress=lambda stage, *_: stage == 'Merging' and input('merging\\n'))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script, data], cwd=ROOT, **pipes) as process:
        assert process.stdout.readline() == b"merging\n"
        workers = psutil.Process(process.pid).children()
        process.kill()
    assert workers
    wait_until(lambda: not any(map(is_alive, workers)))


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def dask(*arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    process = subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    ports = "--port", "0", "--dashboard-address", "127.0.0.1:0"
    with dask("scheduler", "--scheduler-file", file, *ports):
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        yield json.loads(file.read_text())["address"]


def test_a_killed_dask_worker_costs_only_time(data, fuse, expected, scheduler):
    options = "--no-nanny", "--nthreads", "2", "--local-directory", data / "dask"
    with ExitStack() as stack:
        workers = [stack.enter_context(dask("worker", scheduler, *options)) for _ in range(2)]
        build(data, scheduler=scheduler, derive=derive_arrays)
        assert not fuse.exists()
        assert [worker.poll() for worker in workers].count(None) == 1
        index = open_index(data)
        assert contents_of(index) == expected

        with pytest.MonkeyPatch.context() as patches:
            patches.setattr("indexer.building.workers.code_digest", lambda: "newer")
            with pytest.raises(LinkvaneError, match="another version"):
                build(data, scheduler=scheduler)
        assert current_generation(data) == index.generation


def test_a_scheduler_without_workers(data, scheduler, monkeypatch):
    monkeypatch.setattr("indexer.building.workers.WORKERLESS_SECONDS", 0)
    with pytest.raises(LinkvaneError, match="has no workers"):
        build(data, scheduler=scheduler)


def test_no_scheduler_at_the_address(data, monkeypatch):
    pytest.importorskip("distributed", reason="the dask extra is not installed")
    monkeypatch.setattr("indexer.building.workers.CONNECT_SECONDS", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(LinkvaneError, match="No Dask scheduler answers"):
            build(data, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
