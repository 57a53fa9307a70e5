"""Progress on standard error: a bar on a terminal, an occasional line in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from crawler import Progress
from linkvane.terminal.output import inert, tell

if TYPE_CHECKING:
    import rich.progress

SECONDS_BETWEEN_LINES = 3.0


@contextmanager
def shown_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    bar = _Bar()
    try:
        yield bar
    finally:
        bar.close()


def _count(done: int, total: int | None) -> str:
    if total is None:
        return f"{done:,}" if done else ""
    return f"{done:,} of {total:,}"


class _Lines:
    def __init__(self) -> None:
        self._next_line = 0.0

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() >= self._next_line:
            self._next_line = time.monotonic() + SECONDS_BETWEEN_LINES
            tell(f"{stage}: {_count(done, total)}".removesuffix(": "))


class _Bar:
    """Appears with the first report, so that work with nothing to report does not load rich."""

    def __init__(self) -> None:
        self._display: rich.progress.Progress | None = None
        self._stage = ""

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        display = self._display = self._display or _start_display()
        if stage != self._stage:
            for task in display.task_ids:
                display.remove_task(task)
            display.add_task(inert(stage), total=total, count="")
            self._stage = stage
        display.update(display.task_ids[0], completed=done, total=total, count=_count(done, total))

    def close(self) -> None:
        if self._display:
            self._display.stop()


def _start_display() -> "rich.progress.Progress":
    from rich import console, progress

    display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TextColumn("{task.fields[count]}"),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    display.start()
    return display
