"""Tables of strings in flat arrays: by number, and for sorted tables also by value."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from zlib import crc32

import numpy as np
from xxhash import xxh3_64_intdigest

from indexer.index.arrays import Arrays

END = b"\xff"  # follows each string; UTF-8 never holds this byte


def encode(text: str) -> bytes:
    return text.encode(errors="replace")


def encode_all(strings: Collection[str]) -> list[bytes]:
    try:
        return [*map(str.encode, strings)]
    except UnicodeEncodeError:  # half of a surrogate pair
        return [*map(encode, strings)]


def join_strings(strings: Collection[str]) -> bytes:
    return END.join([*encode_all(strings), b""])


def split_strings(data: bytes | memoryview) -> list[str]:
    return str(data, "utf-8", "surrogateescape").split("\udcff")[:-1]


class Strings:
    """Strings by number."""

    def __init__(self, arrays: Arrays, name: str) -> None:
        # A memoryview gives single items several times faster than an array does.
        self._data = arrays[name].data
        self._starts = arrays[f"{name}.starts"].data

    def __len__(self) -> int:
        return len(self._starts) - 1

    def key(self, number: int) -> str:
        return str(self._data[self._starts[number] : self._starts[number + 1] - 1], "utf-8")

    def keys(self, numbers: range) -> list[str]:
        """The strings of consecutive numbers."""
        if not numbers:
            return []
        return split_strings(self._data[self._starts[numbers.start] : self._starts[numbers.stop]])

    def filled(self) -> list[int]:
        """The numbers of the strings that are not empty."""
        numbers: list[int] = np.flatnonzero(np.diff(self._starts) > len(END)).tolist()
        return numbers

    def encoded(self, number: int) -> bytes:
        return bytes(self._data[self._starts[number] : self._starts[number + 1] - 1])

    def count_below(self, encoded: bytes) -> int:
        """In a sorted table, the number of strings that sort before this one."""
        return bisect_left(range(len(self)), encoded, key=self.encoded)


class Dictionary(Strings):
    """Distinct strings in code point order, with a hash table from string to number."""

    def __init__(self, arrays: Arrays, name: str) -> None:
        super().__init__(arrays, name)
        self._buckets = arrays[f"{name}.buckets"].data
        self._members = arrays[f"{name}.members"].data
        self._bucket_count = len(self._buckets) - 1

    def find(self, key: str) -> int:
        """The number of a string, or -1."""
        encoded = key.encode("utf-8", "replace")
        bucket = crc32(encoded) % self._bucket_count
        starts, size = self._starts, len(encoded)
        for member in range(self._buckets[bucket], self._buckets[bucket + 1]):
            number = self._members[member]
            start = starts[number]
            if (
                starts[number + 1] - start == size + 1
                and self._data[start : start + size] == encoded
            ):
                return number
        return -1

    def prefix_range(self, prefix: str) -> range:
        encoded = encode(prefix)
        return range(self.count_below(encoded), self.count_below(encoded + END))


def dictionary_hashes(data: bytes) -> np.ndarray:
    """The hash by which a `Dictionary` finds each of the joined strings."""
    return np.fromiter(map(crc32, data.split(END)[:-1]), np.uint32)


def string_starts(data: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.flatnonzero(data == END[0]) + 1])


def string_arrays(name: str, strings: Sequence[str]) -> dict[str, np.ndarray]:
    """The arrays from which `Strings(arrays, name)` reads these strings."""
    data = np.frombuffer(join_strings(strings), np.uint8)
    return {name: data, f"{name}.starts": string_starts(data)}


def hash_strings(strings: Iterable[str]) -> np.ndarray:
    return np.fromiter(map(xxh3_64_intdigest, encode_all(list(strings))), np.uint64)
