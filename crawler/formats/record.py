"""A page that arrived as fields rather than as a file, and its form in the store."""

import json
from dataclasses import dataclass, field
from typing import NamedTuple, Self


class RecordLink(NamedTuple):
    target: str  # another page's id or URL
    text: str = ""


@dataclass
class Record:
    title: str = ""
    text: str = ""
    description: str = ""
    language: str = ""
    date: int | None = None
    links: list[RecordLink] = field(default_factory=list)

    def to_bytes(self) -> bytes:
        # JSON can spell half a surrogate pair, which is no character and has no UTF-8.
        return json.dumps(vars(self), ensure_ascii=False).encode("utf-8", "replace")

    @classmethod
    def from_bytes(cls, body: bytes) -> Self:
        fields = json.loads(body)
        return cls(**fields | {"links": [RecordLink(*link) for link in fields["links"]]})
