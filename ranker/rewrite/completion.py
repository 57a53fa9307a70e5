"""Completes the word being typed from the site's own vocabulary."""

import re

import numpy as np

from indexer import Index, Layer, fold
from ranker.query.limits import check_length
from ranker.query.tree import FIELD_COLUMNS, Site, Words
from ranker.query.vocabulary import written_form

_CANDIDATES = 200
_CONTEXT_WORDS = 3
_SYNTAX_BEFORE_WORD = re.compile(rf'[+("“]*(?:(?:{"|".join(FIELD_COLUMNS)}):)?[("“]*')


def complete(prefix: str, site: Site, limit: int, visible: np.ndarray | None = None) -> list[str]:
    """Whole queries. Words that share many pages with those typed before them come first.

    With `visible`, only the pages that it flags count.
    """
    check_length(prefix)
    index = site.index
    if limit <= 0 or not prefix or prefix[-1].isspace():
        return []
    *earlier, last = prefix.split()
    syntax = _SYNTAX_BEFORE_WORD.match(last)
    begun = last[syntax.end() :] if syntax else last
    if not fold(begun):
        return []
    terms, counts = _commonest(index, fold(begun))
    if visible is not None:
        counts = _counts_among(index, terms, visible)
        terms, counts = terms[counts > 0], counts[counts > 0]
    if earlier and len(terms):
        context = site.pages(Words(" ".join(earlier[-_CONTEXT_WORDS:]), every=True))
        shared = _counts_among(index, terms, context if visible is None else context & visible)
        if shared.any():
            terms, counts = terms[shared > 0], shared[shared > 0]
    best = terms[np.argsort(-counts, kind="stable")[:limit]]
    return [prefix[: -len(begun)] + written_form(index, term) for term in best.tolist()]


def _counts_among(index: Index, terms: np.ndarray, flagged: np.ndarray) -> np.ndarray:
    return np.array([np.count_nonzero(flagged[index.text.of(t)[0]]) for t in terms.tolist()], int)


def _commonest(index: Index, start: str) -> tuple[np.ndarray, np.ndarray]:
    """The terms with this start that most pages hold, and how many hold each."""
    terms = index.terms.prefix_range(Layer.EXACT + start)
    counts = np.diff(index.text.starts[terms.start : terms.stop + 1].astype(np.int64))
    rows = np.argsort(-counts, kind="stable")[:_CANDIDATES]
    rows = rows[counts[rows] > 0]
    return rows + terms.start, counts[rows]
