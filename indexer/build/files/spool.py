"""Keeps segments on disk between the tasks that make them and the merge."""

import mmap
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from indexer.index.arrays import Arrays, release

_ALIGNMENT = 8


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
