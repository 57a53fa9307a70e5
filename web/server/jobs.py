"""Crawl and index in the background, one job at a time.

The job's state is a file, so that any server process can start a job and all of them can show it.
"""

import json
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock

from crawler import LinkvaneError, Progress

SECONDS_BETWEEN_SAVES = 0.2

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class OwnerActions:
    """The work that the owner can start. `linkvane` supplies it, with the owner's settings."""

    known_sites: Callable[[], list[str]]
    crawl: Callable[[str, Progress], object]
    index: Callable[[Progress], object]


@dataclass
class Job:
    sites: list[str]  # none: all that have been crawled before
    state: Literal["waiting", "running", "done", "failed"] = "waiting"
    stage: str = ""
    done: int = 0
    total: int | None = None
    errors: list[str] = field(default_factory=list)
    updated: float = 0.0

    @property
    def active(self) -> bool:
        return self.state in ("waiting", "running")

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "updated"}


class Jobs:
    def __init__(self, folder: Path, actions: OwnerActions) -> None:
        self._path = folder / "job.json"
        self._stop_sign = folder / "job.stop"
        self._actions = actions

    def latest(self) -> Job | None:
        try:
            return Job(**json.loads(self._path.read_bytes()))
        except FileNotFoundError:
            return None

    def submit(self, sites: Sequence[str] = ()) -> bool:
        """Queue a job, unless one is under way."""
        with FileLock(self._path.with_suffix(".lock")):
            latest = self.latest()
            if latest and latest.active:
                return False
            self._stop_sign.unlink(missing_ok=True)
            self._save(Job(list(sites)))
        return True

    def ask_to_stop(self) -> None:
        self._stop_sign.touch()

    def should_stop(self) -> bool:
        return self._stop_sign.exists()

    def begin(self, job: Job) -> None:
        job.state = "running"
        self._save(job)

    def run(self, job: Job) -> None:
        """A site that fails keeps its old pages, and does not hold up the others."""

        def progress(stage: str, done: int, total: int | None) -> None:
            due = stage != job.stage or time.time() - job.updated > SECONDS_BETWEEN_SAVES
            job.stage, job.done, job.total = stage, done, total
            if due:
                self._save(job)

        with _noting_failure(job):
            job.sites = job.sites or self._actions.known_sites()
        for site in job.sites:
            with _noting_failure(job):
                self._actions.crawl(site, progress)
        if len(job.errors) < max(len(job.sites), 1):
            with _noting_failure(job):
                self._actions.index(progress)
        job.state = "failed" if job.errors else "done"
        self._save(job)

    def abandon(self) -> None:
        """Close the books on a job whose process has died or was stopped."""
        job = self.latest()
        if job and job.state == "running":
            job.state = "failed"
            job.errors.append("The job stopped part-way. Start it again: it will continue.")
            self._save(job)

    def _save(self, job: Job) -> None:
        job.updated = time.time()
        draft = self._path.with_suffix(".draft")
        draft.write_text(json.dumps(asdict(job)))
        draft.replace(self._path)


@contextmanager
def _noting_failure(job: Job) -> Iterator[None]:
    try:
        yield
    except (LinkvaneError, OSError) as error:
        log.warning("%s", error)
        job.errors.append(str(error))
