"""What an index holds of one word of a query: its terms, and how rare each is."""

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from indexer import Layer, QueryWord, Role

if TYPE_CHECKING:
    from ranker.scoring.space import VectorSpace

_STEM, _PART, _EXACT, _STOP = (
    layer.value for layer in (Layer.STEM, Layer.PART, Layer.EXACT, Layer.STOP)
)
_REMEMBERED_TOKENS = 20_000
_LONGEST_REMEMBERED = 64


class Term(NamedTuple):
    number: int
    key: str
    layer_weight: float  # 1 for the stem; the `exact` or `parts` setting for the others
    df: float
    idf: float


class Dimension(NamedTuple):
    """The terms through which a word scores."""

    terms: tuple[Term, ...]
    identity: str  # the same for all forms of one stem
    idf: float
    in_vectors: bool  # False if no page has it in its title or text


class Entry(NamedTuple):
    form: str
    is_word: bool  # rather than a whole name or a piece of one
    is_stop: bool
    weight: float  # lower for a piece of a name
    positioned: tuple[int, ...]  # the terms that have positions
    dimension: Dimension | None
    among_stop_words: Dimension | None  # in a query that has no other words


class Lookup:
    def __init__(self, space: "VectorSpace") -> None:
        self._space = space
        self._df = space.statistics.df.data
        self._layer_weights = {_STEM: 1.0, _PART: space.model.parts, _EXACT: space.model.exact}
        self._remembered = lru_cache(_REMEMBERED_TOKENS)(self._look_up)

    def entries(self, text: str) -> list[Entry]:
        found: list[Entry] = []
        for token in self._space.index.analyser.tokens(text):
            found += (self._look_up if token[_LONGEST_REMEMBERED:] else self._remembered)(token)
        return found

    def _look_up(self, token: str) -> list[Entry]:
        index = self._space.index
        return [self._entry(word) for word in index.analyser.query_words(token, index.languages)]

    def _entry(self, word: QueryWord) -> Entry:
        find, idf = self._space.index.terms.find, self._space.idf
        found = {key: number for key in word.keys if (number := find(key)) >= 0}
        dfs = self._document_frequencies(word.form, found)
        weight = self._space.model.parts if word.role is Role.PIECE else 1.0
        terms, stop_terms, positioned = [], [], []
        for key, number in found.items():
            layer = key[0]
            if layer != _EXACT:
                positioned.append(number)
            if layer == _STOP:
                stop_terms.append(Term(number, key, 1.0, dfs[layer], idf(dfs[layer])))
            elif layer_weight := self._layer_weights[layer]:
                terms.append(Term(number, key, layer_weight, dfs[layer], idf(dfs[layer])))
        dimension = self._dimension(terms) if weight and terms else None
        alone = self._dimension(terms + stop_terms) if weight and stop_terms else dimension
        is_word = word.role is Role.WORD
        return Entry(word.form, is_word, word.is_stop, weight, (*positioned,), dimension, alone)

    def _dimension(self, terms: list[Term]) -> Dimension:
        stems, idf, in_vectors = "", 0.0, False
        for number, key, _, _, term_idf in terms:
            in_vectors = in_vectors or self._df[number] > 0
            if key[0] == _STEM:
                stems, idf = f"{stems} {key}", term_idf  # all stems have one idf
        if not stems:
            idf = min(term.idf for term in terms)
        return Dimension((*terms,), stems or terms[0].key, idf, in_vectors)

    def _document_frequencies(self, form: str, found: dict[str, int]) -> dict[str, float]:
        """For each layer, in how many pages the word is.

        A word has a stem in each language and may be a stop word in some, so those counts add up.
        As a part of names it is never rarer than it is on its own.
        """
        if (outside := self._space.outside) and found:
            main = max(found, key=lambda key: key[0] == _STEM)
            return dict.fromkeys((key[0] for key in found), outside.df(form, found[main]))
        pages: dict[str, float] = {_STEM: 0, _PART: 0, _EXACT: 0, _STOP: 0}
        for key, number in found.items():
            pages[key[0]] += self._df[number]
        pages[_STEM] += pages[_STOP]
        pages[_EXACT] += pages[_STOP]
        pages[_PART] += pages[_STEM]
        return pages
