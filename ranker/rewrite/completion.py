"""Completes the word being typed from the site's own vocabulary."""

import re
from bisect import insort

import numpy as np

from indexer import Index, fold
from ranker.query.limits import check_length
from ranker.query.tree import FIELD_COLUMNS, Site, Words
from ranker.query.vocabulary import commonest, written_form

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
    candidates = [each for each in commonest(index, fold(begun), _CANDIDATES) if each[1]]
    best = []
    if earlier and candidates:
        context = site.pages(Words(" ".join(earlier[-_CONTEXT_WORDS:]), every=True))
        flagged = context if visible is None else context & visible
        best = _commonest_among(index, candidates, flagged, limit)
    if not best and visible is not None:
        best = _commonest_among(index, candidates, visible, limit)
    elif not best:
        best = [term for term, _ in candidates[:limit]]
    return [prefix[: -len(begun)] + written_form(index, term) for term in best]


def _commonest_among(
    index: Index, candidates: list[tuple[int, int]], flagged: np.ndarray, limit: int
) -> list[int]:
    """The terms on most flagged pages. They come commonest first, so the rarest need no reading."""
    best: list[tuple[int, int]] = []
    flagged_count = int(np.count_nonzero(flagged))
    for term, count in candidates:
        to_beat = best[-1][1] if len(best) == limit else 0
        if min(count, flagged_count) <= to_beat:
            break
        if (shared := int(np.count_nonzero(flagged.take(index.text.of(term)[0])))) > to_beat:
            insort(best, (term, shared), key=lambda each: -each[1])
            del best[limit:]
    return [term for term, _ in best]
