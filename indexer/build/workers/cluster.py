"""Tasks on Dask distributed, which runs a lost worker's tasks again elsewhere."""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

from crawler import LinkvaneError, import_extra
from indexer.build.files.previous import code_digest
from indexer.build.workers.workers import TaskCrashedError, Workers

CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 120
_POLL_SECONDS = 2


class DaskWorkers(Workers):
    """Tasks and results travel through the scheduler, so no folder has to be shared."""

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

    def _submit(self, call: Callable[[], Any]) -> Any:
        with warnings.catch_warnings():
            # Dask advises scattering large arguments, but those are lost with their worker.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(_run, call, code_digest(), pure=False)

    def _result(self, handle: Any) -> Any:
        try:
            self._wait_for(handle)
            return handle.result()
        except self._distributed.KilledWorker:
            raise TaskCrashedError from None
        except (CancelledError, OSError) as error:
            raise LinkvaneError(
                f"The build on Dask at {self._address} broke off: {error}. The earlier index, "
                "if any, is unchanged. Check the scheduler and run `linkvane index` again."
            ) from error
        except ImportError as error:
            raise LinkvaneError(f"Install linkvane on every Dask worker: {error}.") from error

    def _wait_for(self, future: Any) -> None:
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


def _run(call: Callable[[], Any], expected_code: str) -> Any:
    if code_digest() != expected_code:
        raise LinkvaneError(
            "A Dask worker has another version of linkvane, PyStemmer or selectolax, and would "
            "index pages differently. Install the same versions everywhere."
        )
    try:
        return call()
    except LinkvaneError as error:
        raise LinkvaneError(f"On a Dask worker: {error}") from None
