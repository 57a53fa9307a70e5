"""Corrects misspelt words from the site's own vocabulary: "did you mean"."""

import re

from indexer import Index, Role, fold, term_text
from ranker.parse.tokens import OPERATORS
from ranker.query.tree import FIELD_COLUMNS, FILTER_NAMES
from ranker.query.vocabulary import nearest, written_form

MAX_CORRECTIONS = 6
_LETTERS_PER_EDIT = 4
_MAX_EDITS = 2

# The first alternatives step over syntax: filters, field names, ranges, wildcards, fuzzy words.
_WORD = re.compile(
    rf"\b(?:{'|'.join(FILTER_NAMES)}):\S+|\b(?:{'|'.join(FIELD_COLUMNS)}):"
    r"|[\[{]\S+ TO \S+[\]}]|\w+(?:[*~]|\?\w)\S*|(?:(?<!\S)[-!]|NOT\s+)\w+"
    r"|(?P<word>[^\s!-/:-@\[-^`{-~\u2010-\u2027«»¿¡،؟।]+)"
)


def suggest(text: str, index: Index) -> str | None:
    """The query with each word that no page holds replaced by the likeliest that one does."""
    corrections: dict[str, str | None] = {}

    def corrected(found: re.Match[str]) -> str:
        word = found["word"]
        if not word or word in OPERATORS or not _is_unknown(word, index):
            return found[0]
        if word not in corrections and len(corrections) < MAX_CORRECTIONS:
            corrections[word] = _correction(fold(word), index)
        return corrections.get(word) or word

    suggestion = _WORD.sub(corrected, text)
    return suggestion if suggestion != text else None


def _is_unknown(word: str, index: Index) -> bool:
    # A number that differs by one digit is another number, not a slip.
    if len(word) < _LETTERS_PER_EDIT or any(map(str.isdigit, word)):
        return False
    words = [w for w in index.analyser.query_words(word, index.languages) if w.role is Role.WORD]
    if len(words) != 1 or words[0].is_stop:
        return False
    return all(index.terms.find(key) < 0 for key in words[0].keys)


def _correction(word: str, index: Index) -> str | None:
    edits = min(len(word) // _LETTERS_PER_EDIT, _MAX_EDITS)
    starts = index.text.starts

    def unlikeliness(candidate: tuple[int, int]) -> tuple[int, bool, bool, int]:
        distance, term = candidate
        other = term_text(index.terms.key(term))
        same_letters = set(other) == set(word)  # swapped, doubled or left single
        pages = int(starts[term + 1]) - int(starts[term])
        return distance, not same_letters, other[0] != word[0], -pages

    candidates = [c for c in nearest(index, word, edits) if starts[c[1] + 1] > starts[c[1]]]
    return written_form(index, min(candidates, key=unlikeliness)[1]) if candidates else None
