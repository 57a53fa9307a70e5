"""Decides when the compiled kernels answer a query.

Loading numba takes longer than a whole one-off search, so it waits until many queries have come.
"""

from functools import lru_cache
from typing import TYPE_CHECKING

from indexer import Index
from ranker.methods.request import Request
from ranker.scoring.formulas import TF_OF_COUNT_ALONE
from ranker.settings import Model

if TYPE_CHECKING:
    from ranker.fast.kernels import Kernels

QUERIES_BEFORE_LOADING = 20
PAGES_WORTH_LOADING = 200
"""On a smaller site the plain path is too quick for the wait to pay."""
MOST_WORDS = 63
"""The kernel keeps a bit for each word."""


class FastPath:
    def __init__(self, index: Index) -> None:
        self._index = index
        self._kernels: Kernels | None = None
        self._queries = 0

    def load(self) -> None:
        if self._kernels or self._index.page_count < PAGES_WORTH_LOADING:
            return
        try:
            from ranker.fast.kernels import Kernels

            self._kernels = Kernels(self._index)
        except Exception as error:  # numba's errors share no narrower base
            import logging

            logging.getLogger(__name__).warning(
                "Searching stays on the slower path, because numba failed: %s. "
                "If it has nowhere to write, set NUMBA_CACHE_DIR.",
                str(error).partition("\n")[0],
            )

    def kernels(self) -> "Kernels | None":
        """Counts as one more query."""
        if not self._kernels:
            self._queries += 1
            if self._queries == QUERIES_BEFORE_LOADING:
                self.load()
        return self._kernels


def kernels_can_rank(request: Request) -> bool:
    words = request.vector.words
    if request.boosts or request.plan.allowed is not None or request.within is not None:
        return False
    for word in words:
        if word.field != "all" or word.weight < 0:
            return False
    return len(words) <= MOST_WORDS and _is_common(request.space.model)


@lru_cache(maxsize=32)
def _is_common(model: Model) -> bool:
    return (
        model.method == "vector"
        and model.tf in TF_OF_COUNT_ALONE
        and model.similarity in ("pivoted", "pivoted_size", "cosine", "inner")
        and (model.blend, model.link_score) == ("product", "pagerank")
        and not model.date
    )
