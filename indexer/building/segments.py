"""The segments that wait for the merge. A segment is a small index of some of the pages.

New segments wait in a temporary file. The last generation serves as one more segment, so that
unchanged pages are not read again.
"""

import mmap
import tempfile
from collections import ChainMap
from collections.abc import Callable, Iterable
from functools import cache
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


class Part(NamedTuple):
    segment: Arrays
    numbers: np.ndarray  # the new number of each of the segment's pages; -1 drops the page
    release: Callable[[], None]  # lets go of the memory that reading the segment took


def release_all(parts: list[Part]) -> None:
    for release_file in {part.release for part in parts}:
        release_file()


class Spool:
    """Segments in one nameless file, which goes when they do, even if the process is killed."""

    def __init__(self, segments: Iterable[Arrays], folder: Path) -> None:
        places = []
        with tempfile.TemporaryFile(dir=folder) as file:
            for segment in segments:
                place = {}
                for name, array in segment.items():
                    place[name] = (array.shape, array.dtype, file.tell())
                    file.write(np.ascontiguousarray(array).data)
                    file.write(bytes(-array.nbytes % _ALIGNMENT))
                places.append(place)
            file.write(bytes(_ALIGNMENT))  # an empty file cannot be mapped
            file.flush()
            self._map = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self.segments: list[Arrays] = [
            {
                name: np.ndarray(shape, dtype, self._map, offset)
                for name, (shape, dtype, offset) in place.items()
            }
            for place in places
        ]

    def release(self) -> None:
        release(self._map)


class Previous:
    """Empty if there is no earlier generation, or if any of its files fails its checksum."""

    def __init__(self, data_folder: Path) -> None:
        self._folders = _sound_folders(data_folder)
        self.segment: Arrays = ChainMap(*self._folders)  # type: ignore[arg-type]

    def rows_with(self, column: str, keys: np.ndarray) -> np.ndarray:
        """For each key, the earlier page that has it in this column of the notes, or -1."""
        if not self._folders:
            return np.full(len(keys), -1)
        order = np.argsort(self.segment[column])
        return np.append(order, -1)[find(self.segment[column][order], keys)]

    def as_parts(self, rows: np.ndarray) -> list[Part]:
        """The part, if any, in which earlier page `rows[n]` becomes page n."""
        reused = np.flatnonzero(rows >= 0)
        if not len(reused):
            return []
        numbers = np.full(len(self.segment["page_key"]), -1, np.int32)
        numbers[rows[reused]] = reused
        return [Part(self.segment, numbers, self._release)]

    def _release(self) -> None:
        for folder in self._folders:
            folder.release()


def _sound_folders(data_folder: Path) -> list[ArrayFolder]:
    name = current_generation(data_folder)
    if name is None:
        return []
    try:
        generation = ArrayFolder(index_folder(data_folder) / name)
        notes = ArrayFolder(cache_folder(data_folder) / name)
    except (LinkvaneError, OSError):
        return []
    if notes.facts["code"] != code_digest() or generation.altered() or notes.altered():
        return []
    return [generation, notes]


@cache
def code_digest() -> str:
    """Changes with the code that reads pages, so that nothing it read differently is re-used."""
    digest = xxhash.xxh3_64(f"{version('PyStemmer')} {version('selectolax')}".encode())
    for package in crawler, indexer:
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
