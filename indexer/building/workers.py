"""Runs a build's tasks, which are pure functions, in this process, in local ones or on Dask."""

import gc
import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NoReturn, Self, TypeVar

import loky

from crawler import LinkvaneError, import_extra
from indexer.building.segments import code_digest

Task = TypeVar("Task")
Result = TypeVar("Result")

WORK_PER_PROCESS = 3_000_000  # bytes of pages that repay the start of one more process
MAX_PROCESSES = 16
_WORKER_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    # By default loky takes a growing lexicon for a leak, and replaces the worker.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "4e9",
    # glibc would give each page's tree and each array back to the system, and fault it in again.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}

CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 120
_POLL_SECONDS = 2


class TaskCrashedError(Exception):
    """Every process that ran this task died."""


def _give_up(task: object) -> NoReturn:
    raise LinkvaneError(
        "A worker process died again and again while building the index, perhaps for want of "
        "memory. The earlier index, if any, is unchanged."
    )


class Workers:
    """This base class runs each task in the calling process."""

    count = 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Stop any work that is still under way."""

    def expect(self, work: int) -> None:
        """Announce that this many bytes of pages are about to be read."""

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Iterable[Task],
        on_crash: Callable[[Task], Iterable[Result]] = _give_up,
    ) -> Iterator[Result]:
        """Results come in order, and only a few tasks and results exist at a time.

        If a task kills every process that runs it, `on_crash` supplies its results.
        """
        remaining = iter(tasks)
        pending: deque[tuple[Task, Callable[[], Result]]] = deque()
        while True:
            for task in islice(remaining, 2 * self.count - len(pending)):
                pending.append((task, self._submit(partial(function, task))))
            if not pending:
                return
            task, wait = pending.popleft()
            try:
                result = wait()
            except TaskCrashedError:
                yield from on_crash(task)
            else:
                yield result

    def _submit(self, call: Callable[[], Result]) -> Callable[[], Result]:
        """Start a call. Returns a function that waits for its result."""
        return call


class LocalWorkers(Workers):
    """A pool of processes on this machine, started only when there is enough to read.

    loky's workers do not import the main module, so a build also works from a script without a
    `__main__` guard and from a notebook.
    """

    def __init__(self) -> None:
        self._pool: loky.ProcessPoolExecutor | None = None

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)

    def expect(self, work: int) -> None:
        wanted = work // WORK_PER_PROCESS
        if wanted > 1 and not self._pool and not multiprocessing.current_process().daemon:
            self.count = min(wanted, loky.cpu_count(), MAX_PROCESSES)
            self._pool = _new_pool(self.count)

    def _submit(self, call: Callable[[], Result]) -> Callable[[], Result]:
        if not self._pool:
            return call
        try:
            future = self._pool.submit(call)
        except BrokenExecutor:
            self._pool = _new_pool(self.count)
            future = self._pool.submit(call)
        return partial(_local_result, call, future)


def _local_result(call: Callable[[], Result], future: Future[Result]) -> Result:
    with suppress(BrokenExecutor):
        return future.result()
    # One dead process fails all the pool's tasks. Running this one alone shows if it is the cause.
    pool = _new_pool(1)
    try:
        future = pool.submit(call)
        return future.result()
    except BrokenExecutor:
        raise TaskCrashedError from None
    finally:
        pool.shutdown(kill_workers=True)


def _new_pool(count: int) -> loky.ProcessPoolExecutor:
    return loky.ProcessPoolExecutor(
        count,
        initializer=_prepare_process,
        initargs=(os.getpid(),),
        env=_WORKER_ENVIRONMENT,
    )


def _prepare_process(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    gc.set_threshold(1_000_000)  # reading makes millions of small objects and hardly any cycles
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


class DaskWorkers(Workers):
    """Dask runs a lost worker's tasks again elsewhere.

    Tasks and results travel through the scheduler, so no folder has to be shared.
    """

    def __init__(self, address: str) -> None:
        self._distributed = import_extra("distributed", "dask")
        self._address = address
        try:
            self._client = self._distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise LinkvaneError(
                f"No Dask scheduler answers at {address}: {error}. Start one with "
                "`dask scheduler`, and give the address that it prints, such as tcp://host:8786."
            ) from error
        self._count_threads()

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def _submit(self, call: Callable[[], Result]) -> Callable[[], Result]:
        with warnings.catch_warnings():
            # Dask advises scattering large arguments, but those are lost with their worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(_run, call, code_digest(), pure=False)
        return partial(self._result, future)  # Dask's futures act like the standard library's

    def _result(self, future: Future[Result]) -> Result:
        try:
            self._wait_for(future)
            return future.result()
        except self._distributed.KilledWorker:
            raise TaskCrashedError from None
        except (CancelledError, OSError) as error:
            raise LinkvaneError(
                f"The build on Dask at {self._address} broke off: {error}. The earlier index, "
                "if any, is unchanged. Check the scheduler and run `linkvane index` again."
            ) from error
        except ImportError as error:
            raise LinkvaneError(f"Install linkvane on every Dask worker: {error}.") from error

    def _wait_for(self, future: Future[Result]) -> None:
        last_seen = time.monotonic()
        while not future.done():
            try:
                future.exception(timeout=_POLL_SECONDS)
            except TimeoutError:
                if self._count_threads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > WORKERLESS_SECONDS:
                    raise LinkvaneError(
                        f"The Dask scheduler at {self._address} has no workers. "
                        f"Start some with `dask worker {self._address}`."
                    ) from None

    def _count_threads(self) -> int:
        threads = sum(self._client.nthreads().values())
        self.count = max(threads, 1)
        return threads


def _run(call: Callable[[], Result], expected_code: str) -> Result:
    if code_digest() != expected_code:
        raise LinkvaneError(
            "A Dask worker has another version of linkvane, PyStemmer or selectolax, and would "
            "index pages differently. Install the same versions everywhere."
        )
    try:
        return call()
    except LinkvaneError as error:
        raise LinkvaneError(f"On a Dask worker: {error}") from None
