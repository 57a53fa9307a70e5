"""What a crawl or an import did."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass
class Report:
    stored: int = 0
    unchanged: int = 0
    removed: int = 0
    skipped: dict[str, int] = field(default_factory=dict)
    failed: dict[str, int] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def __add__(self, other: "Report") -> "Report":
        return Report(
            self.stored + other.stored,
            self.unchanged + other.unchanged,
            self.removed + other.removed,
            dict(Counter(self.skipped) + Counter(other.skipped)),
            dict(Counter(self.failed) + Counter(other.failed)),
            list(dict.fromkeys(self.notices + other.notices)),
        )

    def to_json(self) -> dict[str, Any]:
        return asdict(self)
