"""The server's processes: waitress workers on one socket, and one more while a job runs.

One Python process cannot use more than one core, hence several. Their parent has no threads and
no open store, so it can fork safely at any time.
"""

import logging
import mmap
import multiprocessing
import os
import signal
import socket
import threading
import time
from collections.abc import Callable
from functools import partial
from multiprocessing.process import BaseProcess

from flask import Flask

from web.server.jobs import Job, Jobs
from web.server.schedule import Schedule
from web.server.worker import answer_requests
from web.site import Site

MOST_WORKERS_BY_DEFAULT = 4
TICK_SECONDS = 0.2
SECONDS_TO_STOP = 6
_STOPS = (signal.SIGINT, signal.SIGTERM)

log = logging.getLogger(__name__)


def run_processes(
    app: Flask, site: Site, listener: socket.socket, announce: Callable[[], None]
) -> None:
    """Serve until Ctrl-C or SIGTERM. A worker that dies is replaced."""
    # An exception could come between starting a worker and listing it, so a signal is only noted.
    stops: list[int] = []
    handlers = {n: signal.signal(n, lambda number, _: stops.append(number)) for n in _STOPS}
    count = site.settings.workers or min(os.cpu_count() or 1, MOST_WORKERS_BY_DEFAULT)
    connections = memoryview(mmap.mmap(-1, 4 * count)).cast("I")
    work = partial(answer_requests, app, site, listener, connections)
    schedule = Schedule(site)
    workers: dict[int, BaseProcess] = {}
    job_process: BaseProcess | None = None
    try:
        announce()
        while not stops:
            for place in range(count):
                if place in workers and not workers[place].is_alive():
                    status = workers.pop(place).exitcode
                    log.warning("A worker ended with status %s; starting another.", status)
                if place not in workers:
                    workers[place] = _fork(partial(work, place))
            if site.jobs and not (job_process and job_process.is_alive()):
                job_process = _start_next_job(site.jobs, schedule, listener)
            elif site.jobs and job_process and site.jobs.should_stop():
                job_process.terminate()
            time.sleep(TICK_SECONDS)
    finally:
        _stop([*workers.values(), job_process] if job_process else [*workers.values()])
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _fork(work: Callable[[], None]) -> BaseProcess:
    parent = os.getpid()

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(TICK_SECONDS)
        os.kill(os.getpid(), signal.SIGTERM)

    def child() -> None:
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the parent to act on
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
        threading.Thread(target=end_with_parent, daemon=True).start()
        work()

    process = multiprocessing.get_context("fork").Process(target=child)
    signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    try:
        process.start()
    finally:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)
    return process


def _stop(processes: list[BaseProcess]) -> None:
    for process in processes:
        process.terminate()
    for process in processes:
        process.join(SECONDS_TO_STOP)
        process.kill()


def _start_next_job(jobs: Jobs, schedule: Schedule, listener: socket.socket) -> BaseProcess | None:
    try:
        jobs.abandon()
        schedule.submit_if_due(jobs)
        job = jobs.latest()
        if job is None or not job.active:
            return None
        jobs.begin(job)
    except OSError as error:
        log.warning("No job can start: %s", error)
        return None
    return _fork(partial(_run_job, jobs, job, listener))


def _run_job(jobs: Jobs, job: Job, listener: socket.socket) -> None:
    """The job leads a process group, so that its crawler and index workers end with it."""

    def end_group(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        os.killpg(0, signal.SIGTERM)

    listener.close()
    os.setpgid(0, 0)
    signal.signal(signal.SIGTERM, end_group)
    os.register_at_fork(after_in_child=partial(signal.signal, signal.SIGTERM, signal.SIG_DFL))
    os.nice(10)
    jobs.run(job)
