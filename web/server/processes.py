"""The server's processes: waitress workers on one socket, and one more while a job runs.

One Python process cannot use more than one core, hence several. Their parent has no threads and
no open store, so it can fork safely at any time.
"""

import contextlib
import logging
import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from multiprocessing.process import BaseProcess

import waitress
from flask import Flask

from web.server.jobs import Job, Jobs
from web.server.schedule import Schedule
from web.site import Site

THREADS = 4
MOST_WORKERS_BY_DEFAULT = 4
MOST_CONNECTIONS = 900
LONGEST_REQUEST = 256 * 1024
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
    work = partial(_answer_requests, app, site, listener)
    schedule = Schedule(site)
    workers: list[BaseProcess] = []
    job_process: BaseProcess | None = None
    try:
        announce()
        while not stops:
            for worker in [worker for worker in workers if not worker.is_alive()]:
                log.warning("A worker ended with status %s; starting another.", worker.exitcode)
                workers.remove(worker)
            while len(workers) < count:
                workers.append(_fork(work))
            if site.jobs and not (job_process and job_process.is_alive()):
                job_process = _start_next_job(site.jobs, schedule, listener)
            elif site.jobs and job_process and site.jobs.should_stop():
                job_process.terminate()
            time.sleep(TICK_SECONDS)
    finally:
        _stop([*workers, job_process] if job_process else workers)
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


def _answer_requests(app: Flask, site: Site, listener: socket.socket) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    # A queue is the normal state of a busy server, and waitress warns of it on every request.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with contextlib.closing(site):
        waitress.serve(
            app,
            sockets=[listener],
            threads=THREADS,
            connection_limit=MOST_CONNECTIONS,
            asyncore_use_poll=True,
            max_request_header_size=LONGEST_REQUEST,
            max_request_body_size=LONGEST_REQUEST,
            clear_untrusted_proxy_headers=False,  # `proxies` decides whether they count
            ident="linkvane",
            _quiet=True,
        )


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
