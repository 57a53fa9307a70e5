"""What the compiled path supports, and when it is loaded. All else takes the plain path.

Support is granted, never assumed: a setting that is not named here sends every model that uses it
down the plain path.
"""

from collections.abc import Collection
from functools import lru_cache
from typing import TYPE_CHECKING

from crawler import LinkvaneError
from indexer import Index
from ranker.formulas import TF_OF_COUNT_ALONE
from ranker.rescore.page_signals import PAGE_SIGNALS
from ranker.rescore.questions import QUESTION_SIGNALS
from ranker.score.method import Request
from ranker.score.methods import METHODS
from ranker.score.vector import VectorMethod
from ranker.settings import FIELD_BOOSTS, FIELD_WEIGHTS, Model

if TYPE_CHECKING:
    from ranker.compiled.scorer import CompiledScorer

QUERIES_BEFORE_LOADING = 20
"""Loading numba takes longer than a whole one-off search, so it waits for this many queries."""
PAGES_WORTH_LOADING = 200
"""On a smaller site the plain path is too quick for the wait to pay."""
MAX_WORDS = 63
"""The first pass keeps a bit for each word."""

MAX_TERMS = 200
"""Of one word. A wildcard with more is quicker on the plain path, which has no windows."""

MEASURED_SIGNALS = ("section", "heading_match", "title_match", "proximity")
"""The passage signals that the compiled second pass measures, in the order of its columns."""

_ANY_VALUE = {
    # These make the query's vector, which both paths are given.
    *("idf", "query", "exact", "parts", "synonyms", "synonym_weight", "repair"),
    *("relevant", "not_relevant", "blind_feedback", "feedback_pages", "feedback_words"),
    # These make tables of weights and factors, which both paths read.
    *(*FIELD_BOOSTS, *FIELD_WEIGHTS, "anchor", "whole_anchor", "k1", "b"),
    *(*PAGE_SIGNALS, "half_life", "named_list", "language", "version", "link_weight"),
    # These make the third pass, which follows either path.
    *QUESTION_SIGNALS,
    # These the kernels work out themselves.
    *("slope", "slope_growth", "coverage", *MEASURED_SIGNALS),
}
_SOME_VALUES: dict[str, Collection[str]] = {
    "tf": TF_OF_COUNT_ALONE,
    "similarity": ("inner", "pivoted", "pivoted_size"),
}


def supports(request: Request) -> bool:
    words = request.vector.words
    for word in words:
        if word.field != "all" or len(word.terms) > MAX_TERMS:
            return False
    return len(words) <= MAX_WORDS and supports_model(request.lookup.space.model)


@lru_cache(maxsize=32)
def supports_model(model: Model) -> bool:
    return type(METHODS[model.method]) is VectorMethod and all(
        setting in _ANY_VALUE or value in _SOME_VALUES.get(setting, ())
        for setting, value in model.in_use().items()
    )


class Loader:
    """Loads the compiled scorer for one index, once that pays."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self._scorer: CompiledScorer | None = None
        self._queries = 0

    def load(self) -> None:
        if self._scorer or self._index.page_count < PAGES_WORTH_LOADING:
            return
        if altered := self._index.arrays.altered(but=["stored"]):  # kernels check no bounds
            raise LinkvaneError(
                f"The index in {self._index.folder.parent} is damaged: {altered[0]} does not match "
                "its checksum. Run `linkvane index` to build it again."
            )
        try:
            from ranker.compiled.scorer import CompiledScorer

            self._scorer = CompiledScorer(self._index, MEASURED_SIGNALS)
        except Exception as error:  # numba's errors share no narrower base
            import logging

            logging.getLogger(__name__).warning(
                "Searching stays on the slower path, because numba failed: %s. "
                "If it has nowhere to write, set NUMBA_CACHE_DIR.",
                str(error).partition("\n")[0],
            )

    def for_next_query(self) -> "CompiledScorer | None":
        if not self._scorer:
            self._queries += 1
            if self._queries == QUERIES_BEFORE_LOADING:
                self.load()
        return self._scorer
