"""Pages as vectors of their stems: for term tables, similar pages and feedback."""

from typing import NamedTuple

import numpy as np

from indexer import Index, Layer, Role, term_text
from ranker.vectors.query_vector import QueryVector, Term, Word
from ranker.vectors.space import VectorSpace

_FORMS_TRIED = 40


class PageTerms(NamedTuple):
    """One entry for each stem of each page asked for."""

    terms: np.ndarray
    pages: np.ndarray
    codes: np.ndarray
    counts: np.ndarray
    tf: np.ndarray
    idf: np.ndarray

    @property
    def weights(self) -> np.ndarray:
        return np.asarray(self.tf * self.idf)


def page_terms(space: VectorSpace, pages: list[int]) -> PageTerms:
    terms, documents, codes = space.statistics.terms_of(pages)
    counts = space.statistics.text_counts[codes]
    return PageTerms(
        terms, documents, codes, counts, space.tf(counts, documents), space.term_idf(terms)
    )


def centroid(space: VectorSpace, pages: list[int]) -> dict[int, float]:
    """The mean of the pages' unit vectors, by term."""
    if not pages:
        return {}
    found = page_terms(space, pages)
    _, page_of = np.unique(found.pages, return_inverse=True)
    lengths = np.sqrt(np.bincount(page_of, found.weights**2))[page_of]
    terms, term_of = np.unique(found.terms, return_inverse=True)
    sums = np.bincount(term_of, found.weights / np.where(lengths > 0, lengths, 1))
    return dict(zip(terms.tolist(), (sums / len(pages)).tolist(), strict=True))


def page_as_query(space: VectorSpace, page: int) -> QueryVector:
    found = page_terms(space, [page])
    weights = zip(found.terms.tolist(), found.weights.tolist(), strict=True)
    return QueryVector(
        [
            stem_word(space, term, weight, stem_text(space.index, term))
            for term, weight in weights
            if weight
        ]
    )


def stem_word(space: VectorSpace, term: int, weight: float, form: str) -> Word:
    """A word of a query vector that nobody typed."""
    df = space.term_df(term)
    idf = space.idf(df)
    terms = (Term(term, space.index.terms.key(term), 1.0, df, idf),)
    return Word(form, "all", terms, idf=idf, weight=weight)


def stem_text(index: Index, term: int) -> str:
    return term_text(index.terms.key(term))


def commonest_form(index: Index, term: int) -> str:
    """A word of the site that has this stem: `computer` for `comput`."""
    key, stem = index.terms.key(term), stem_text(index, term)
    # Stemming may change a word's last letter, as from `query` to `queri`.
    for prefix in (stem, stem[:-1]):
        near = index.terms.prefix_range(Layer.EXACT + prefix)
        sizes = np.diff(index.text.starts[near.start : near.stop + 1])
        for row in np.argsort(-sizes, kind="stable")[:_FORMS_TRIED].tolist():
            form = index.terms.key(near[row])[1:]
            words = index.analyser.query_words(form, index.languages)
            if [key in word.keys for word in words if word.role is Role.WORD] == [True]:
                return form
    return stem
