"""What a build is told, and what it tells."""

from dataclasses import asdict, dataclass, field
from typing import Any

from indexer.reading.settings import ReadingSettings
from indexer.terms.analyser import AnalyserSettings


@dataclass(frozen=True)
class IndexSettings:
    analyser: AnalyserSettings = field(default_factory=AnalyserSettings)
    reading: ReadingSettings = field(default_factory=ReadingSettings)


@dataclass(frozen=True)
class BuildReport:
    generation: str
    pages: int
    reused: int  # pages that had not changed, and were not read again
    near_duplicates: int  # pages that collapse into another in results
    terms: int
    links: int
    languages: dict[str, int]  # pages in each
    unreadable: dict[str, str]  # the cause, by page id
    size: int  # bytes
    seconds: float

    def to_json(self) -> dict[str, Any]:
        return asdict(self)
