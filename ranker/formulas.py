"""The formulas of the vector space model, one function each. Logarithms are natural.

Sources: Salton and Buckley, "Term-weighting approaches in automatic text retrieval" (1988);
Singhal, Buckley and Mitra, "Pivoted document length normalization" (1996); Robertson and
Zaragoza, "The probabilistic relevance framework: BM25 and beyond" (2009).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Numbers = Any
"""One number or an array of them: each formula works on both."""


class PageSize(NamedTuple):
    """What some tf formulas need to know about the page that holds the term."""

    terms: Numbers
    largest_count: Numbers
    mean_terms: float
    k1: float
    b: float


def raw_tf(count: Numbers, _: PageSize) -> Numbers:
    return count * 1.0


def binary_tf(count: Numbers, _: PageSize) -> Numbers:
    return np.sign(count) * 1.0


def log_tf(count: Numbers, _: PageSize) -> Numbers:
    return np.sign(count) + np.log(np.maximum(count, 1))


def max_tf(count: Numbers, page: PageSize) -> Numbers:
    return count / np.maximum(page.largest_count, 1)


def relative_tf(count: Numbers, page: PageSize) -> Numbers:
    return np.log1p(count / np.maximum(page.terms, 1))


def saturating_tf(count: Numbers, page: PageSize) -> Numbers:
    return count * (page.k1 + 1) / np.maximum(count + page.k1, 1e-9)


def bm25_tf(count: Numbers, page: PageSize) -> Numbers:
    half_way = page.k1 * (1 - page.b + page.b * page.terms / page.mean_terms)
    return count * (page.k1 + 1) / np.maximum(count + half_way, 1e-9)


TF: dict[str, Callable[[Numbers, PageSize], Numbers]] = {
    "raw": raw_tf,
    "binary": binary_tf,
    "log": log_tf,
    "max": max_tf,
    "relative": relative_tf,
    "saturating": saturating_tf,
    "bm25": bm25_tf,
}
TF_OF_COUNT_ALONE = frozenset({"raw", "binary", "log", "saturating"})


def log_idf(df: Numbers, pages: float) -> Numbers:
    return np.log(pages / df)


def inverse_idf(df: Numbers, _: float) -> Numbers:
    return 1 / df


def smooth_idf(df: Numbers, pages: float) -> Numbers:
    return np.log(1 + pages / df)


def no_idf(df: Numbers, _: float) -> Numbers:
    return df * 0 + 1.0


def bm25_idf(df: Numbers, pages: float) -> Numbers:
    return np.log(1 + (pages - df + 0.5) / (df + 0.5))


IDF: dict[str, Callable[[Numbers, float], Numbers]] = {
    "log": log_idf,
    "inverse": inverse_idf,
    "smooth": smooth_idf,
    "none": no_idf,
    "bm25": bm25_idf,
}


def binary_query(count: int, idf: float) -> float:
    return 1.0


def count_query(count: int, idf: float) -> float:
    return float(count)


def idf_query(count: int, idf: float) -> float:
    return idf


def tfidf_query(count: int, idf: float) -> float:
    return count * idf


QUERY: dict[str, Callable[[int, float], float]] = {
    "binary": binary_query,
    "count": count_query,
    "idf": idf_query,
    "tfidf": tfidf_query,
}


class Lengths(NamedTuple):
    """What a similarity divides d·q by is made of these. None of them includes a boost."""

    page: Numbers
    query: float
    product: Numbers
    mean_page: float
    slope: float


def inner_divisor(lengths: Lengths) -> Numbers:
    return lengths.page * 0 + 1.0


def cosine_divisor(lengths: Lengths) -> Numbers:
    return lengths.page * lengths.query


def dice_divisor(lengths: Lengths) -> Numbers:
    return (lengths.page**2 + lengths.query**2) / 2


def jaccard_divisor(lengths: Lengths) -> Numbers:
    return lengths.page**2 + lengths.query**2 - lengths.product


def pivoted_divisor(lengths: Lengths) -> Numbers:
    return (1 - lengths.slope) * lengths.mean_page + lengths.slope * lengths.page


SIMILARITY: dict[str, Callable[[Lengths], Numbers]] = {
    "inner": inner_divisor,
    "cosine": cosine_divisor,
    "dice": dice_divisor,
    "jaccard": jaccard_divisor,
    "pivoted": pivoted_divisor,
    "pivoted_size": pivoted_divisor,  # with the root of a page's number of terms as its length
}
