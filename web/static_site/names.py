"""Writes the table of the names that pages define, by which a hit opens at a definition.

ranker/present/names.py asks of a page whether it bears the query. Here, before any query, a page
lists all that it bears.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from web.static_site.passages import Passage
from web.static_site.pieces import Pieces, browser_order, first_keys, in_pieces

TOP, HEADING = -2, -1
"""Offsets that stand for the page as a whole, and for a passage's heading."""
_DEFINITION_BYTES = 25
_MAX_NAME_LENGTH = 60
_IN_TEXT = 9  # more remote than any number of qualifiers
_NUMBERING = re.compile(r"^(?:\w+ )??(?:[A-Z]|\d+)(?:\.\d+)*\.?\s")
_TITLE_PART = re.compile(r"\s[-–—|·]\s|:\s|\s?[(<]")
_AFTER_NAME = re.compile(r"[(\[=<]")
_QUALIFIER = re.compile(r"[.:/#$]+(?=[^\W\d])")
_DEFINING_LINE = re.compile(r"^([^\W\d][\w.-]+)(?:$| \(|: | [–—])", re.MULTILINE)


class Definition(NamedTuple):
    location: int  # of its passage
    offset: int
    name: str
    is_call: int
    remoteness: int  # of two that bear a name alike, the lower is opened


class Names:
    def __init__(self) -> None:
        self._by_key: dict[str, list[Definition]] = defaultdict(list)

    def add(self, start: int, title: str, passages: list[Passage]) -> None:
        subject = _NUMBERING.sub("", _TITLE_PART.split(title, maxsplit=1)[0])
        found = [Definition(start, TOP, name, 0, -1) for name in (title, subject)]
        found += [definition for passage in passages for definition in _definitions(passage)]
        best = {(d.name, d.is_call): d for d in sorted(found, key=lambda d: d.remoteness)[::-1]}
        for definition in best.values():
            key = "".join(filter(str.isalnum, definition.name.lower()))
            if 0 < len(key) <= _MAX_NAME_LENGTH and not key.isdigit():
                self._by_key[key].append(definition)

    def write(self, pieces: Pieces) -> dict[str, Any]:
        ordered = sorted(self._by_key, key=browser_order)
        runs = in_pieces(ordered, lambda key: _DEFINITION_BYTES * len(self._by_key[key]))
        return {
            "keys": first_keys((keys[0], keys[-1]) for keys in runs),
            "pieces": [pieces.add({key: self._by_key[key] for key in keys}) for keys in runs],
        }


def _definitions(passage: Passage) -> Iterator[Definition]:
    location, heading, text, anchors, is_first = passage
    is_call = int("(" in heading)
    for name, depth in _names_of_heading(heading) if is_first else ():
        yield Definition(location, HEADING, name, is_call, depth)
    for offset, id in anchors:
        if offset >= 0 or (offset == HEADING and is_first):
            for name, depth in _names_of_id(id, heading):
                yield Definition(location, offset, name, is_call if offset < 0 else 0, depth)
    for line in _DEFINING_LINE.finditer(text):
        yield Definition(location, line.start(), line[1], int(line[0].endswith("(")), _IN_TEXT)


def _names_of_heading(heading: str) -> Iterator[tuple[str, int]]:
    """`8.2. Name`, `-n, --name`, `module.name` and `int name(void)` all bear `name`."""
    names = _AFTER_NAME.split(_NUMBERING.sub("", heading), maxsplit=1)[0]
    is_called = f"{names}(" in heading and not names.endswith(" ")
    for part in names.split(","):
        yield from _endings(part.rpartition(" ")[2].lstrip("*&") if is_called else part.strip())


def _names_of_id(id: str, heading: str) -> Iterator[tuple[str, int]]:
    """`module-json` bears `json`, but not the id made of the heading "Extending json"."""
    name = id.partition("(")[0]
    yield from _endings(name)
    kind, _, rest = name.partition("-")
    if any(map(str.isalpha, rest)) and kind.lower() not in heading.lower():
        yield rest, 1


def _endings(name: str) -> Iterator[tuple[str, int]]:
    """`os.path.join`, `path.join` and `join`, each with the number of qualifiers that it lacks."""
    starts = [0, *(qualifier.end() for qualifier in _QUALIFIER.finditer(name))]
    return ((name[start:], depth) for depth, start in enumerate(starts))
