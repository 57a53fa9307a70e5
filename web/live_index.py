"""The published index, followed from one generation to the next."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path

from crawler import LinkvaneError
from indexer import current_generation
from ranker import Searcher

POLL_SECONDS = 0.05
RETRY_SECONDS = 1.0

log = logging.getLogger(__name__)


class LiveIndex:
    """One request opens a new generation while the others go on with the old one.

    A generation that cannot be opened, such as one that is still being copied, is tried again
    later, and meanwhile the old one answers.
    """

    def __init__(self, data_folder: Path, open_searcher: Callable[[], Searcher]) -> None:
        self._problem: str | None = None
        self._data_folder = data_folder
        self._open_searcher = open_searcher
        self._searcher: Searcher | None = None
        self._opening = threading.Lock()
        self._next_poll = 0.0

    def searcher(self) -> Searcher | None:
        if time.monotonic() >= self._next_poll:
            try:
                self._follow()
                if self._searcher:
                    self._next_poll = time.monotonic() + POLL_SECONDS
            except (LinkvaneError, OSError, ValueError) as error:
                self._next_poll = time.monotonic() + RETRY_SECONDS
                if str(error) != self._problem:
                    log.warning("The published index cannot be opened yet: %s", error)
                self._problem = str(error)
        return self._searcher

    def _follow(self) -> None:
        published = current_generation(self._data_folder)
        if self._has(published) or not self._opening.acquire(blocking=self._searcher is None):
            return
        try:
            if not self._has(published):
                searcher = self._open_searcher()
                searcher.warm_up()
                self._searcher, self._problem = searcher, None
        finally:
            self._opening.release()

    def _has(self, generation: str | None) -> bool:
        if generation is None:
            return True
        return self._searcher is not None and self._searcher.index.generation == generation
