"""Tells at once that a worker on this machine has died, without waiting for its leases to end."""

import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout


class Worker:
    """A name for this process's leases, and a lock that the system lets go when it ends."""

    def __init__(self) -> None:
        self.name = secrets.token_hex(8)
        self._lock = FileLock(_lock_file(self.name), thread_local=False)
        with suppress(OSError):  # without it, the leases still end by time
            self._lock.acquire()

    def retire(self) -> None:
        self._lock.release()
        forget(self.name)


def is_dead(name: str) -> bool:
    """False also where nothing is known, as of a worker on another machine."""
    path = _lock_file(name)
    try:
        if not path.exists():
            return False
        with FileLock(path, timeout=0):
            return True
    except (Timeout, OSError):
        return False


def forget(name: str) -> None:
    with suppress(OSError):
        _lock_file(name).unlink()


def _lock_file(name: str) -> Path:
    return Path(tempfile.gettempdir(), f"linkvane-worker-{name}.lock")
