"""Latent semantic indexing (Deerwester and others, 1990): cosine after a truncated SVD."""

from typing import Any

import numpy as np

from indexer import Layer
from ranker.explanation import Explanation
from ranker.score.method import Method, Request, Scores
from ranker.settings import Model
from ranker.vectors.space import VectorSpace

MIN_COSINE = 1e-4
"""Below this a cosine is the rounding of 32-bit vectors, and no match."""
_DENSE_PAGES = 400


def _cache_name(model: Model) -> str:
    external = (model.external_size, model.external_counts, model.external_index)
    return f"lsi {model.tf} {model.k1} {model.b} {model.idf} {external} {model.dimensions}"


class LsiMethod(Method):
    takes_feedback = True
    prepares_by = ("tf", "idf", "k1", "b")

    def score(self, request: Request) -> Scores:
        return _concept_cosines(request)


def _concept_cosines(request: Request) -> Scores:
    space = request.space
    concepts = request.cache.get(_cache_name(space.model), lambda: _decompose(request))
    page_concepts, term_concepts = np.split(concepts, [space.index.page_count])
    words = {
        number: word.weight * term_concepts[rows].sum(axis=0, dtype=float)
        for number, word in enumerate(request.vector.words)
        if (
            rows := [
                term.number - space.statistics.stems.start
                for term in word.terms
                if term.key[0] == Layer.STEM
            ]
        )
    }
    query = sum(words.values(), np.zeros(concepts.shape[1]))
    scale = 1 / (float(np.linalg.norm(query)) or 1)
    cosines = (page_concepts @ (query * scale).astype(np.float32)).astype(float).round(6)
    pages = request.pages_with(cosines > MIN_COSINE)

    def explain(page: int) -> Explanation:
        parts = [
            Explanation(
                float(page_concepts[page] @ vector) * scale,
                f"“{request.vector.words[number].form}”, through the concepts it shares",
            )
            for number, vector in words.items()
        ]
        rest = float(cosines[page]) - sum(part.value for part in parts)
        parts.append(Explanation(rest, "rounding to six places"))
        cosine = Explanation.of("sum", f"cosine over {concepts.shape[1]} concepts", parts)
        return cosine if cosine.value >= 0 else Explanation(0.0, "no concept in common")

    return Scores(pages, np.maximum(cosines[pages], 0), explain)


def _decompose(request: Request) -> np.ndarray:
    """A unit row for each page, then a row for each stem, in the space of the concepts."""
    from scipy.sparse.linalg import svds

    request.cache.progress("Finding concepts", 0, 1)
    matrix = _unit_rows(request.space)
    count = min(request.space.model.dimensions, *matrix.shape)
    if not matrix.nnz:
        return np.zeros((sum(matrix.shape), 1), dtype=np.float32)
    if min(matrix.shape) <= max(_DENSE_PAGES, count):
        _, strengths, concepts = np.linalg.svd(matrix.toarray(), full_matrices=False)
        strengths, concepts = strengths[:count], concepts[:count]
    else:
        _, strengths, concepts = svds(matrix, k=count, tol=1e-4, random_state=0)
    terms = concepts[strengths > 1e-6 * strengths.max()].T
    pages = matrix @ terms
    pages /= np.maximum(np.linalg.norm(pages, axis=1, keepdims=True), 1e-6)
    request.cache.progress("Finding concepts", 1, 1)
    return np.concatenate([pages, terms]).astype(np.float32)


def _unit_rows(space: VectorSpace) -> Any:
    """The page-by-stem matrix of tf·idf. Rows have length 1, or long pages would dominate."""
    from scipy.sparse import csr_array

    stems = space.statistics.stems
    matrix = csr_array((space.index.page_count, len(stems)))
    lengths = space.statistics.lengths_with(space.tf, space.term_idf)
    for terms, pages, counts in space.statistics.postings(stems):
        weights = (
            space.tf(counts, pages) * space.term_idf(terms) / np.maximum(lengths[pages], 1e-12)
        )
        matrix += csr_array((weights, (pages, terms - stems.start)), matrix.shape)
    return matrix
