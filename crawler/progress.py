"""How long-running work reports its advance, without knowing who is watching."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, int, int | None], None]
"""Called with the stage's name, the units done, and the units in all where that is known."""


def no_progress(stage: str, done: int, total: int | None) -> None:
    """The `Progress` of work that nobody watches."""
