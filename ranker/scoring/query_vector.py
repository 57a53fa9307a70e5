"""The query as a vector: its words, and the index terms through which each word scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ranker.query.plan import Sought
from ranker.scoring.formulas import QUERY
from ranker.scoring.lookup import Dimension, Term
from ranker.scoring.space import VectorSpace


@dataclass(slots=True)
class Word:
    form: str
    field: str
    terms: tuple[Term, ...]
    boost: float = 1.0  # the user's `^`, lowered for a synonym or a piece of a name
    idf: float = 0.0
    in_vectors: bool = True  # False if no page has it in its title or text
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


def query_vector(space: VectorSpace, sought: Sequence[Sought]) -> QueryVector:
    typed, expanded, only_stop_words = [], [], True
    for part in sought:
        if part.synonym:
            part = _weighed_synonym(space, part)
        if part.terms:
            expanded.append(_expanded_word(space, part))
            only_stop_words = False
            continue
        for entry in space.lookup.entries(part.text):
            typed.append((part, entry))
            only_stop_words &= entry.is_stop or not entry.is_word

    words: dict[tuple[str, str], Word] = {}
    steps: list[Step] = []
    typed_words = 0
    for part, entry in typed:
        dimension = entry.among_stop_words if only_stop_words else entry.dimension
        boost = part.weight * entry.weight
        word = _add_word(words, entry.form, part.field, dimension, boost) if dimension else None
        if entry.is_word and not part.synonym:
            steps.append((entry.positioned, word))
            typed_words += word is not None
    return QueryVector(_weighed([*words.values(), *expanded], space), steps, typed_words)


def _weighed(words: list[Word], space: VectorSpace) -> list[Word]:
    meaning, weight_of = 0.0, QUERY[space.model.query]
    for word in words:
        meaning += word.boost * word.idf
    for word in words:
        word.weight = word.boost * weight_of(word.count, word.idf)
        word.share = word.boost * word.idf / (meaning or 1.0)
    return words


def _add_word(
    words: dict[tuple[str, str], Word], form: str, field: str, dimension: Dimension, boost: float
) -> Word:
    """Forms of one stem, and repeats, are one word of the vector."""
    terms, identity, idf, in_vectors = dimension
    first = words.get((field, identity))
    if first is None:
        first = words[field, identity] = Word(form, field, terms, boost, idf, in_vectors)
        return first
    if boost >= first.boost:
        first.count += boost == first.boost
        first.boost = boost
    first.terms += tuple(term for term in terms if term not in first.terms)
    return first


def _weighed_synonym(space: VectorSpace, part: Sought) -> Sought:
    """A synonym's words share its weight, or a long one would outweigh the word typed."""
    entries = space.lookup.entries(part.text)
    count = sum(entry.is_word and not entry.is_stop for entry in entries) or 1
    return part._replace(weight=part.weight * space.model.synonym_weight / count)


def _expanded_word(space: VectorSpace, part: Sought) -> Word:
    """A wildcard's terms share the commonest one's idf, so a rare misspelling gains nothing."""
    commonest = max(part.terms, key=lambda number: space.statistics.df[number])
    df, key_of = space.term_df(commonest), space.index.terms.key
    idf = space.idf(df)
    terms = tuple(Term(number, key_of(number), 1.0, df, idf) for number in part.terms)
    return Word(part.text, part.field, terms, part.weight, idf)
