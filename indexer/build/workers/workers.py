"""Runs a build's tasks, which are pure functions, and gives their results in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NoReturn, Self, TypeVar

from crawler import LinkvaneError

Task = TypeVar("Task")
Result = TypeVar("Result")


class TaskCrashedError(Exception):
    """Every process that ran this task died."""


def _give_up(task: object) -> NoReturn:
    raise LinkvaneError(
        "A worker process died again and again while building the index, perhaps for want of "
        "memory. The earlier index, if any, is unchanged."
    )


class Workers:
    """This base class runs each task in the calling process."""

    count = 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Stop any work that is still under way."""

    def expect(self, work: int) -> None:
        """Announce that this many bytes of pages are about to be read."""

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Iterable[Task],
        on_crash: Callable[[Task], Iterable[Result]] = _give_up,
    ) -> Iterator[Result]:
        """Only a few tasks and results exist at a time. `on_crash` stands in for a fatal task."""
        remaining = iter(tasks)
        pending: deque[tuple[Task, Any]] = deque()
        while True:
            for task in islice(remaining, 2 * self.count - len(pending)):
                pending.append((task, self._submit(partial(function, task))))
            if not pending:
                return
            task, handle = pending.popleft()
            try:
                result = self._result(handle)
            except TaskCrashedError:
                yield from on_crash(task)
            else:
                yield result

    def _submit(self, call: Callable[[], Any]) -> Any:
        return call

    def _result(self, handle: Any) -> Any:
        return handle()
