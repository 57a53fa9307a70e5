"""“Did you mean”: corrections that are only offered, for words that repair leaves as typed."""

import re

from indexer import Index, fold
from ranker.parse.tokens import OPERATORS
from ranker.query.tree import FIELD_COLUMNS, FILTER_NAMES
from ranker.query.vocabulary import written_form
from ranker.rewrite.lexicon import Lexicon
from ranker.rewrite.slips import most_edits, slip_chance

MAX_CORRECTIONS = 6

# The first alternatives step over syntax: filters, field names, ranges, wildcards, fuzzy words.
_WORD = re.compile(
    rf"\b(?:{'|'.join(FILTER_NAMES)}):\S+|\b(?:{'|'.join(FIELD_COLUMNS)}):"
    r"|[\[{]\S+ TO \S+[\]}]|\w+(?:[*~]|\?\w)\S*|(?:(?<!\S)[-!]|NOT\s+)\w+"
    r"|(?P<word>[^\s!-/:-@\[-^`{-~\u2010-\u2027«»¿¡،؟।]+)"
)


def suggest(text: str, index: Index) -> str | None:
    """The query with each word that no page holds replaced by the likeliest that one does."""
    corrections: dict[str, str | None] = {}
    lexicon = Lexicon(index)

    def corrected(found: re.Match[str]) -> str:
        word = found["word"]
        if not word or word in OPERATORS or not _is_unknown(word, lexicon):
            return found[0]
        if word not in corrections and len(corrections) < MAX_CORRECTIONS:
            corrections[word] = _correction(fold(word), lexicon)
        return corrections.get(word) or word

    suggestion = _WORD.sub(corrected, text)
    return suggestion if suggestion != text else None


def _is_unknown(word: str, lexicon: Lexicon) -> bool:
    words = lexicon.words(word) if most_edits(word) else []
    return len(words) == 1 and lexicon.lacks(words[0])


def _correction(form: str, lexicon: Lexicon) -> str | None:
    for edits in range(1, most_edits(form) + 1):
        near = lexicon.near(form, edits)
        likelihoods = {word: slip_chance(form, word) * lexicon.use(word) for word in near}
        if any(likelihoods.values()):
            best = max(near, key=likelihoods.__getitem__)
            return written_form(lexicon.index, lexicon.term(best))
    return None
