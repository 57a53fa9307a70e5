"""A page's text, from which its hits get their snippets and the places that they open at.

It is a list of strings in one Zstandard frame: the description, then each section's anchors,
heading and text. The anchors are the section's own, then the line and the id of each within it,
each after a NUL, which the HTML parser never lets into an id.

Format 1 kept a long page in several frames, after a table of where each ends.
"""

import struct
import threading
from collections import OrderedDict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import add
from typing import NamedTuple, overload

import zstandard

from indexer.document import Section
from indexer.index.fragments import LABEL_END, outline_of
from indexer.index.strings import END, encode, join_strings

CACHE_BYTES = 64 << 20
_COPIES = 3  # the UTF-8, and the decoded text at two bytes a character
_BYTES_PER_SECTION = 500  # what Python needs for the objects around the text
_BYTES_PER_PAGE = 2000


class StoredSection(NamedTuple):
    anchor: str
    heading: str
    text: str


class _Codec(threading.local):
    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=1).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_codec = _Codec()


class _Decoded(dict[int, str]):
    """Decodes a string when it is first read."""

    def __init__(self, strings: list[bytes]) -> None:
        self._strings = strings

    def __missing__(self, number: int) -> str:
        string = self[number] = self._strings[number].decode()
        return string


class _Sections(Sequence[StoredSection]):
    """`anchor`, `heading` and `text` give one part of a section, by its number."""

    def __init__(self, labels: list[bytes], headings: list[bytes], texts: list[bytes]) -> None:
        self._labels = labels
        anchors = [label.partition(b"\0")[0] for label in labels]
        self.anchor = _Decoded(anchors).__getitem__
        self.heading = _Decoded(headings).__getitem__
        self.text = _Decoded(texts).__getitem__
        self._anchors = anchors
        self._passed = [0, *accumulate(map(add, map(len, headings), map(len, texts)))]

    def __len__(self) -> int:
        return len(self._labels)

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

    def inner_anchors(self, number: int) -> tuple[list[int], list[str]]:
        """The lines and the ids of a section's `InnerAnchor`s. Format 1 has none."""
        label = self._labels[number]
        if b"\0" not in label:
            return [], []
        entries = [entry.partition(" ") for entry in label.decode().split("\0")[1:]]
        return [int(entry[0]) for entry in entries], [entry[2] for entry in entries]

    def start(self, number: int) -> int:
        """The bytes of headings and text that stand before a section."""
        return self._passed[number]

    def anchor_start(self, number: int) -> int:
        """The `start` of where a section's anchor leads. A heading with no id has a higher one's."""
        anchor = self._anchors[number]
        return self._passed[self._anchors.index(anchor)] if anchor else 0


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
            if text := self._cached.get(page):
                self._cached.move_to_end(page)
                return text
        text = StoredText(self._data[self._starts[page] : self._starts[page + 1]])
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


stored_texts = StoredTexts
