"""The query as a vector: its words, and the index terms through which each word scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from indexer import Layer, QueryWord, Role
from ranker.formulas import QUERY
from ranker.query.tree import Guess, Sought
from ranker.vectors.space import VectorSpace

_STEM, _PART, _EXACT, _STOP = (
    layer.value for layer in (Layer.STEM, Layer.PART, Layer.EXACT, Layer.STOP)
)
_REMEMBERED_TOKENS = 20_000
_MAX_REMEMBERED = 64
_LIKELY = 0.5
_PLACED_GUESS = 0.2
"""The second pass cannot weigh a word's terms, so it is not told of a lighter guess."""


class Term(NamedTuple):
    number: int
    key: str
    layer_weight: float  # 1 for the stem; the `exact` or `parts` setting for the others
    df: float
    idf: float
    guess: Guess | None = None  # what brought it in, if it is no term of the word typed


class Dimension(NamedTuple):
    """The terms through which a word scores."""

    terms: tuple[Term, ...]
    identity: str  # the same for all forms of one stem
    idf: float
    in_vectors: bool  # False if no page has it in its title or text
    chance: float = 1.0
    """That a stop word means the ordinary word that is written like it, in another language or
    with accents. It is that word's part of the pages that have either."""


class Entry(NamedTuple):
    form: str
    is_word: bool  # rather than a whole name or a piece of one
    is_stop: bool
    weight: float  # lower for a piece of a name
    positioned: tuple[int, ...]  # the terms that have positions
    dimension: Dimension | None
    among_stop_words: Dimension | None  # in a query that has no other words


class Lookup:
    """What an index holds of each word of a query: its terms, and how rare each is."""

    def __init__(self, space: VectorSpace) -> None:
        self.space = space
        self._df = space.statistics.df.data
        self._layer_weights = {_STEM: 1.0, _PART: space.model.parts, _EXACT: space.model.exact}
        self._remembered = lru_cache(_REMEMBERED_TOKENS)(self._look_up)

    def entries(self, text: str) -> list[Entry]:
        found: list[Entry] = []
        for token in self.space.index.analyser.tokens(text):
            found += (self._look_up if token[_MAX_REMEMBERED:] else self._remembered)(token)
        return found

    def _look_up(self, token: str) -> list[Entry]:
        index, variants = self.space.index, bool(self.space.model.parts)
        words = index.analyser.query_words(token, index.languages, variants)
        return [self._entry(word) for word in words]

    def _entry(self, word: QueryWord) -> Entry:
        find, idf = self.space.index.terms.find, self.space.idf
        found = {key: number for key in word.keys if (number := find(key)) >= 0}
        dfs = self._document_frequencies(word.form, found)
        weight = self.space.model.parts if word.role is Role.PIECE else 1.0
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
        if dimension and stop_terms:
            ordinary = max(self._df[term.number] for term in terms)
            either = ordinary + self._df[stop_terms[0].number]
            dimension = dimension._replace(chance=ordinary / (either or 1))
        is_word = word.role is Role.WORD
        return Entry(word.form, is_word, word.is_stop, weight, (*positioned,), dimension, alone)

    def _dimension(self, terms: list[Term]) -> Dimension:
        stems, idf, in_vectors = "", 0.0, False
        for number, key, _, _, term_idf, _ in terms:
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
        if (external := self.space.external) and found:
            main = max(found, key=lambda key: key[0] == _STEM)
            return dict.fromkeys((key[0] for key in found), external.df(form, found[main]))
        pages: dict[str, float] = {_STEM: 0, _PART: 0, _EXACT: 0, _STOP: 0}
        for key, number in found.items():
            pages[key[0]] += self._df[number]
        pages[_STEM] += pages[_STOP]
        pages[_EXACT] += pages[_STOP]
        pages[_PART] += pages[_STEM]
        return pages


@dataclass(slots=True)
class Word:
    form: str
    field: str
    terms: tuple[Term, ...]
    boost: float = 1.0  # the user's `^`, lowered for a synonym or a piece of a name
    idf: float = 0.0
    in_vectors: bool = True  # False if no page has it in its title or text
    chance: float = 1.0
    count: int = 1
    weight: float = 0.0  # its coordinate in the query vector
    share: float = 0.0  # of the query's meaning; the shares of the typed words sum to 1


Step = tuple[tuple[int, ...], Word | None]
"""A word as typed: its terms that have positions, and its dimension, which a stop word lacks."""


@dataclass(slots=True)
class QueryVector:
    words: list[Word]
    steps: list[Step] = field(default_factory=list)
    typed_words: int = 0  # the steps that have a dimension

    @property
    def length(self) -> float:
        return math.hypot(*(word.weight for word in self.words if word.in_vectors))

    def keys(self) -> dict[str, float]:
        """The terms to highlight, each with its importance."""
        words = (word for word in self.words if word.weight >= 0)
        return {term.key: word.idf or 1e-3 for word in words for term in word.terms}


def query_vector(
    lookup: Lookup, sought: Sequence[Sought], guesses: Sequence[Guess] = ()
) -> QueryVector:
    space = lookup.space
    typed, expanded, only_stop_words = [], [], True
    for part in sought:
        if part.synonym:
            part = _weighed_synonym(lookup, part)
        if part.terms:
            expanded.append(_expanded_word(space, part))
            only_stop_words = False
            continue
        for entry in lookup.entries(part.text):
            typed.append((part, entry))
            only_stop_words &= entry.is_stop or not entry.is_word

    if guesses:
        typed = _with_guesses(lookup, typed, guesses)

    words: dict[tuple[str, str], Word] = {}
    steps: list[Step] = []
    typed_words = 0
    for part, entry in typed:
        dimension = entry.among_stop_words if only_stop_words else entry.dimension
        boost = part.weight * entry.weight
        word = _add_word(words, entry.form, part.field, dimension, boost) if dimension else None
        if entry.is_word and not part.synonym:
            meant = word if word and word.chance >= _LIKELY else None
            steps.append((entry.positioned, meant))
            typed_words += meant is not None
    return QueryVector(_weighed([*words.values(), *expanded], space), steps, typed_words)


def _with_guesses(
    lookup: Lookup, typed: list[tuple[Sought, Entry]], guesses: Sequence[Guess]
) -> list[tuple[Sought, Entry]]:
    """A guess gives further terms to the words that it covers, and they share its weight."""
    for guess in guesses:
        rows = [
            row
            for row, (_, entry) in enumerate(typed)
            if entry.is_word and entry.form in guess.covers
        ]
        scoring = [row for row in rows if typed[row][1].dimension] or rows
        own = {entry.form for _, entry in typed}
        for other in lookup.entries(guess.form):
            if other.weight == 1 and other.form not in own:
                for row in scoring:
                    part, entry = typed[row]
                    typed[row] = part, _widened(entry, other, guess, len(scoring))
    return typed


def _widened(entry: Entry, other: Entry, guess: Guess, sharers: int) -> Entry:
    if not other.dimension:
        return entry
    own = entry.dimension or entry.among_stop_words or other.dimension._replace(terms=())
    held = {term.number for term in own.terms}
    # A rare guess must not outscore the words typed just because it is rare.
    weight = guess.weight * min(own.idf / (other.dimension.idf or 1.0), 1 / sharers)
    added = (
        term._replace(layer_weight=term.layer_weight * weight, guess=guess)
        for term in other.dimension.terms
        if term.number not in held
    )
    dimension = own._replace(terms=(*own.terms, *added), chance=1.0)
    positioned = entry.positioned
    if guess.weight >= _PLACED_GUESS:
        positioned = tuple(dict.fromkeys(positioned + other.positioned))
    return entry._replace(positioned=positioned, dimension=dimension, among_stop_words=dimension)


def _weighed(words: list[Word], space: VectorSpace) -> list[Word]:
    meaning, weight_of = 0.0, QUERY[space.model.query]
    for word in words:
        meaning += word.boost * word.idf * word.chance
    for word in words:
        word.weight = word.boost * weight_of(word.count, word.idf)
        word.share = word.boost * word.idf * word.chance / (meaning or 1.0)
    return words


def _add_word(
    words: dict[tuple[str, str], Word], form: str, field: str, dimension: Dimension, boost: float
) -> Word:
    """Forms of one stem, and repeats, are one word of the vector."""
    terms, identity, idf, in_vectors, chance = dimension
    first = words.get((field, identity))
    if first is None:
        first = words[field, identity] = Word(form, field, terms, boost, idf, in_vectors, chance)
        return first
    if boost >= first.boost:
        first.count += boost == first.boost
        first.boost = boost
    first.chance = max(first.chance, chance)
    first.terms += tuple(term for term in terms if term not in first.terms)
    return first


def _weighed_synonym(lookup: Lookup, part: Sought) -> Sought:
    """A synonym's words share its weight, or a long one would outweigh the word typed."""
    entries = lookup.entries(part.text)
    count = sum(entry.is_word and not entry.is_stop for entry in entries) or 1
    return part._replace(weight=part.weight * lookup.space.model.synonym_weight / count)


def _expanded_word(space: VectorSpace, part: Sought) -> Word:
    """A wildcard's terms share the commonest one's idf, so a rare misspelling gains nothing."""
    commonest = max(part.terms, key=lambda number: space.statistics.df[number])
    df, key_of = space.term_df(commonest), space.index.terms.key
    idf = space.idf(df)
    terms = tuple(Term(number, key_of(number), 1.0, df, idf) for number in part.terms)
    return Word(part.text, part.field, terms, part.weight, idf)
