"""A page's text as shown in snippets.

It is a list of strings: the description, then each section's anchor, heading and text. A short
page is one Zstandard frame. A long one is several, after a table of where each ends, because a
snippet needs one section of perhaps hundreds.
"""

import struct
import threading
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple, overload

import zstandard

from indexer.document import Section
from indexer.index.strings import END, join_strings

BLOCK_LENGTH = 12_000  # characters, which a frame of several sections stays within
_CACHED_PAGES = 512


class StoredSection(NamedTuple):
    anchor: str
    heading: str
    text: str


class _Codec(threading.local):
    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=1).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_codec = _Codec()


class _Sections(Sequence[StoredSection]):
    """Unpacks a section when it is read."""

    def __init__(self, data: memoryview) -> None:
        self._data = data
        self._blocks: dict[int, list[bytes]] = {}
        self._read: dict[int, StoredSection] = {}
        # For each block and for the end: the first section's number and the first byte.
        self._firsts: Sequence[int]
        if data[:4] == zstandard.FRAME_HEADER:
            self._starts: Sequence[int] = (0, len(data))
            self._firsts = (0, len(self._block(0)) // 3)
        else:
            (rows,) = struct.unpack_from("<I", data)
            table = struct.unpack_from(f"<{2 * rows}I", data, 4)
            self._firsts, self._starts = table[:rows], table[rows:]

    def description(self) -> str:
        return self._block(0)[0].decode()

    def __len__(self) -> int:
        return self._firsts[-1]

    @overload
    def __getitem__(self, which: int) -> StoredSection: ...
    @overload
    def __getitem__(self, which: slice) -> list[StoredSection]: ...
    def __getitem__(self, which: int | slice) -> StoredSection | list[StoredSection]:
        numbers = range(len(self))
        if isinstance(which, slice):
            return [self._section(number) for number in numbers[which]]
        return self._section(numbers[which])

    def _section(self, number: int) -> StoredSection:
        if number not in self._read:
            block = bisect_right(self._firsts, number) - 1
            first = 3 * (number - self._firsts[block]) + (block == 0)
            anchor, heading, text = self._block(block)[first : first + 3]
            self._read[number] = StoredSection(anchor.decode(), heading.decode(), text.decode())
        return self._read[number]

    def _block(self, number: int) -> list[bytes]:
        if number not in self._blocks:
            frame = self._data[self._starts[number] : self._starts[number + 1]]
            self._blocks[number] = _codec.decompress(frame).split(END)
        return self._blocks[number]


class StoredText:
    def __init__(self, data: memoryview) -> None:
        self.sections = _Sections(data)

    @property
    def description(self) -> str:
        return self.sections.description()


def stored_texts(data: memoryview, starts: Sequence[int]) -> Callable[[int], StoredText]:
    """Reads a page's text by its number. Recent pages are cached, since long ones recur."""

    @lru_cache(_CACHED_PAGES)
    def read(page: int) -> StoredText:
        return StoredText(data[starts[page] : starts[page + 1]])

    return read


def compress_text(description: str, sections: Sequence[Section]) -> bytes:
    blocks = list(_blocks(description, sections))
    frames = [_codec.compress(join_strings(strings)) for strings in blocks]
    if len(frames) == 1:
        return frames[0]
    rows = len(frames) + 1
    firsts = accumulate((len(strings) // 3 for strings in blocks), initial=0)
    starts = accumulate(map(len, frames), initial=4 + 8 * rows)
    return b"".join([struct.pack(f"<{1 + 2 * rows}I", rows, *firsts, *starts), *frames])


def _blocks(description: str, sections: Sequence[Section]) -> Iterator[list[str]]:
    strings, length = [description], 0
    for section in sections:
        text = "".join([run.text for run in section.runs])
        if length and length + len(text) > BLOCK_LENGTH:
            yield strings
            strings, length = [], 0
        strings += section.anchor, section.heading, text
        length += len(section.heading) + len(text)
    yield strings
