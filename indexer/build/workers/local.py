"""A pool of processes on this machine, started only when there is enough to read.

loky's workers do not import the main module, so a build also works from a script without a
`__main__` guard and from a notebook.
"""

import gc
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from typing import Any, NamedTuple

import loky

from indexer.build.workers.workers import TaskCrashedError, Workers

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


class _Submitted(NamedTuple):
    call: Callable[[], Any]
    future: Future[Any]


class LocalWorkers(Workers):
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

    def _submit(self, call: Callable[[], Any]) -> Any:
        if not self._pool:
            return call
        try:
            return _Submitted(call, self._pool.submit(call))
        except BrokenExecutor:
            self._pool = _new_pool(self.count)
            return _Submitted(call, self._pool.submit(call))

    def _result(self, handle: Any) -> Any:
        if not isinstance(handle, _Submitted):
            return handle()
        with suppress(BrokenExecutor):
            return handle.future.result()
        # A death fails all the pool's tasks. Only running this one alone shows if it is the cause.
        pool = _new_pool(1)
        try:
            return pool.submit(handle.call).result()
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
