"""Work that is done only once: for an object, for an index, or on disk for a generation.

Where nothing can be written, what would go to disk stays in memory.
"""

import hashlib
import sqlite3
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from crawler import Progress

SUBFOLDER = "models"

Owner = TypeVar("Owner")
Value = TypeVar("Value")


class lazy(Generic[Value]):
    """An attribute that is worked out when first read, of an object that one thread uses.

    In Python 3.11, `functools.cached_property` has one lock for all instances, so every search of
    a server would wait for the slowest.
    """

    def __init__(self, work_out: Callable[[Any], Value]) -> None:
        self._work_out = work_out
        self._name = work_out.__name__
        self.__doc__ = work_out.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._name] = self._work_out(instance)
        return value


def once_each(make: Callable[[Owner], Value]) -> Callable[[Owner], Value]:
    """Remembers a value for as long as its owner, such as an index, lives.

    The value must not refer to its owner, or a replaced index would stay open.
    """
    made: WeakKeyDictionary[Owner, Value] = WeakKeyDictionary()

    def get(owner: Owner) -> Value:
        value = made.get(owner)
        if value is None:
            value = made[owner] = make(owner)
        return value

    return get


def digest(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=16).hexdigest()


class KeyValueCache:
    """Keys are kept as digests, since a URL may hold an access key."""

    def __init__(self, folder: Path | None, name: str) -> None:
        self._lock = threading.Lock()
        self._database = _connect(":memory:")
        if folder:
            with suppress(OSError, sqlite3.Error):
                (folder / SUBFOLDER).mkdir(parents=True, exist_ok=True)
                self._database = _connect(folder / SUBFOLDER / f"{name}.sqlite")

    def get(self, key: str) -> bytes | None:
        with self._lock:
            query = "SELECT value FROM cache WHERE key = ?"
            row = self._database.execute(query, [digest(key)]).fetchone()
        return row[0] if row else None

    def put(self, key: str, value: bytes) -> None:
        with self._lock, suppress(sqlite3.OperationalError):
            self._database.execute("REPLACE INTO cache VALUES (?, ?)", [digest(key), value])

    def keep_only(self, keys: list[str]) -> None:
        wanted = set(map(digest, keys))
        with self._lock, suppress(sqlite3.OperationalError):
            held = self._database.execute("SELECT key FROM cache").fetchall()
            unused = [row for row in held if row[0] not in wanted]
            self._database.executemany("DELETE FROM cache WHERE key = ?", unused)


def _connect(location: Path | str) -> sqlite3.Connection:
    database = sqlite3.connect(location, timeout=30, isolation_level=None, check_same_thread=False)
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("PRAGMA synchronous = NORMAL")
    database.execute("CREATE TABLE IF NOT EXISTS cache (key TEXT PRIMARY KEY, value BLOB)")
    return database


class ModelCache:
    """The arrays that slow models prepare for one generation. Saving one deletes older ones."""

    def __init__(self, folder: Path | None, generation: str, progress: Progress) -> None:
        self.cache_folder = folder
        self.progress = progress
        self._folder = folder / SUBFOLDER if folder else None
        self._generation = digest(generation)
        self._held: dict[str, np.ndarray] = {}
        self._lock = threading.RLock()

    def has(self, name: str) -> bool:
        return name in self._held or self._load(name) is not None

    def get(self, name: str, compute: Callable[[], np.ndarray]) -> np.ndarray:
        if name not in self._held:
            with self._lock:
                if not self.has(name):
                    self._held[name] = compute()
                    with suppress(OSError):
                        self._save(name)
        return self._held[name]

    def _path(self, folder: Path, name: str) -> Path:
        return folder / f"{self._generation}-{digest(name)}.npy"

    def _load(self, name: str) -> np.ndarray | None:
        if self._folder:
            with suppress(OSError, ValueError, EOFError):
                self._held[name] = np.asarray(np.load(self._path(self._folder, name), "r"))
        return self._held.get(name)

    def _save(self, name: str) -> None:
        if not self._folder:
            return
        self._folder.mkdir(parents=True, exist_ok=True)
        for path in self._folder.glob("*.npy"):
            if not path.name.startswith(self._generation):
                path.unlink(missing_ok=True)
        with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            draft = Path(scratch, "array.npy")
            np.save(draft, self._held[name])
            draft.replace(self._path(self._folder, name))
