"""Whether a query is the name of a page, or of something that a page defines."""

import re
from typing import NamedTuple

from indexer import StoredText, name_key

_MAX_SECTIONS_COMPARED = 30
_NUMBERING = re.compile(r"(?:\w+ )??(?:[A-Z]|\d+)(?:\.\d+)*\.?\s|\W+")
_TITLE_PART = re.compile(r"\s[-–—|·]\s|:\s|\s?[(<]")
_AFTER_NAME = re.compile(r"[(\[=<]")
_WORD = re.compile(r"\w+")
_QUALIFIERS = (".", ":", "/", "#", "$")


class Naming(NamedTuple):
    """How well something bears the name. Namings compare, and a greater one is better."""

    same_case: bool
    same_brackets: bool  # both the query and the heading are calls, or neither is
    shallowness: int  # minus the number of qualifiers, such as the two of `os.path.join`


class Named(NamedTuple):
    naming: Naming
    section: int
    line: int  # 0 is the heading


class Name:
    """A query as a name. Case and separators only decide between things that bear it."""

    def __init__(self, typed: str) -> None:
        self.is_call = typed.endswith(")")
        self.text = typed.partition("(")[0].strip() if self.is_call else typed
        self._key = name_key(self.text)
        self._words = _WORD.findall(self.text)
        self._length = len(self._key.decode())

    def of_page(self, title: str, url: str) -> bool:
        """Whether it is the subject of the title, or both in the title and the file's name."""
        if not self._key or self._key not in name_key(title):
            return False
        subject = _TITLE_PART.split(title, maxsplit=1)[0]
        if self._key in (name_key(title), name_key(subject), name_key(_unnumbered(subject))):
            return True
        file_name = url.removesuffix("index.html").rstrip("/").rpartition("/")[2]
        return self._key == name_key((file_name.rpartition(".")[0] or file_name).split(".")[-1])

    def beyond(self, title: str) -> "Name | None":
        """What is left without the words that a title has: `add`, of `ArrayList add`."""
        if len(self._words) < 2:
            return None
        held = {*_WORD.findall(title.lower())}
        left = [word for word in self._words if word.lower() not in held]
        return Name(" ".join(left) + "()" * self.is_call) if len(left) < len(self._words) else None

    def in_page(self, stored: StoredText) -> Named | None:
        """The first of the headings and ids that bear it best."""
        sections, best = stored.sections, None
        for number in stored.sections_labelled(self._key, _MAX_SECTIONS_COMPARED):
            heading = sections.heading(number)
            namings = [(0, self._of_heading(heading))]
            for line, identifier in sections.anchors(number):
                namings.append((line, self._of_id(identifier, "" if line else heading)))
            for line, naming in namings:
                if naming and (best is None or naming > best.naming):
                    best = Named(naming, number, line)
        return best

    def _of_heading(self, heading: str) -> Naming | None:
        """`8.2. Name`, `-n, --name`, `module.name` and `int name(void)` all bear `name`."""
        names = _AFTER_NAME.split(heading, maxsplit=1)[0]
        for part in names.split(","):
            if (before := self._before(part := part.strip())) is None:
                continue
            is_called = heading.startswith("(", len(names)) and not names.endswith(" ")
            if (
                not _unnumbered(before)
                or before.endswith(_QUALIFIERS)
                or (is_called and before[-1] in " *&")
            ):
                return self._naming(part, before, heading)
        return None

    def _of_id(self, identifier: str, heading: str) -> Naming | None:
        """`module-json` bears `json`, but not the id made of the heading "Extending json"."""
        identifier = identifier.partition("(")[0]
        before = self._before(identifier)
        if before is None:
            return None
        if before.endswith("-") and (prefixes := before.strip("-").split("-")):
            if prefixes[-1].lower() in heading.lower() or len(prefixes) > 1 + bool(heading):
                return None
        elif before and not before.endswith(_QUALIFIERS):
            return None
        return self._naming(identifier, before, heading)

    def _naming(self, label: str, before: str, heading: str) -> Naming:
        depth = before.rpartition(" ")[2].count(".")
        return Naming(label.endswith(self.text), ("(" in heading) == self.is_call, -depth)

    def _before(self, label: str) -> str | None:
        """What stands before the name in a label that ends with it."""
        if label.endswith(self.text):
            return label[: len(label) - len(self.text)]
        if not name_key(label).endswith(self._key):
            return None
        start, left = len(label), self._length
        while left:
            start -= 1
            left -= label[start].isalnum() or not label[start].isascii()
        return label[:start]


def _unnumbered(heading: str) -> str:
    number = _NUMBERING.match(heading)
    return heading[number.end() :] if number else heading
