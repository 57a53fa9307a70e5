"""A segment's place in the generation being built."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from indexer.index.arrays import Arrays


class Part(NamedTuple):
    segment: Arrays
    numbers: np.ndarray  # the new number of each of the segment's pages; -1 drops the page
    release: Callable[[], None]  # lets go of the memory that reading the segment took


def release_all(parts: list[Part]) -> None:
    for release in {part.release for part in parts}:
        release()
