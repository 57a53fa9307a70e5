"""Evaluates a query tree as a set of pages."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from indexer import Field, Index, Layer, QueryWord, Role
from ranker.cache import lazy
from ranker.match.phrases import PhraseFinder
from ranker.query.limits import MAX_EXPANDED_TERMS, MAX_EXPANSIONS, QueryTooLargeError
from ranker.query.tree import (
    FIELD_COLUMNS,
    Expansion,
    Group,
    Node,
    Occur,
    Phrase,
    Restriction,
    Words,
    leaves,
)
from ranker.query.vocabulary import expand

_WITHOUT_POSITIONS = ("url", "anchor")


class Matcher:
    """Serves one query. A set of pages is an array of one bool per page, not to be changed.

    With `strict`, a token of several words such as `wi-fi` matches by any of them, as in Lucene.
    Otherwise it must stand on the page as it does in the query.
    """

    def __init__(self, index: Index, strict: bool = False) -> None:
        self.index = index
        self._strict = strict
        self._known: dict[tuple[Node, bool], np.ndarray] = {}
        self._fitting: dict[Expansion, list[int]] = {}
        self._expansions: dict[Expansion, tuple[int, ...]] = {}

    @lazy
    def _phrases(self) -> PhraseFinder:
        return PhraseFinder(self.index)

    def words(self, text: str) -> list[QueryWord]:
        return self.index.analyser.query_words(text, self.index.languages)

    def pages(self, node: Node, skip_stop_words: bool = False) -> np.ndarray:
        if (node, skip_stop_words) not in self._known:
            self._known[node, skip_stop_words] = self._match(node, skip_stop_words)
        return self._known[node, skip_stop_words]

    def fitting(self, node: Expansion) -> list[int]:
        """The terms that a wildcard, fuzzy word or range stands for in any field."""
        node = replace(node, field="all")
        if node not in self._fitting:
            if len(self._fitting) == MAX_EXPANSIONS:
                raise QueryTooLargeError(
                    f"A query can have at most {MAX_EXPANSIONS} wildcards, fuzzy words and ranges."
                )
            self._fitting[node] = expand(self.index, node)
        return self._fitting[node]

    def terms(self, node: Expansion) -> tuple[int, ...]:
        """Those of the fitting terms that some page has in the leaf's field."""
        if node not in self._expansions:
            terms = np.array(self.fitting(node), np.int64)
            held = np.unique(self._postings(terms, node.field)[0])
            if len(held) + sum(map(len, self._expansions.values())) > MAX_EXPANDED_TERMS:
                raise QueryTooLargeError(
                    f"With {node.text} the query stands for more than {MAX_EXPANDED_TERMS:,} "
                    "terms, which is the limit. Make it more specific."
                )
            self._expansions[node] = tuple(held.tolist())
        return self._expansions[node]

    def passing(self, group: Group) -> np.ndarray:
        """The pages that a group's filters and exclusions leave."""
        kept = [self.pages(node) for node in group.nodes(Occur.FILTER)]
        return self._all([*kept, *(~self.pages(node) for node in group.nodes(Occur.MUST_NOT))])

    def alternatives(self, group: Group, skip_stop_words: bool = False) -> np.ndarray:
        """The pages that match one of a group's optional clauses."""
        nodes = group.nodes(Occur.SHOULD)
        skip = skip_stop_words or not all(map(self._has_only_stop_words, nodes))
        return self._any(self.pages(node, skip) for node in nodes)

    def _match(self, node: Node, skip_stop_words: bool) -> np.ndarray:
        match node:
            case Group():
                return self._group(node, skip_stop_words)
            case Words():
                return self._words(node, skip_stop_words)
            case Phrase():
                return self._phrase(self.words(node.text), node.slop, node.field, pieces=False)
            case Restriction():
                return node.filters.mask(self.index)
        return self._holding(self.terms(node), node.field)

    def _group(self, group: Group, skip_stop_words: bool) -> np.ndarray:
        if required := group.nodes(Occur.MUST):
            return np.asarray(self._all(map(self.pages, required)) & self.passing(group))
        if group.nodes(Occur.FILTER) and not group.nodes(Occur.SHOULD):
            return self.passing(group)
        return np.asarray(self.alternatives(group, skip_stop_words) & self.passing(group))

    def _words(self, node: Words, skip_stop_words: bool) -> np.ndarray:
        skip = skip_stop_words or not self._has_only_stop_words(node)
        found = []
        for token in self.index.analyser.tokens(node.text):
            words = self.words(token)
            if skip and _are_stop_words(words):
                # On a site of several languages it may be an ordinary word of another.
                if not node.every:
                    keys = [key for word in words for key in word.keys if key[0] != Layer.STOP]
                    found.append(self._with_keys(keys, node.field))
            elif self._strict:
                whole = [word for word in words if word.role is Role.WORD] or words
                found += [self._with_keys(word.keys, node.field) for word in whole]
            else:
                found.append(self._token(words, node.field))
        return self._all(found) if node.every else self._any(found)

    def _token(self, words: list[QueryWord], field: str) -> np.ndarray:
        found = self._phrase(words, 0, field, pieces=True)
        closed_up = "".join(word.form for word in words if word.role is Role.WORD)
        for word in words:
            if word.role is Role.PIECE and word.form == closed_up:
                found = found | self._with_keys(word.keys, field)
        return found

    def _phrase(self, found: list[QueryWord], slop: int, field: str, pieces: bool) -> np.ndarray:
        words = [word for word in found if word.role is Role.WORD]
        # Symbols have no positions, so `--force` is the word force on a page with that option.
        symbols = [word for word in found if word.role is Role.NAME and not word.form[0].isalnum()]
        needed = words + symbols if not (self._strict and words) else words
        if not needed:
            return self._any([])
        candidates = self._all(self._with_keys(word.keys, field) for word in needed)
        if field in _WITHOUT_POSITIONS or not words or (len(words) == 1 and pieces):
            return candidates
        in_a_row = self._phrases.pages(words, slop, field, candidates)
        if field == "title":  # a title that stands in for a missing one has no positions
            in_a_row |= candidates & (self.index.pages.title_length == 0)
        return in_a_row

    def _has_only_stop_words(self, node: Node) -> bool:
        return all(
            isinstance(leaf, Words) and _are_stop_words(self.words(leaf.text))
            for leaf in leaves(node)
        )

    def _with_keys(self, keys: Iterable[str], field: str) -> np.ndarray:
        terms = [term for key in keys if (term := self.index.terms.find(key)) >= 0]
        return self._holding(terms, field)

    def _holding(self, terms: Sequence[int], field: str) -> np.ndarray:
        found = np.zeros(self.index.page_count, bool)
        found[self._postings(np.array(terms, np.int64), field)[1]] = True
        return found

    def _postings(self, terms: np.ndarray, field: str) -> tuple[np.ndarray, np.ndarray]:
        """The term and the page of each of the terms' postings in a field."""
        postings = self.index.anchors if field == "anchor" else self.index.text
        columns: Sequence[Field | int] = (0,) if field == "anchor" else FIELD_COLUMNS.get(field, ())
        starts = postings.starts[terms].astype(np.int64)
        sizes = postings.starts[terms + 1].astype(np.int64) - starts
        rows = np.arange(sizes.sum()) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
        held = postings.counts[postings.codes[rows]][:, list(columns)].any(axis=1)
        return np.repeat(terms, sizes)[held], postings.pages[rows][held]

    def _all(self, sets: Iterable[np.ndarray]) -> np.ndarray:
        return reduce(np.logical_and, sets, np.ones(self.index.page_count, bool))

    def _any(self, sets: Iterable[np.ndarray]) -> np.ndarray:
        return reduce(np.logical_or, sets, np.zeros(self.index.page_count, bool))


def _are_stop_words(words: list[QueryWord]) -> bool:
    return all(word.is_stop for word in words if word.role is not Role.PIECE)
