"""The link graph."""

from functools import cached_property

import numpy as np

from indexer.index.arrays import Arrays
from indexer.index.fragments import LinkedFragments
from indexer.index.strings import Strings


class Links:
    """One edge per linked pair of different pages, sorted by source and then target."""

    def __init__(self, arrays: Arrays) -> None:
        self.starts = arrays["links.starts"]  # each page's first edge
        self._arrays = arrays
        self.fragments = LinkedFragments(arrays)

    def __len__(self) -> int:
        return int(self.starts[-1])

    @property
    def target(self) -> np.ndarray:
        return self._arrays["links.target"]

    @property
    def in_content(self) -> np.ndarray:
        """Whether any of the pair's links is."""
        return self._arrays["links.in_content"]

    @cached_property
    def source(self) -> np.ndarray:
        pages = np.arange(len(self.starts) - 1, dtype=np.int32)
        source = np.repeat(pages, np.diff(self.starts))
        source.flags.writeable = False
        return source

    def text(self, edge: int) -> str:
        """The text of the pair's first link; one in content and one with text are preferred."""
        return self._texts.key(self._arrays["links.text"][edge])

    def out_of(self, page: int) -> np.ndarray:
        return np.arange(self.starts[page], self.starts[page + 1])

    def into(self, page: int) -> np.ndarray:
        edges, starts = self._by_target
        return edges[starts[page] : starts[page + 1]]

    @cached_property
    def _texts(self) -> Strings:
        return Strings(self._arrays, "link_texts")

    @cached_property
    def _by_target(self) -> tuple[np.ndarray, np.ndarray]:
        edges = np.argsort(self.target, kind="stable")
        edges.flags.writeable = False
        return edges, np.searchsorted(self.target[edges], np.arange(len(self.starts)))
