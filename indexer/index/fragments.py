"""Finds a place in a page by its name: its id, its heading, or the text of the links to it."""

from collections.abc import Iterable, Sequence
from zlib import crc32

import numpy as np

from indexer.document import Link
from indexer.index.arrays import Arrays
from indexer.index.strings import END, encode

LABEL_END = b"\0"
_LABEL_ENDS = b"\0(,[=<"  # what follows the name in `f(x)`, `-v, --verbose` or `size=10`
_SEPARATORS = bytes(code for code in range(128) if not chr(code).isalnum())
_INNER_SEPARATORS = _SEPARATORS.translate(None, _LABEL_ENDS)
_FOLD_LABELS = bytes(0 if code in _LABEL_ENDS else code for code in range(256)).lower()
_MAX_NAME_LENGTH = 60


def name_key(name: str) -> bytes:
    """The same for `work_mem`, `WORK-MEM` and `work mem()`."""
    return encode(name).translate(None, _SEPARATORS).lower()


def outline_of(anchors: Sequence[bytes], headings: Sequence[bytes]) -> bytes:
    """The `name_key`s of each section's ids and of the parts of its heading, then `END`."""
    labels = map(LABEL_END.join, zip(anchors, headings, strict=True))
    return (LABEL_END + END).join([*labels, b""]).translate(_FOLD_LABELS, _INNER_SEPARATORS)


def anchor_hash(anchor: str) -> int:
    return crc32(encode(anchor))


def named_fragments(links: Iterable[Link]) -> list[tuple[str, int]]:
    """The target of each link that names a place otherwise than its id does, and the two hashes."""
    found = set()
    for target, fragment, text, in_content in links:
        if fragment and in_content and text.partition("(")[0] not in fragment:
            key = name_key(text)
            if 0 < len(key) <= _MAX_NAME_LENGTH and not name_key(fragment).endswith(key):
                found.add((target, crc32(key) << 32 | anchor_hash(fragment)))
    return sorted(found)


class LinkedFragments:
    """For a page and a link text, the fragment that most such links have. Format 1 has none."""

    def __init__(self, arrays: Arrays) -> None:
        self._keys = arrays.get("fragments.key", np.zeros(0, np.uint64))
        self._anchors = arrays.get("fragments.anchor", np.zeros(0, np.uint32))

    def named(self, text: str, pages: Sequence[int]) -> dict[int, int]:
        """The `anchor_hash` for each of the pages that links with this text point into."""
        if not len(self._keys):
            return {}
        name = crc32(name_key(text))
        keys = np.array([page << 32 | name for page in pages], np.uint64)
        rows = self._keys.searchsorted(keys)
        found = (self._keys.take(rows, mode="clip") == keys).nonzero()[0].tolist()
        return {pages[row]: int(self._anchors[rows[row]]) for row in found}
