"""The segments that wait for the merge. A segment is a small index of some of the pages.

New segments wait in a temporary file. The last generation serves as one more segment, so that
unchanged pages are not read again.
"""

import mmap
import tempfile
from collections.abc import Callable, Iterable
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xxhash

import crawler
import indexer
from crawler import LinkvaneError
from indexer.building.publish import cache_folder
from indexer.index.arrays import ArrayFolder, Arrays, release
from indexer.index.generations import current_generation, index_folder
from indexer.ragged import find

_ALIGNMENT = 8


class Segment(NamedTuple):
    arrays: Arrays
    numbers: np.ndarray  # the new number of each of the segment's pages; -1 drops the page
    release: Callable[[], None]  # lets go of the memory that reading the segment took


def release_all(segments: list[Segment]) -> None:
    for release_file in {segment.release for segment in segments}:
        release_file()


class Spool:
    """The arrays of segments in one temporary file, which not even a kill leaves behind."""

    def __init__(self, segments: Iterable[Arrays], folder: Path) -> None:
        layouts = []
        with tempfile.TemporaryFile(dir=folder) as file:
            for segment in segments:
                layout = {}
                for name, array in segment.items():
                    layout[name] = (array.shape, array.dtype, file.tell())
                    file.write(np.ascontiguousarray(array).data)
                    file.write(bytes(-array.nbytes % _ALIGNMENT))
                layouts.append(layout)
            file.write(bytes(_ALIGNMENT))  # an empty file cannot be mapped
            file.flush()
            self._map = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self.arrays: list[Arrays] = [
            {
                name: np.ndarray(shape, dtype, self._map, offset)
                for name, (shape, dtype, offset) in layout.items()
            }
            for layout in layouts
        ]

    def release(self) -> None:
        release(self._map)


class PreviousGeneration:
    """Empty if there is no earlier generation, or if any of its files fails its checksum."""

    def __init__(self, data_folder: Path) -> None:
        self._folders = _intact_folders(data_folder)
        self.arrays: Arrays = {
            name: array for folder in reversed(self._folders) for name, array in folder.items()
        }

    def rows_with(self, column: str, keys: np.ndarray) -> np.ndarray:
        """For each key, the earlier page that has it in this column of the cache, or -1."""
        if not self._folders:
            return np.full(len(keys), -1)
        order = np.argsort(self.arrays[column])
        return np.append(order, -1).take(find(self.arrays[column][order], keys))

    def as_segments(self, rows: np.ndarray) -> list[Segment]:
        """The segment, if any, in which earlier page `rows[n]` becomes page n."""
        reused = np.flatnonzero(rows >= 0)
        if not len(reused):
            return []
        numbers = np.full(len(self.arrays["page_key"]), -1, np.int32)
        numbers[rows[reused]] = reused
        return [Segment(self.arrays, numbers, self._release)]

    def _release(self) -> None:
        for folder in self._folders:
            folder.release()


def _intact_folders(data_folder: Path) -> list[ArrayFolder]:
    name = current_generation(data_folder)
    if name is None:
        return []
    try:
        generation = ArrayFolder(index_folder(data_folder) / name)
        cache = ArrayFolder(cache_folder(data_folder) / name)
    except (LinkvaneError, OSError):
        return []
    if cache.facts["code"] != code_digest() or generation.altered() or cache.altered():
        return []
    return [generation, cache]


_READING_LIBRARIES = ("PyStemmer", "regex", "selectolax", "simplemma")


@lru_cache(maxsize=1)
def code_digest() -> str:
    """A digest of the code and data that read pages. What others have read is never re-used."""
    digest = xxhash.xxh3_64(" ".join(map(version, _READING_LIBRARIES)).encode())
    for package in crawler, indexer:
        for path in sorted(Path(package.__path__[0]).rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.read_bytes())
    return digest.hexdigest()
