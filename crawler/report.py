"""What a crawl or an import reports: its progress on the way, and its counts at the end."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, TypeAlias

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Called with the stage's name, the units done, and the units in all where that is known."""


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


def no_progress(stage: str, done: int, total: int | None) -> None:
    """The `Progress` of work that nobody watches."""
