"""A folder of raw array files and the manifest that describes them.

Each file is an array's bytes followed by their checksum. The manifest repeats the checksum, so
a file that is still being copied is recognised by its size and last bytes, without reading it.
"""

import json
import math
import mmap
from collections.abc import Collection, Iterator, Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypedDict

import numpy as np
import xxhash
import zstandard

from crawler import LinkvaneError

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
CHECKSUM_BYTES = 8
_WORTH_MAPPING = 1 << 16
"""A smaller file is read instead, because each mapping holds a file descriptor."""

Arrays: TypeAlias = Mapping[str, np.ndarray]


class DamagedIndexError(LinkvaneError):
    """Files of an index are missing, cut short or altered."""


class ArrayEntry(NamedTuple):
    dtype: str
    shape: tuple[int, ...]
    checksum: str
    compressed_size: int = 0  # of one Zstandard frame; 0 for an array that is stored as it is

    @property
    def size(self) -> int:
        return self.compressed_size or math.prod(self.shape) * np.dtype(self.dtype).itemsize


class Facts(TypedDict, total=False):
    """What a manifest records besides the arrays."""

    analyser: dict[str, Any]  # the arguments of `AnalyserSettings`
    analyser_version: int
    built: int
    used_login: bool
    # The names behind the numbers in `pages.language` and its like.
    language: list[str]
    kind: list[str]
    site: list[str]
    source: list[str]
    role: list[str]  # format 1 has none of these three
    version: list[str]
    guesses: list[str]
    code: str  # only in a build's cache: the digest of the code that wrote it


def array_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.bin"


def manifest_checksum(content: Mapping[str, object]) -> str:
    return xxhash.xxh3_64_hexdigest(json.dumps(content, sort_keys=True).encode())


class ArrayFolder(Mapping[str, np.ndarray]):
    """Read-only arrays by name. All are mapped at once, so deleting the folder does no harm."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.facts, self._entries = _read_manifest(path)
        self._maps = {
            name: _map_whole(array_path(path, name), entry) for name, entry in self._entries.items()
        }
        self._arrays: dict[str, np.ndarray] = {}
        self.sizes = {name: entry.size for name, entry in self._entries.items()}
        """The bytes that each array takes on disk."""

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._arrays:
            entry = self._entries[name]
            data = memoryview(self._maps[name])[: entry.size]
            if entry.compressed_size:
                if self._is_altered(name):
                    raise DamagedIndexError(
                        f"The index in {self.path.parent} is damaged: {name}.bin does not match "
                        "its checksum. Run `linkvane index` to build it again."
                    )
                data = memoryview(zstandard.decompress(data))
            self._arrays[name] = np.frombuffer(data, entry.dtype).reshape(entry.shape)
        return self._arrays[name]

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def altered(self, but: Collection[str] = ()) -> list[str]:
        """Read every file, and name those that do not match their checksum."""
        names = (name for name in self._entries if name not in but and self._is_altered(name))
        return [array_path(self.path, name).name for name in names]

    def _is_altered(self, name: str) -> bool:
        entry, mapped = self._entries[name], self._maps[name]
        checksum = xxhash.xxh3_64_hexdigest(memoryview(mapped)[: entry.size])
        release(mapped)
        return checksum != entry.checksum

    def verify(self, max_bytes: int) -> None:
        """Raise `DamagedIndexError` if a file is altered. Small files come first, up to a total."""
        names = sorted(self._entries, key=lambda name: self._entries[name].size)
        totals = accumulate(self._entries[name].size for name in names)
        beyond = [name for name, total in zip(names, totals, strict=True) if total > max_bytes]
        if altered := self.altered(but=beyond):
            raise DamagedIndexError(f"{altered[0]} does not match its checksum")

    def release(self) -> None:
        for mapped in self._maps.values():
            release(mapped)


def release(mapped: mmap.mmap | bytes) -> None:
    """Stop counting what was read of a file as this process's memory. It stays readable."""
    if isinstance(mapped, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        mapped.madvise(mmap.MADV_DONTNEED)


def _read_manifest(folder: Path) -> tuple[Facts, dict[str, ArrayEntry]]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        version = manifest["format"]
    except (FileNotFoundError, NotADirectoryError):
        raise DamagedIndexError(f"{MANIFEST} is missing") from None
    except (ValueError, KeyError, TypeError):
        raise DamagedIndexError(f"{MANIFEST} cannot be read") from None
    if version not in range(1, FORMAT_VERSION + 1):
        raise LinkvaneError(
            f"The index in {folder.parent} has format {version!r}, and this linkvane reads formats "
            f"1 to {FORMAT_VERSION}. Upgrade linkvane, or run `linkvane index` to build it again."
        )
    if manifest.pop("checksum", None) != manifest_checksum(manifest):
        raise DamagedIndexError(f"{MANIFEST} does not match its checksum")
    entries = {name: ArrayEntry(*entry) for name, entry in manifest["arrays"].items()}
    return manifest["facts"], entries


def _map_whole(path: Path, entry: ArrayEntry) -> mmap.mmap | bytes:
    try:
        with path.open("rb") as file:
            mapped: mmap.mmap | bytes = file.read(_WORTH_MAPPING)
            if len(mapped) == _WORTH_MAPPING:
                mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except FileNotFoundError:
        raise DamagedIndexError(f"{path.name} is missing") from None
    if not mapped:
        raise DamagedIndexError(f"{path.name} is empty")
    if len(mapped) != entry.size + CHECKSUM_BYTES or mapped[entry.size :].hex() != entry.checksum:
        raise DamagedIndexError(f"{path.name} is incomplete")
    return mapped
