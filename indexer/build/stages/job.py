"""What all the steps of one build share."""

from dataclasses import dataclass

from crawler import Progress
from indexer.build.files.previous import Previous
from indexer.build.files.writer import ArrayWriter
from indexer.build.settings import IndexSettings
from indexer.build.workers.workers import Workers


@dataclass(frozen=True)
class Job:
    settings: IndexSettings
    previous: Previous
    index: ArrayWriter  # the new generation
    notes: ArrayWriter  # what only builds need, this one and the next
    workers: Workers
    progress: Progress
