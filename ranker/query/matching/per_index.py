"""A cache that lasts as long as the index it was made from."""

from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

from indexer import Index

T = TypeVar("T")


def per_index(make: Callable[[Index], T]) -> Callable[[Index], T]:
    """What `make` returns must not refer to the index, or a replaced one would stay open."""
    made: WeakKeyDictionary[Index, T] = WeakKeyDictionary()

    def get(index: Index) -> T:
        value = made.get(index)
        if value is None:
            value = made[index] = make(index)
        return value

    return get
