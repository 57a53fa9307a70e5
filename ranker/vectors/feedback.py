"""Relevance feedback (Rocchio, 1971): move the query toward some pages and away from others."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ranker.vectors.page_vector import centroid, commonest_form, stem_word
from ranker.vectors.query_vector import QueryVector
from ranker.vectors.space import VectorSpace

MAX_FEEDBACK_PAGES = 200


@dataclass(frozen=True)
class Feedback:
    """Ids or URLs of pages that the searcher marked."""

    relevant: Sequence[str] = ()
    not_relevant: Sequence[str] = ()


def rocchio(
    space: VectorSpace, query: QueryVector, pulls: Sequence[tuple[float, list[int]]]
) -> tuple[QueryVector, list[str]]:
    """q + ‖q‖ × Σ weight × centroid of the pages, and the words that this adds.

    Beside the typed words, only the heaviest few of each sign are kept. Negative ones stay, or
    marking a page as not relevant could not reorder the results of a one-word query.
    """
    shift: dict[int, float] = {}
    scale = query.length or 1.0
    for pull, pages in pulls:
        for term, weight in centroid(space, pages).items():
            shift[term] = shift.get(term, 0.0) + scale * pull * weight
    moved = {}
    for word in query.words:
        change = sum(shift.pop(term.number, 0.0) for term in word.terms)
        moved[id(word)] = replace(word, weight=max(word.weight + change, 0.0))
    count = space.model.feedback_words
    toward = heapq.nlargest(count, (t for t in shift if shift[t] > 0), key=shift.__getitem__)
    away = heapq.nsmallest(count, (t for t in shift if shift[t] < 0), key=shift.__getitem__)
    # A typed word scores by its stem and again by its exact form; an added one has only its stem.
    parity = 1 + space.model.exact
    added = [
        stem_word(space, term, parity * shift[term], commonest_form(space.index, term))
        for term in (*toward, *away)
    ]
    vector = replace(query, words=[*moved.values(), *added])
    return vector, [word.form for word in added[: len(toward)]]
