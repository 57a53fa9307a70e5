"""The query as a vector: its words, and the index terms through which each word scores."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from indexer import Layer, QueryWord, Role
from ranker.query.plan import Sought
from ranker.scoring.formulas import QUERY
from ranker.scoring.space import VectorSpace

_STEM, _PART, _EXACT, _STOP = (
    layer.value for layer in (Layer.STEM, Layer.PART, Layer.EXACT, Layer.STOP)
)


class Term(NamedTuple):
    number: int
    key: str
    layer_weight: float  # 1 for the stem; the `exact` or `parts` setting for the others
    df: float
    idf: float


@dataclass(slots=True)
class Word:
    form: str
    field: str
    terms: list[Term]
    boost: float = 1.0  # the user's `^`, lowered for a synonym or a piece of a name
    count: int = 1
    idf: float = 0.0
    weight: float = 0.0  # its coordinate in the query vector
    share: float = 0.0  # of the query's meaning; the shares of the typed words sum to 1
    in_vectors: bool = True  # False if no page has it in its title or text


class Step(NamedTuple):
    """One of the query's words in the order typed, for the signals that read positions."""

    terms: tuple[int, ...]  # those with positions
    word: Word | None  # None for a stop word that has no dimension


@dataclass(slots=True)
class QueryVector:
    words: list[Word]
    steps: list[Step] = field(default_factory=list)

    @property
    def typed_words(self) -> int:
        return sum(step.word is not None for step in self.steps)

    @property
    def length(self) -> float:
        return math.hypot(*(word.weight for word in self.words if word.in_vectors))

    def keys(self) -> dict[str, float]:
        """The terms to highlight, each with its importance."""
        words = (word for word in self.words if word.weight >= 0)
        return {term.key: word.idf or 1e-3 for word in words for term in word.terms}


def query_vector(space: VectorSpace, sought: Sequence[Sought]) -> QueryVector:
    index, model = space.index, space.model
    sought = [_weighed_synonym(space, part) if part.synonym else part for part in sought]
    typed = [
        (part, word)
        for part in sought
        if not part.terms
        for word in index.analyser.query_words(part.text, index.languages)
    ]
    expanded = [_expanded_word(space, part) for part in sought if part.terms]
    only_stop_words = not expanded and all(w.is_stop for _, w in typed if w.role is Role.WORD)
    words: dict[tuple[str, ...], Word] = {}
    steps = []
    for part, query_word in typed:
        found = {key: n for key in query_word.keys if (n := index.terms.find(key)) >= 0}
        word = _typed_word(space, part, query_word, found, only_stop_words)
        if word:
            word = _merged(words, word)
        if query_word.role is Role.WORD and not part.synonym:
            positioned = tuple(number for key, number in found.items() if key[0] != _EXACT)
            steps.append(Step(positioned, word))
    vector = QueryVector([*words.values(), *expanded], steps)
    meaning = sum(word.boost * word.idf for word in vector.words) or 1.0
    for word in vector.words:
        word.weight = word.boost * QUERY[model.query](word.count, word.idf)
        word.share = word.boost * word.idf / meaning
    return vector


def _weighed_synonym(space: VectorSpace, part: Sought) -> Sought:
    """A synonym's words share its weight, or a long one would outweigh the word typed."""
    words = space.index.analyser.query_words(part.text, space.index.languages)
    count = sum(word.role is Role.WORD and not word.is_stop for word in words) or 1
    return part._replace(weight=part.weight * space.model.synonym_weight / count)


def _typed_word(
    space: VectorSpace, part: Sought, word: QueryWord, found: dict[str, int], use_stop_words: bool
) -> Word | None:
    model = space.model
    boost = part.weight
    if word.role is Role.PIECE:
        if not model.parts:
            return None
        boost *= model.parts
    layer_weights = {_STEM: 1.0, _PART: model.parts, _EXACT: model.exact, _STOP: use_stop_words}
    dfs = _document_frequencies(space, word.form, found)
    idfs = {layer: space.idf(df) for layer, df in dfs.items()}
    terms = [
        Term(number, key, float(weight), dfs[key[0]], idfs[key[0]])
        for key, number in found.items()
        if (weight := layer_weights[key[0]])
    ]
    if not terms:
        return None
    main = min(terms, key=lambda term: (term.key[0] != _STEM, term.idf))
    held = any(space.statistics.df[term.number] for term in terms)
    return Word(word.form, part.field, terms, boost, idf=main.idf, in_vectors=held)


def _document_frequencies(space: VectorSpace, form: str, found: dict[str, int]) -> dict[str, float]:
    """For each layer, in how many pages the word is.

    A word has a stem in each language and may be a stop word in some, so those counts add up.
    As a part of names it is never rarer than it is on its own.
    """
    if space.outside and found:
        main = max(found, key=lambda key: key[0] == _STEM)
        return dict.fromkeys((key[0] for key in found), space.outside.df(form, found[main]))
    pages: dict[str, float] = {}
    for key, number in found.items():
        pages[key[0]] = pages.get(key[0], 0) + int(space.statistics.df[number])
    as_stop_word = pages.get(_STOP, 0)
    if _PART in pages:
        pages[_PART] += pages.get(_STEM, 0)
    return {layer: df if layer == _STOP else df + as_stop_word for layer, df in pages.items()}


def _expanded_word(space: VectorSpace, part: Sought) -> Word:
    """A wildcard's terms share the commonest one's idf, so a rare misspelling gains nothing."""
    commonest = max(part.terms, key=lambda number: space.statistics.df[number])
    key_of = space.index.terms.key
    df = float(
        space.outside.by_term[commonest] if space.outside else space.statistics.df[commonest]
    )
    idf = space.idf(df)
    terms = [Term(number, key_of(number), 1.0, df, idf) for number in part.terms]
    return Word(part.text, part.field, terms, part.weight, idf=idf)


def _merged(words: dict[tuple[str, ...], Word], word: Word) -> Word:
    """Forms of one stem, and repeats, are one word of the vector."""
    identity = (word.field, *(_stem_keys(word.terms) or [word.terms[0].key]))
    first = words.setdefault(identity, word)
    if first is not word:
        if word.boost >= first.boost:
            first.count += word.boost == first.boost
            first.boost = word.boost
        first.terms += [term for term in word.terms if term not in first.terms]
    return first


def _stem_keys(terms: Iterable[Term]) -> list[str]:
    return [term.key for term in terms if term.key[0] == _STEM]
