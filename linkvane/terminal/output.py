"""Printing. Text from pages and users passes through here, so it cannot drive the terminal."""

import contextlib
import io
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol, TypeVar

import click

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


def inert(text: str) -> str:
    """One line of text that a terminal shows and does not obey."""
    return _CONTROLS.sub(lambda control: " " if control[0].isspace() else "\ufffd", text)


def styled(text: str, **style: Any) -> str:
    """Inert text, in a style where standard output is a terminal that wants one."""
    plain = os.environ.get("NO_COLOR") or not sys.stdout.isatty()
    return inert(text) if plain else click.style(inert(text), **style)


def wrapped(text: str, indent: str) -> str:
    """Styled text as an indented paragraph on a terminal, and as one line for a program."""
    if not sys.stdout.isatty():
        return indent + text
    return click.wrap_text(text, os.get_terminal_size().columns or 80, indent, indent)


def show(*lines: str) -> None:
    """Print lines of a result."""
    for line in lines:
        print(inert(line))


def show_json(result: object) -> None:
    print(json.dumps(result))


def show_result(result: Result, show_text: Callable[[Result], None], as_json: bool) -> None:
    if as_json:
        show_json(result.to_json())
    else:
        show_text(result)


def show_table(header: Sequence[str], rows: Iterable[Sequence[object]], *, text: int = 1) -> None:
    """Print columns of numbers, aligned right, and after them `text` columns aligned left."""
    cells = [list(header), *([inert(str(cell)) for cell in row] for row in rows)]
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
    with contextlib.suppress(OSError):
        for message in messages:
            print(*map(inert, message.split("\n")), sep="\n", file=sys.stderr, flush=True)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
