"""A page's text as shown in snippets, compressed page by page."""

import threading
from collections.abc import Sequence
from typing import NamedTuple, overload

import zstandard

from indexer.document import Section
from indexer.index.strings import END, join_strings


class StoredSection(NamedTuple):
    anchor: str
    heading: str
    text: str


class StoredText(NamedTuple):
    description: str
    sections: Sequence[StoredSection]


class _Codec(threading.local):
    def __init__(self) -> None:
        self.compress = zstandard.ZstdCompressor(level=1).compress
        self.decompress = zstandard.ZstdDecompressor().decompress


_codec = _Codec()


class _LazySections(Sequence[StoredSection]):
    """Decodes a section when it is read: a snippet needs one of perhaps hundreds."""

    def __init__(self, parts: list[bytes]) -> None:
        self._parts = parts
        self._firsts = range(1, len(parts) - 1, len(StoredSection._fields))

    def __len__(self) -> int:
        return len(self._firsts)

    @overload
    def __getitem__(self, which: int) -> StoredSection: ...
    @overload
    def __getitem__(self, which: slice) -> list[StoredSection]: ...
    def __getitem__(self, which: int | slice) -> StoredSection | list[StoredSection]:
        if isinstance(which, slice):
            return [self._decode(first) for first in self._firsts[which]]
        return self._decode(self._firsts[which])

    def _decode(self, first: int) -> StoredSection:
        anchor, heading, text = self._parts[first : first + 3]
        return StoredSection(anchor.decode(), heading.decode(), text.decode())


def compress_text(description: str, sections: Sequence[Section]) -> bytes:
    parts = [description]
    for section in sections:
        parts += section.anchor, section.heading, "".join([run.text for run in section.runs])
    return _codec.compress(join_strings(parts))


def decompress_text(data: memoryview) -> StoredText:
    parts = _codec.decompress(data).split(END)
    return StoredText(parts[0].decode(), _LazySections(parts))
