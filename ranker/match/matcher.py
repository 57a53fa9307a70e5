"""Evaluates a query tree as a set of pages."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from indexer import Index, Layer, QueryWord, Role
from ranker.cache import lazy
from ranker.match.phrases import PhraseFinder
from ranker.match.reader import Reader
from ranker.query.limits import MAX_EXPANDED_TERMS, MAX_EXPANSIONS, Budget, QueryTooLargeError
from ranker.query.tree import Expansion, Group, Node, Occur, Phrase, Restriction, Words, leaves
from ranker.query.vocabulary import expand

_WITHOUT_POSITIONS = ("url", "anchor")
_NO_PAGES = np.zeros(0, np.int64)

Among = np.ndarray | None
"""The pages still in question, or None for all. Required parts narrow them, the rarest first."""


class Matcher:
    """Serves one query. A set of pages is an ascending array of their numbers.

    With `strict`, a token of several words such as `wi-fi` matches by any of them, as in Lucene.
    Otherwise it must stand on the page as it does in the query.
    """

    def __init__(self, index: Index, strict: bool = False, reader: Reader | None = None) -> None:
        self.index = index
        self._strict = strict
        self._reader = reader or Reader(index)
        self._masks: dict[tuple[Node, bool], np.ndarray] = {}
        self._fitting: dict[Expansion, list[int]] = {}
        self._expansions: dict[Expansion, tuple[int, ...]] = {}

    @lazy
    def _budget(self) -> Budget:
        return Budget()

    @lazy
    def _phrases(self) -> PhraseFinder:
        return PhraseFinder(self._reader)

    def words(self, text: str) -> list[QueryWord]:
        return self._reader.words(text)

    def pages(self, node: Node, skip_stop_words: bool = False) -> np.ndarray:
        """For each page, whether it matches. The array is not to be changed."""
        if isinstance(node, Restriction):
            return self._reader.passing(node.filters)
        if (node, skip_stop_words) not in self._masks:
            mask = self._masks[node, skip_stop_words] = np.zeros(self.index.page_count, bool)
            mask[self.matching(node, None, skip_stop_words)] = True
        return self._masks[node, skip_stop_words]

    def matching(self, node: Node, among: Among = None, skip: bool = False) -> np.ndarray:
        """With `skip`, stop words are left out even where the node has no other words."""
        if among is not None and not len(among):
            return among
        match node:
            case Group():
                return self._group(node, among, skip)
            case Words():
                return self._words(node, among, skip)
            case Phrase():
                return self._phrase(self.words(node.text), node.slop, node.field, among, False)
            case Restriction():
                return _where(self.pages(node), among)
        return self._reader.holding(self.terms(node), node.field, among)

    def fitting(self, node: Expansion) -> list[int]:
        """The terms that a wildcard, fuzzy word or range stands for in any field."""
        node = replace(node, field="all")
        if node not in self._fitting:
            if len(self._fitting) == MAX_EXPANSIONS:
                raise QueryTooLargeError(
                    f"A query can have at most {MAX_EXPANSIONS} wildcards, fuzzy words and ranges."
                )
            self._fitting[node] = expand(self.index, node, self._budget)
        return self._fitting[node]

    def terms(self, node: Expansion) -> tuple[int, ...]:
        """Those of the fitting terms that some page has in the leaf's field."""
        if node not in self._expansions:
            self._budget.check()
            held = self._reader.held(self.fitting(node), node.field)
            if len(held) + sum(map(len, self._expansions.values())) > MAX_EXPANDED_TERMS:
                raise QueryTooLargeError(
                    f"With {node.text} the query stands for more than {MAX_EXPANDED_TERMS:,} "
                    "terms, which is the limit. Make it more specific."
                )
            self._expansions[node] = tuple(held)
        return self._expansions[node]

    def passing(self, group: Group) -> np.ndarray:
        """For each page, whether a group's filters and exclusions leave it."""
        passes = np.ones(self.index.page_count, bool)
        for node in group.nodes(Occur.FILTER):
            passes &= self.pages(node)
        for node in group.nodes(Occur.MUST_NOT):
            passes[self.matching(node)] = False
        return passes

    def _group(self, group: Group, among: Among, skip: bool) -> np.ndarray:
        if len(group.clauses) == 1 and (only := group.clauses[0]).occur is Occur.SHOULD:
            return self.matching(only.node, among, skip)
        required, optional = group.nodes(Occur.MUST), group.nodes(Occur.SHOULD)
        filters = group.nodes(Occur.FILTER)
        if not required and (optional or not filters):
            skip = skip or not all(map(self._has_only_stop_words, optional))
            among = self._union([self.matching(node, among, skip) for node in optional])
        for node in (*sorted(dict.fromkeys(required), key=self._cost), *filters):
            among = self.matching(node, among)
        assert among is not None
        for node in group.nodes(Occur.MUST_NOT):
            among = np.setdiff1d(among, self.matching(node, among), assume_unique=True)
        return among

    def _words(self, node: Words, among: Among, skip: bool) -> np.ndarray:
        skip = skip or not self._has_only_stop_words(node)
        parts: list[list[QueryWord]] = []
        found = []
        for token in dict.fromkeys(self.index.analyser.tokens(node.text)):
            words = self.words(token)
            if not (skip and _are_stop_words(words)):
                whole = [word for word in words if word.role is Role.WORD] or words
                parts += [[word] for word in whole] if self._strict else [words]
            elif not node.every:
                # On a site of several languages it may be an ordinary word of another.
                keys = [key for word in words for key in word.keys if key[0] != Layer.STOP]
                found.append(self._with_keys(keys, node.field, among))
        if not node.every:
            return self._union([*found, *(self._token(part, node.field, among) for part in parts)])
        for part in sorted(parts, key=self._fewest_postings):
            among = self._token(part, node.field, among)
        return np.arange(self.index.page_count) if among is None else among

    def _token(self, words: list[QueryWord], field: str, among: Among) -> np.ndarray:
        if self._strict:
            return self._with_keys(words[0].keys, field, among)
        found = [self._phrase(words, 0, field, among, pieces=True)]
        closed_up = "".join(word.form for word in words if word.role is Role.WORD)
        for word in words:
            if word.role is Role.PIECE and word.form == closed_up:
                found.append(self._with_keys(word.keys, field, among))
        return self._union(found)

    def _phrase(
        self, found: list[QueryWord], slop: int, field: str, among: Among, pieces: bool
    ) -> np.ndarray:
        words = [word for word in found if word.role is Role.WORD]
        # Symbols have no positions, so `--force` is the word force on a page with that option.
        symbols = [word for word in found if word.role is Role.NAME and not word.form[0].isalnum()]
        needed = words + symbols if not (self._strict and words) else words
        reads_positions = field not in _WITHOUT_POSITIONS and len(words) >= (2 if pieces else 1)
        keys = [word.keys for word in needed]
        if reads_positions and field != "title":  # exact forms have none, so they bring no match
            keys[: len(words)] = (word.positioned_keys for word in words)
        for own in sorted(keys, key=self._postings) if keys[1:] else keys:
            among = self._with_keys(own, field, among)
        if among is None or not needed:
            return _NO_PAGES
        if not reads_positions:
            return among
        self._budget.check()
        in_a_row = self._phrases.pages(words, slop, field, among)
        if field == "title":  # a title that stands in for a missing one has no positions
            return self._union([in_a_row, among[self.index.pages.title_length[among] == 0]])
        return in_a_row

    def _has_only_stop_words(self, node: Node) -> bool:
        return all(
            isinstance(leaf, Words) and _are_stop_words(self.words(leaf.text))
            for leaf in leaves(node)
        )

    def _with_keys(self, keys: Iterable[str], field: str, among: Among) -> np.ndarray:
        return self._reader.holding(self._reader.terms(tuple(keys)), field, among)

    def _cost(self, node: Node) -> float:
        """About how many postings lead to the node's pages."""
        if isinstance(node, Words | Phrase):
            return self._fewest_postings(self.words(node.text))
        return self.index.page_count

    def _fewest_postings(self, words: list[QueryWord]) -> int:
        return min((self._postings(word.keys) for word in words), default=0)

    def _postings(self, keys: tuple[str, ...]) -> int:
        starts = self.index.text.starts.data
        return sum(starts[term + 1] - starts[term] for term in self._reader.terms(keys))

    def _union(self, sets: Sequence[np.ndarray]) -> np.ndarray:
        sets = [pages for pages in sets if len(pages)]
        if len(sets) < 2:
            return sets[0] if sets else _NO_PAGES
        flags = np.zeros(self.index.page_count, bool)
        flags[np.concatenate(sets)] = True
        return flags.nonzero()[0]


def _where(mask: np.ndarray, among: Among) -> np.ndarray:
    return mask.nonzero()[0] if among is None else among[mask[among]]


def _are_stop_words(words: list[QueryWord]) -> bool:
    return all(word.is_stop for word in words if word.role is not Role.PIECE)
