"""Writes an array folder piece by piece, so that no array has to fit in memory."""

import json
import mmap
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Self

import numpy as np
import xxhash
import zstandard

from indexer.index.arrays import (
    FORMAT_VERSION,
    MANIFEST,
    ArrayEntry,
    Facts,
    array_path,
    manifest_checksum,
)
from indexer.index.strings import string_starts
from indexer.ragged import narrow, starts_of

_MAX_NARROW_START = 1 << 30
_COMPRESSED = ("text.counts", "anchors.starts", "links.", "link_texts", "pages.", "sections.")
"""Arrays whose names start so repeat themselves, and are either small or not read by a search."""
_READ_IN_PLACE = ("pages.id", "pages.id.members", "pages.id.buckets", "pages.url", "pages.title")


class _ArrayFile:
    def __init__(self, path: Path, first_piece: np.ndarray) -> None:
        self.file = path.open("w+b")
        # Parsing the name again turns "<" into the native order, which memoryview requires.
        self.dtype = np.dtype(first_piece.dtype.newbyteorder("<").str)
        self.row_shape = first_piece.shape[1:]
        self.rows = self.compressed_size = 0
        self.hash = xxhash.xxh3_64()

    def append(self, piece: np.ndarray) -> None:
        data = np.ascontiguousarray(piece, self.dtype).data
        self.file.write(data)
        self.hash.update(data)
        self.rows += len(piece)

    def entry(self) -> ArrayEntry:
        shape = (self.rows, *self.row_shape)
        return ArrayEntry(self.dtype.str, shape, self.hash.hexdigest(), self.compressed_size)

    def read(self) -> np.ndarray:
        shape = self.entry().shape
        if 0 in shape:
            return np.zeros(shape, self.dtype)
        self.file.flush()
        mapped = mmap.mmap(self.file.fileno(), 0, access=mmap.ACCESS_READ)
        return np.frombuffer(mapped, self.dtype).reshape(shape)

    def compress(self) -> None:
        self.file.seek(0)
        frame = zstandard.compress(self.file.read())
        self.file.seek(0)
        self.file.write(frame)
        self.file.truncate()
        self.compressed_size, self.hash = len(frame), xxhash.xxh3_64(frame)

    def finish(self) -> None:
        with self.file:
            self.file.write(self.hash.digest())


class ArrayWriter:
    """An array's first piece sets its type. Nothing can be opened until `finish`."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        self.folder = folder
        self.facts: Facts = {}
        self._files: dict[str, _ArrayFile] = {}
        self._row_ends: dict[str, int] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for array in self._files.values():
            array.file.raw.close()  # without flushing, which fails again on a full disk

    def append(self, name: str, piece: np.ndarray) -> None:
        if name not in self._files:
            self._files[name] = _ArrayFile(array_path(self.folder, name), piece)
        self._files[name].append(piece)

    def add(self, arrays: Mapping[str, np.ndarray]) -> None:
        for name, array in arrays.items():
            self.append(name, array)

    def append_rows(self, name: str, lengths: np.ndarray) -> None:
        """Extend `<name>.starts` by rows of these lengths."""
        starts = starts_of(lengths) + self._row_ends.get(name, 0)
        self.append(f"{name}.starts", starts[1:] if name in self._row_ends else starts)
        self._row_ends[name] = int(starts[-1])

    def narrow_starts(self, name: str) -> None:
        """Write the finished `<name>.starts` again in 32 bits, if they leave room for sums."""
        if self._row_ends[name] < _MAX_NARROW_START:
            starts = self.read(f"{name}.starts").astype(np.int32)
            self._files.pop(f"{name}.starts").file.close()
            self.append(f"{name}.starts", starts)

    def append_strings(self, name: str, joined: bytes | np.ndarray) -> None:
        data = np.frombuffer(joined, np.uint8)
        self.append(name, data)
        self.append_rows(name, np.diff(string_starts(data)))

    def add_hash_table(self, name: str, hashes: np.ndarray) -> None:
        """Make the strings of this name, which have these `dictionary_hashes`, a `Dictionary`."""
        bucket_count = len(hashes) // 2 + 1
        buckets = (hashes % bucket_count).astype(np.int64)
        members = np.sort(buckets << 32 | np.arange(len(hashes))) & 0xFFFFFFFF
        self.append(f"{name}.members", narrow(members))
        self.append(f"{name}.buckets", narrow(starts_of(np.bincount(buckets, None, bucket_count))))

    def read(self, name: str) -> np.ndarray:
        """What has been appended so far."""
        return self._files[name].read()

    def digest(self) -> str:
        """A hash of all the arrays, which names the generation."""
        return manifest_checksum({name: array.entry() for name, array in self._files.items()})

    def finish(self) -> None:
        """Close the arrays and write the manifest. More arrays and another `finish` may follow."""
        for name, array in self._files.items():
            if not array.file.closed:
                if name.startswith(_COMPRESSED) and name not in _READ_IN_PLACE:
                    array.compress()
                array.finish()
        entries = {name: array.entry() for name, array in sorted(self._files.items())}
        manifest = {"format": FORMAT_VERSION, "facts": self.facts, "arrays": entries}
        manifest["checksum"] = manifest_checksum(manifest)
        (self.folder / MANIFEST).write_text(json.dumps(manifest), encoding="ascii")


def sync(path: Path) -> None:
    """Wait until a file's bytes, or a folder's list of names, are on the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
