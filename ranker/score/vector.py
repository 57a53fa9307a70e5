"""The vector space model: how similar every matching page's vector is to the query's."""

import math
from collections.abc import Iterator

import numpy as np

from indexer import Layer
from ranker.explanation import Explanation
from ranker.formulas import SIMILARITY, Lengths
from ranker.score.method import Method, Request, Scores
from ranker.settings import Model
from ranker.vectors.query_vector import QueryVector, Term, Word
from ranker.vectors.space import VectorSpace

LONG_QUERY = 10
"""The number of words at which the slope has grown by all of `slope_growth`."""

_LAYERS = {
    Layer.STEM.value: ("stem", ""),
    Layer.STOP.value: ("stop word", ""),
    Layer.EXACT.value: ("exact form", "exact"),
    Layer.PART.value: ("part of a name", "parts"),
}


class VectorMethod(Method):
    takes_feedback = True
    has_boosts = True

    def score(self, request: Request) -> Scores:
        return similarities(request.space, request.vector, request.plan.allowed)


def slope_for(model: Model, query: QueryVector) -> float:
    """A long question gathers chance matches in long pages, so their length must count for more."""
    growth = min(max(query.typed_words - 1, 0) / (LONG_QUERY - 1), 1)
    return min(model.slope + model.slope_growth * growth, 1.0)


def coverage_for(model: Model, query: QueryVector) -> float:
    """A look-up needs all its words. The longer a question, the more its answer may lack."""
    if len([word for word in query.words if word.share > 0]) < 2:
        return 0.0
    return model.coverage / math.sqrt(max(query.typed_words - 1, 1))


def similarities(space: VectorSpace, query: QueryVector, allowed: np.ndarray | None) -> Scores:
    """Score the `allowed` pages or, with None, those that hold one of the query's words."""
    model = space.model
    products, covered, matched = _accumulate(space, query)
    pages = np.flatnonzero(matched) if allowed is None else allowed
    unboosted = _unboosted_products(space, query)[pages] if model.similarity == "jaccard" else 0
    slope = slope_for(model, query)
    lengths = Lengths(space.lengths[pages], query.length, unboosted, space.mean_length, slope)
    divisors = SIMILARITY[model.similarity](lengths)
    # A vector with no length, such as that of a page of stop words, leaves nothing to divide by.
    scales = 1 / np.where(divisors > 0, divisors, 1.0)

    def explain(page: int) -> Explanation:
        scale = float(scales[np.searchsorted(pages, page)])
        label = f"normalisation ({model.similarity})"
        if model.similarity.startswith("pivoted"):
            length = "‖d‖" if model.similarity == "pivoted" else "√n"
            label += f": {length} {space.lengths[page]:.4g}, mean {space.mean_length:.4g}"
            label += f", slope {slope:.2g}"
        elif model.similarity != "inner":
            label += f": ‖d‖ {space.lengths[page]:.4g}, ‖q‖ {query.length:.4g}"
        parts = [_explain_product(space, query, page), Explanation(scale, label)]
        return Explanation.of("product", "score", parts)

    scores = Scores(pages, np.maximum(products[pages], 0) * scales, explain)
    power = coverage_for(model, query)
    if not power:
        return scores

    def explain_coverage(page: int) -> Explanation:
        share = Explanation(float(covered[page]), "share of the query that the page holds")
        label = "coverage" if power == model.coverage else "coverage / √(words − 1)"
        return Explanation.of("power", "coverage", [share, Explanation(power, label)])

    return scores.times(covered[pages] ** power, explain_coverage)


def term_factor(word: Word, term: Term) -> float:
    """What multiplies a page's boosted tf for this term in d·q."""
    return word.weight * term.layer_weight * term.idf


def _accumulate(space: VectorSpace, query: QueryVector) -> tuple[np.ndarray, ...]:
    """For every page: d·q, the share of the query that it holds, and whether it matches."""
    count = space.index.page_count
    products, covered, matched = np.zeros(count), np.zeros(count), np.zeros(count, bool)
    sums, last_word = np.zeros(count), np.full(count, -1, dtype=np.int32)
    for number, word in enumerate(query.words):
        found = []
        for term in word.terms:
            for source in space.sources(word.field):
                pages, weights = source.weights(term.number)
                pages = pages.astype(np.intp)
                sums[pages] += weights * term_factor(word, term)
                found.append(pages[last_word[pages] != number])
                last_word[pages] = number
        pages = np.concatenate(found) if found else np.zeros(0, np.intp)
        products[pages] += sums[pages]
        sums[pages] = 0
        if word.weight >= 0:
            covered[pages] += word.share
            matched[pages] = True
    return products, covered, matched


def _unboosted_products(space: VectorSpace, query: QueryVector) -> np.ndarray:
    products = np.zeros(space.index.page_count)
    for word in query.words:
        for term in word.terms:
            if term.key[0] == Layer.STEM:
                pages, codes = space.index.text.of(term.number)
                counts = space.statistics.text_counts[codes]
                products[pages] += space.tf(counts, pages) * term_factor(word, term)
    return products


def _explain_product(space: VectorSpace, query: QueryVector, page: int) -> Explanation:
    parts = [part for word in query.words for part in _explain_word(space, word, page)]
    product = Explanation.of("sum", "d·q", parts or [Explanation(0.0, "no word to score")])
    if product.value < 0:
        return Explanation.of("max", "d·q, at least 0", [product, Explanation(0.0, "the floor")])
    return product


def _explain_word(space: VectorSpace, word: Word, page: int) -> Iterator[Explanation]:
    model = space.model
    size = space.external.size if space.external else space.index.page_count
    for term in word.terms:
        sources = space.sources(word.field)
        tfs = [part for source in sources for part in source.explain(term.number, page)]
        if not tfs:
            continue
        layer, setting = _LAYERS[term.key[0]]
        parts = [
            tfs[0] if tfs[1:] == [] and not tfs[0].parts else Explanation.of("sum", "tf", tfs),
            Explanation(term.idf, f"idf ({model.idf}): in {term.df:,.0f} of {size:,.0f} pages"),
            Explanation(word.weight, f"weight in the query ({model.query})"),
        ]
        form = word.form
        if guess := term.guess:
            form, setting = guess.form, f"repair ({guess.reason}): a guess beside “{form}”"
        if term.layer_weight != 1 or guess:
            parts.append(Explanation(term.layer_weight, setting))
        yield Explanation.of("product", f"“{form}”, {layer}", parts)
