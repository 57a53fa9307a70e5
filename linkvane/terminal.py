"""Prints results on standard output, and notices and progress on standard error.

Text from pages and users passes through here, so that it cannot drive the terminal.
"""

import io
import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import click

from crawler import Progress

if TYPE_CHECKING:
    import rich.progress

SECONDS_BETWEEN_PROGRESS_LINES = 3.0

# C0 and C1 controls, and the characters that reverse the direction of the text after them.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class _HasJson(Protocol):
    def to_json(self) -> object: ...


Result = TypeVar("Result", bound=_HasJson)


def prepare_streams() -> None:
    """Make printing safe where a stream is closed, or its encoding lacks a character."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115, PTH123
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def sanitised(text: str) -> str:
    """One line of text that a terminal shows and does not obey."""
    return _CONTROLS.sub(lambda control: " " if control[0].isspace() else "\ufffd", text)


def styled(text: str, **style: Any) -> str:
    """Sanitised text, in a style where standard output is a terminal that wants one."""
    plain = os.environ.get("NO_COLOR") or not sys.stdout.isatty()
    return sanitised(text) if plain else click.style(sanitised(text), **style)


def wrapped(text: str, indent: str) -> str:
    """Styled text as an indented paragraph on a terminal, and as one line for a program."""
    if not sys.stdout.isatty():
        return indent + text
    return click.wrap_text(text, os.get_terminal_size().columns or 80, indent, indent)


def show(*lines: str) -> None:
    """Print lines of a result."""
    for line in lines:
        print(sanitised(line))


def show_json(result: object) -> None:
    print(json.dumps(result))


def show_result(result: Result, show_text: Callable[[Result], None], as_json: bool) -> None:
    if as_json:
        show_json(result.to_json())
    else:
        show_text(result)


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]], *, text: int = 1) -> None:
    """Print columns of numbers, aligned right, and after them `text` columns aligned left."""
    cells = [list(header), *([sanitised(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    first_text = len(header) - text
    for number, row in enumerate(cells):
        line = "  ".join(
            cell.rjust(width) if column < first_text else cell.ljust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        print(line if number else styled(line, bold=True))


def tell(*messages: str) -> None:
    """Print on standard error. Work goes on even if nobody is listening there."""
    with suppress(OSError):
        for message in messages:
            print(*map(sanitised, message.split("\n")), sep="\n", file=sys.stderr, flush=True)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def file_size(size: int) -> str:
    return f"{size / 1e6:,.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"


@contextmanager
def shown_progress() -> Iterator[Progress]:
    """A bar on a terminal, and an occasional line in a log."""
    if not sys.stderr.isatty():
        yield _ProgressLines()
        return
    bar = _ProgressBar()
    try:
        yield bar
    finally:
        bar.close()


def _count(done: int, total: int | None) -> str:
    if total is None:
        return f"{done:,}" if done else ""
    return f"{done:,} of {total:,}"


class _ProgressLines:
    def __init__(self) -> None:
        self._next_line = 0.0

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if time.monotonic() >= self._next_line:
            self._next_line = time.monotonic() + SECONDS_BETWEEN_PROGRESS_LINES
            tell(f"{stage}: {_count(done, total)}".removesuffix(": "))


class _ProgressBar:
    """Appears with the first report, so that work with nothing to report does not load rich."""

    def __init__(self) -> None:
        self._display: rich.progress.Progress | None = None
        self._stage = ""

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        display = self._display = self._display or _start_display()
        if stage != self._stage:
            for task in display.task_ids:
                display.remove_task(task)
            display.add_task(sanitised(stage), total=total, count="")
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
