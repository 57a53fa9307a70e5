"""Pieces: small compressed files that are named by their content. js/pieces.js reads them."""

import gzip
import hashlib
import json
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import isqrt
from os.path import commonprefix
from pathlib import Path
from typing import TypeVar

import numpy as np

FOLDER = "pieces"
_NAME_LENGTH = 12
_SMALLEST_PIECE = 4000
_Item = TypeVar("_Item")


class Pieces:
    """Adds to the pieces of an earlier export, which keeps working until `prune`."""

    def __init__(self, export: Path) -> None:
        self._folder = export / FOLDER
        self._folder.mkdir(exist_ok=True)
        self._written: set[str] = set()

    def add(self, header: object, numbers: bytes = b"") -> str:
        """A line of JSON and then varints, in gzip. Gives the piece's name."""
        line = json.dumps(header, ensure_ascii=False, separators=(",", ":"))
        content = line.encode(errors="replace") + b"\n" + numbers
        name = _name_of(content)
        # A host may take `.gz` for an encoding of another file, so the name does not say it.
        replace_file(self._folder / f"{name}.bin", gzip.compress(content, 6, mtime=0))
        self._written.add(f"{name}.bin")
        return name

    def add_folder(self, files: Mapping[str, str]) -> str:
        """Modules that import each other, under one name for them all."""
        name = _name_of(json.dumps(files, sort_keys=True).encode())
        (self._folder / name).mkdir(exist_ok=True)
        for file, text in files.items():
            replace_file(self._folder / name / file, text.encode())
        self._written.add(name)
        return name

    def prune(self) -> None:
        """Earlier pieces may hold pages that are hidden or gone by now."""
        for path in self._folder.iterdir():
            if path.name not in self._written:
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def replace_file(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.draft")
    draft.write_bytes(content)
    draft.replace(path)


def in_pieces(items: Sequence[_Item], size_of: Callable[[_Item], int]) -> list[list[_Item]]:
    return [*batches(items, size_of, piece_size(sum(map(size_of, items))))]


def piece_size(total: int) -> int:
    """For a table of so many bytes. Smaller pieces waste less, but their list grows longer."""
    return max(4 * isqrt(total), _SMALLEST_PIECE)


def batches(
    items: Iterable[_Item], size_of: Callable[[_Item], int], limit: int
) -> Iterator[list[_Item]]:
    """Runs of items that stay within a size. A larger item stands alone."""
    batch: list[_Item] = []
    size = 0
    for item in items:
        own = size_of(item)
        if batch and size + own > limit:
            yield batch
            batch, size = [], 0
        batch.append(item)
        size += own
    if batch:
        yield batch


def browser_order(key: str) -> bytes:
    """JavaScript compares strings by their UTF-16 units."""
    return key.encode("utf-16-be", "replace")


def first_keys(ranges: Iterable[tuple[str, str]]) -> list[str]:
    """For pieces with these first and last keys, the shortest key at which each may start."""
    return [
        first[: len(commonprefix([before, first])) + 1] if before else ""  # noqa: RUF071
        for (_, before), (first, _) in pairwise([("", ""), *ranges])
    ]


def varint_rows(rows: np.ndarray, numbers: np.ndarray, count: int) -> list[bytes]:
    """The numbers of each of `count` rows, seven bits to a byte. `rows` ascend."""
    numbers = numbers.astype(np.int64)
    sizes = 1 + np.searchsorted(1 << np.arange(7, 63, 7), numbers, "right")
    starts = np.concatenate([[0], sizes.cumsum()])
    nth = np.arange(starts[-1]) - np.repeat(starts[:-1], sizes)
    encoded = (np.repeat(numbers, sizes) >> 7 * nth & 127 | 128).astype(np.uint8)
    encoded[starts[1:] - 1] &= 127
    data, edges = encoded.tobytes(), starts[np.searchsorted(rows, np.arange(count + 1))]
    return [data[start:end] for start, end in pairwise(edges.tolist())]


def gaps_in_rows(rows: np.ndarray, ascending: np.ndarray) -> np.ndarray:
    """Each number less the one before it in its row."""
    return np.where(np.diff(rows, prepend=-1) > 0, ascending, np.diff(ascending, prepend=0))


def _name_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_NAME_LENGTH]
