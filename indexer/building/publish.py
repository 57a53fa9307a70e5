"""One build at a time, and a new generation that appears whole or not at all."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from crawler import Progress
from indexer.building.writer import sync
from indexer.index.generations import (
    POINTER,
    current_generation,
    generation_number,
    generations,
    index_folder,
)

_DRAFT = ".draft"


def cache_folder(data_folder: Path) -> Path:
    return data_folder / "cache" / "build"


class Draft:
    """Where a generation, and the cache that lets the next build re-use it, are written."""

    def __init__(self, data_folder: Path) -> None:
        self._data_folder = data_folder
        self._root = index_folder(data_folder)
        self._cache_root = cache_folder(data_folder)
        self.folder = self._root / _DRAFT
        self.cache_folder = self._cache_root / _DRAFT

    def publish(self, digest: str) -> str:
        """Make the draft the current generation. The last one stays for copies under way."""
        before = current_generation(self._data_folder)
        number = max(map(generation_number, generations(self._root)), default=0) + 1
        name = f"{number:06}-{digest}"
        pointer = self.folder / POINTER
        pointer.write_text(f"{name}\n", encoding="ascii")
        for path in [*self.folder.iterdir(), self.folder]:
            sync(path)
        shutil.rmtree(self._cache_root / name, ignore_errors=True)
        self.cache_folder.rename(self._cache_root / name)
        self.folder.rename(self._root / name)
        try:
            sync(self._root)
            (self._root / name / POINTER).replace(self._root / POINTER)
        except OSError:
            shutil.rmtree(self._root / name, ignore_errors=True)
            raise
        sync(self._root)
        self._delete_all_but(name, before)
        return name

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        shutil.rmtree(self.cache_folder, ignore_errors=True)

    def _delete_all_but(self, name: str, before: str | None) -> None:
        for old in set(generations(self._root)) - {name, before}:
            shutil.rmtree(self._root / old, ignore_errors=True)
        for old in set(generations(self._cache_root)) - {name}:
            shutil.rmtree(self._cache_root / old, ignore_errors=True)


@contextmanager
def drafting(data_folder: Path, progress: Progress) -> Iterator[Draft]:
    """Wait for any other build, clear what a killed one left, and clean up after this one."""
    cache_folder(data_folder).mkdir(parents=True, exist_ok=True)
    lock = FileLock(index_folder(data_folder) / ".lock")
    index_folder(data_folder).mkdir(exist_ok=True)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        progress("Waiting for another build", 0, None)
        lock.acquire()
    draft = Draft(data_folder)
    try:
        draft.discard()
        yield draft
    finally:
        draft.discard()
        lock.release()
