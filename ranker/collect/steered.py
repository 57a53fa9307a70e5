"""The owner's steering, applied to the pages of one index."""

from collections import defaultdict
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from indexer import Index
from ranker.cache import lazy
from ranker.collect.collector import Collector
from ranker.explanation import Explanation
from ranker.match.matcher import Matcher
from ranker.match.reader import Reader
from ranker.query.tree import Words
from ranker.rewrite.synonyms import Rule, Synonyms, load_synonyms
from ranker.score.method import Explain, Request, Top
from ranker.steering import Steering, pin_key

if TYPE_CHECKING:
    from ranker.compiled.scorer import CompiledScorer


class SteeredIndex:
    def __init__(self, index: Index, steering: Steering) -> None:
        self.index = index
        self._reader = Reader(index)
        self.visible = ~index.pages.under(steering.hidden) if steering.hidden else None
        """For each page, whether it may be shown. None if nothing is hidden."""
        self.synonyms = lru_cache(maxsize=8)(self._synonyms)
        """The owner's synonyms together with those of a model's file, if it names one."""
        self._is_hidden_word = lru_cache(maxsize=4096)(self._only_hidden_pages_have)
        self._rules = [Rule(words, words) for words in steering.synonyms]
        self._pins: dict[str, list[str]] = defaultdict(list)
        for pin in steering.pins:
            self._pins[pin_key(pin.query)].append(pin.id)

    def pinned(self, query: str) -> list[int]:
        """The query's pinned pages that the index has."""
        pages = map(self.index.pages.resolve, self._pins.get(pin_key(query), ()))
        return [page for page in dict.fromkeys(pages) if page is not None]

    def gives_away(self, text: str) -> bool:
        """Whether a text has a word that only hidden pages have."""
        return any(map(self._is_hidden_word, text.split()))

    def _only_hidden_pages_have(self, word: str) -> bool:
        if self.visible is None:
            return False
        pages = Matcher(self.index, reader=self._reader).matching(Words(word, every=True))
        return len(pages) > 0 and not self.visible[pages].any()

    def _synonyms(self, path: str) -> Synonyms | None:
        rules = [*self._rules, *(load_synonyms(Path(path)).rules if path else ())]
        return Synonyms(rules) if rules else None


class PinningCollector(Collector):
    """Puts pinned pages first, whether or not they match. They take the ranking's best score."""

    def __init__(
        self, request: Request, compiled: "CompiledScorer | None", pinned: list[int]
    ) -> None:
        super().__init__(request, compiled)
        self.pinned = pinned
        self._ranked = Collector(request, compiled)

    def top(self, count: int) -> Top:
        pages, scores = self._ranked.top(count)
        others = ~np.isin(pages, self.pinned)
        return Top(
            np.concatenate([self.pinned, pages[others]]),
            np.concatenate([np.full(len(self.pinned), _best(scores)), scores[others]]),
        )

    @lazy
    def matches(self) -> np.ndarray:
        return np.union1d(self._ranked.matches, self.pinned)

    @lazy
    def explain(self) -> Explain:
        scores = self._ranked.scores
        pin = Explanation(
            _best(scores.values), "pinned to this query by the owner, so it takes the best score"
        )

        def explain(page: int) -> Explanation:
            if page not in self.pinned:
                return self._ranked.explain(page)
            own = [] if scores.row_of(page) is None else [self._ranked.explain(page)]
            return Explanation.of("max", "score", [pin, *own])

        return explain


def _best(scores: np.ndarray) -> float:
    return float(scores.max()) if len(scores) else 1.0
