"""A page's text, from which its hits get their snippets and the places that they open at.

It is a list of strings in one Zstandard frame: the description, then each section's anchors,
heading and text. The anchors are the section's own, then the line and the id of each within it,
each after a NUL, which the HTML parser never lets into an id.

Format 1 kept a long page in several frames, after a table of where each ends.
"""

import struct
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from operator import add
from typing import NamedTuple, TypeVar, overload

import zstandard

from indexer.document import InnerAnchor, Section
from indexer.index.arrays import DamagedIndexError
from indexer.index.fragments import LABEL_END, outline_of
from indexer.index.strings import END, encode, join_strings

CACHE_BYTES = 64 << 20
_COPIES = 3  # the UTF-8, and the decoded text at two bytes a character
_BYTES_PER_SECTION = 500  # what Python needs for the objects around the text
_BYTES_PER_PAGE = 2000
_Part = TypeVar("_Part")


class StoredSection(NamedTuple):
    anchor: str
    heading: str
    text: str


class _Codec(threading.local):
    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=1).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_codec = _Codec()


class _Read(dict[int, _Part]):
    """Reads a part of a section when it is first asked for."""

    def __init__(self, stored: list[bytes], read: Callable[[bytes], _Part]) -> None:
        self._stored, self._read = stored, read

    def __missing__(self, number: int) -> _Part:
        part = self[number] = self._read(self._stored[number])
        return part


def _read_anchors(label: bytes) -> list[InnerAnchor]:
    own, *inner = label.decode().split("\0")
    entries = [entry.partition(" ") for entry in inner]
    return [InnerAnchor(0, own), *[InnerAnchor(int(line), name) for line, _, name in entries]]


class _Sections(Sequence[StoredSection]):
    """`anchors`, `heading` and `text` give one part of a section, by its number.

    The anchors are the section's own, which may be empty, and then those within it.
    """

    def __init__(self, labels: list[bytes], headings: list[bytes], texts: list[bytes]) -> None:
        self.anchors = _Read(labels, _read_anchors).__getitem__
        self.heading = _Read(headings, bytes.decode).__getitem__
        self.text = _Read(texts, bytes.decode).__getitem__
        self._anchors = [label.partition(b"\0")[0] for label in labels]
        self._passed = [0, *accumulate(map(add, map(len, headings), map(len, texts)))]
        # Read backwards, so that the first section with an anchor is the one that stays.
        self._anchor_starts = dict(zip(self._anchors[::-1], self._passed[-2::-1], strict=True))
        self._anchor_starts[b""] = 0

    def __len__(self) -> int:
        return len(self._anchors)

    @overload
    def __getitem__(self, which: int) -> StoredSection: ...
    @overload
    def __getitem__(self, which: slice) -> list[StoredSection]: ...
    def __getitem__(self, which: int | slice) -> StoredSection | list[StoredSection]:
        numbers = range(len(self))
        if isinstance(which, slice):
            return [self[number] for number in numbers[which]]
        number = numbers[which]
        return StoredSection(self.anchor(number), self.heading(number), self.text(number))

    def anchor(self, number: int) -> str:
        """The section's own, without reading those within it."""
        return self._anchors[number].decode()

    def start(self, number: int) -> int:
        """The bytes of headings and text that stand before a section."""
        return self._passed[number]

    def anchor_start(self, number: int) -> int:
        """The `start` to which a section's anchor leads: it may be a higher heading's."""
        return self._anchor_starts[self._anchors[number]]


class StoredText:
    def __init__(self, data: memoryview) -> None:
        whole = b"".join(map(_codec.decompress, _frames(data)))
        description, *strings, _ = whole.split(END)
        labels, headings, self._texts = strings[::3], strings[1::3], strings[2::3]
        self.description = description.decode()
        self.sections = _Sections(labels, headings, self._texts)
        self._outline = outline_of(labels, headings)
        overhead = _BYTES_PER_PAGE + _BYTES_PER_SECTION * len(labels)
        self.size = _COPIES * len(whole) + len(self._outline) + overhead
        """The bytes of memory that it takes once all of it has been read."""

    def sections_labelled(self, key: bytes, limit: int) -> list[int]:
        """The sections in which the `name_key` of an id, or of a part of the heading, ends so."""
        outline, wanted = self._outline, key + LABEL_END
        found: list[int] = []
        number = passed = 0
        while key and len(found) < limit and (at := outline.find(wanted, passed)) >= 0:
            number += outline.count(END, passed, at)
            found.append(number)
            passed = outline.find(END, at)
        return found

    def occurs_before(self, section: int, phrase: str, offset: int) -> bool:
        """Whether the text of the page has a phrase before an offset in one of its sections."""
        if self.sections.text(section).find(phrase, 0, offset + len(phrase) - 1) >= 0:
            return True
        return encode(phrase) in END.join(self._texts[:section])


class StoredTexts:
    """Reads a page's text by its number. Recent pages are cached, since long ones recur."""

    def __init__(
        self, data: memoryview, starts: Sequence[int], cache_bytes: int = CACHE_BYTES
    ) -> None:
        self._data, self._starts = data, starts
        self._cached: OrderedDict[int, StoredText] = OrderedDict()
        self._room = cache_bytes
        self._lock = threading.Lock()

    def __call__(self, page: int) -> StoredText:
        with self._lock:
            if page in self._cached:
                self._cached.move_to_end(page)
                return self._cached[page]
        try:
            text = StoredText(self._data[self._starts[page] : self._starts[page + 1]])
        except (zstandard.ZstdError, struct.error, ValueError, MemoryError) as error:
            raise DamagedIndexError(
                "The index is damaged: a page's text cannot be read. "
                "Run `linkvane index` to build it again."
            ) from error
        with self._lock:
            if self._cached.setdefault(page, text) is text:
                self._room -= text.size
            while self._room < 0:
                self._room += self._cached.popitem(last=False)[1].size
        return text


def _frames(data: memoryview) -> list[memoryview]:
    if data[:4] == zstandard.FRAME_HEADER:
        return [data]
    (rows,) = struct.unpack_from("<I", data)
    starts = struct.unpack_from(f"<{rows}I", data, 4 + 4 * rows)
    return [data[start:end] for start, end in pairwise(starts)]


def compress_text(description: str, sections: Sequence[Section]) -> bytes:
    strings = [description]
    for section in sections:
        anchors = section.anchor.replace("\0", "")
        if inner := section.inner_anchors:
            anchors += "".join([f"\0{line} {name}" for line, name in inner])
        strings += anchors, section.heading, "".join([run.text for run in section.runs])
    return _codec.compress(join_strings(strings))
