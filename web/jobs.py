"""Crawl and index in the background, one job at a time.

The job's state is a file, so that any server process can start a job and all of them can show it.
"""

import json
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import partial
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock

from crawler import LinkvaneError, Progress

SECONDS_BETWEEN_SAVES = 0.2
POLL_SECONDS = 0.2
SECONDS_TO_STOP = 6

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class OwnerActions:
    """The work that the owner can start. `linkvane` supplies it, with the owner's settings."""

    known_sites: Callable[[], list[str]]
    crawl: Callable[[str, Progress], object]
    index: Callable[[Progress], object]


@dataclass
class Job:
    sites: list[str]  # none: all that have been crawled before
    state: Literal["waiting", "running", "done", "failed"] = "waiting"
    stage: str = ""
    done: int = 0
    total: int | None = None
    errors: list[str] = field(default_factory=list)
    updated: float = 0.0

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "updated"}


class Jobs:
    def __init__(self, folder: Path, actions: OwnerActions) -> None:
        self._path = folder / "job.json"
        self._stop_file = folder / "job.stop"
        self._actions = actions

    def latest(self) -> Job | None:
        try:
            return Job(**json.loads(self._path.read_bytes()))
        except FileNotFoundError:
            return None

    def submit(self, sites: Sequence[str] = ()) -> bool:
        """Queue a job, unless one is under way."""
        with FileLock(self._path.with_suffix(".lock")):
            latest = self.latest()
            if latest and latest.active:
                return False
            self._stop_file.unlink(missing_ok=True)
            self._save(Job(list(sites)))
        return True

    def ask_to_stop(self) -> None:
        self._stop_file.touch()

    def should_stop(self) -> bool:
        return self._stop_file.exists()

    def begin(self, job: Job) -> None:
        job.state = "running"
        self._save(job)

    def run(self, job: Job) -> None:
        """A site that fails keeps its old pages, and does not hold up the others."""

        def progress(stage: str, done: int, total: int | None) -> None:
            due = stage != job.stage or time.time() - job.updated > SECONDS_BETWEEN_SAVES
            job.stage, job.done, job.total = stage, done, total
            if due:
                self._save(job)

        with _noting_failure(job):
            job.sites = job.sites or self._actions.known_sites()
        for site in job.sites:
            with _noting_failure(job):
                self._actions.crawl(site, progress)
        if len(job.errors) < max(len(job.sites), 1):
            with _noting_failure(job):
                self._actions.index(progress)
        job.state = "failed" if job.errors else "done"
        self._save(job)

    def abandon(self) -> None:
        """Record the failure of a job whose process has died or was stopped."""
        job = self.latest()
        if job and job.state == "running":
            job.state = "failed"
            job.errors.append("The job stopped part-way. Start it again: it will continue.")
            self._save(job)

    def _save(self, job: Job) -> None:
        job.updated = time.time()
        draft = self._path.with_suffix(".draft")
        draft.write_text(json.dumps(asdict(job)))
        draft.replace(self._path)


@contextmanager
def _noting_failure(job: Job) -> Iterator[None]:
    try:
        yield
    except (LinkvaneError, OSError) as error:
        log.warning("%s", error)
        job.errors.append(str(error))


class JobRunner:
    """Runs each submitted job in a process of its own, and submits one every `interval` seconds.

    The interval counts from the end of the last scheduled job, and at first from `last_crawl`,
    so a server that is restarted more often than its interval still crawls.
    """

    def __init__(self, jobs: Jobs, interval: float | None, last_crawl: float) -> None:
        self._jobs = jobs
        self._interval = interval
        self._last_crawl = last_crawl
        self._scheduled = False

    def run_until(self, stopped: threading.Event) -> None:
        # A new process must not get these signals before it has replaced the server's handlers.
        signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM))
        process: BaseProcess | None = None
        while not stopped.wait(POLL_SECONDS):
            if process is None or not process.is_alive():
                process = self._start_next()
            elif self._jobs.should_stop():
                process.terminate()
        if process:
            process.terminate()
            process.join(SECONDS_TO_STOP)
            process.kill()

    def _start_next(self) -> BaseProcess | None:
        try:
            self._jobs.abandon()
            self._submit_if_due()
            job = self._jobs.latest()
            if job is None or not job.active:
                return None
            self._jobs.begin(job)
            context = multiprocessing.get_context("fork")
            process = context.Process(target=self._work, args=(job, os.getpid()))
            process.start()
        except OSError as error:
            log.warning("No job can start: %s", error)
            return None
        return process

    def _submit_if_due(self) -> None:
        if self._scheduled:
            self._last_crawl, self._scheduled = time.time(), False
        if self._interval and time.time() >= self._last_crawl + self._interval:
            self._scheduled = self._jobs.submit()

    def _work(self, job: Job, parent: int) -> None:
        """The job leads a process group, so that its crawler and index workers end with it."""

        def end_group(*_: object) -> None:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            os.killpg(0, signal.SIGTERM)

        os.setpgid(0, 0)
        os.nice(10)
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the server to act on
        signal.signal(signal.SIGTERM, end_group)
        os.register_at_fork(after_in_child=partial(signal.signal, signal.SIGTERM, signal.SIG_DFL))
        signal.pthread_sigmask(signal.SIG_UNBLOCK, (signal.SIGINT, signal.SIGTERM))
        threading.Thread(target=end_with_parent, args=[parent], daemon=True).start()
        self._jobs.run(job)


def end_with_parent(parent: int) -> None:
    """Send this process SIGTERM if its parent is killed. Return once the main thread has ended."""
    main = threading.main_thread()
    while main.is_alive():
        if os.getppid() != parent:
            os.kill(os.getpid(), signal.SIGTERM)
        main.join(POLL_SECONDS)
