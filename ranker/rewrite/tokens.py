"""What the site has of each token of a query. It is remembered, so a clean query costs little."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import regex

from indexer import Layer, QueryWord, fold
from ranker.rewrite.lexicon import SEPARATORS, STRAY_RATIO, Lexicon, letters_of
from ranker.rewrite.slips import SAFE_LETTERS, is_glaring, is_sure, slip_chance

MAX_JOINED = 8
"""A name that was typed apart has at most this many parts."""
MAX_LENGTH = 100
"""A longer token is taken as typed."""
_REMEMBERED = 20_000

_WORD = regex.compile(r"\w[\w']*")
_NAME = regex.compile(r"(\W*?)(-{0,2}\w[\w']*(?:[-.]\w[\w']*)*)(\W*)")


class Token(NamedTuple):
    """The text between two spaces."""

    text: str
    words: tuple[QueryWord, ...] = ()
    opens: str = ""  # the punctuation before the name
    name: str = ""  # folded; empty unless the token is one word or name
    closes: str = ""
    letters: str = ""  # the name without its separators
    lacking: tuple[str, ...] = ()  # its words that the site lacks, as typed
    slips: tuple[tuple[str, str], ...] = ()  # words that match by chance, and what they may mean
    is_unwritten: bool = False  # a name such as `sort-keys` that the site does not write so
    has_respelling: bool = False  # the site also writes its letters with other separators


class Tokens:
    """Serves one index. Threads may share it."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self._remembered = lru_cache(_REMEMBERED)(self._analyse)

    def of(self, text: str) -> list[Token]:
        return [Token(t) if t[MAX_LENGTH:] else self._remembered(t) for t in text.split()]

    def are_clean(self, text: str) -> bool:
        """Whether no rule of repair applies, if the last word is finished."""
        tokens = self.of(text)
        for token in tokens:
            if token.lacking or token.slips or token.is_unwritten or token.has_respelling:
                return False
        return all(self.end_of_name(tokens, at) == at + 1 for at in range(len(tokens) - 1))

    def end_of_name(self, tokens: Sequence[Token], start: int) -> int:
        """The end of the longest run of tokens whose letters the site writes as one."""
        first, end = tokens[start], start + 1
        if first.letters and not first.closes:
            letters, written = first.letters, self.lexicon.by_letters(first.name[0])
            for at in range(end, min(start + MAX_JOINED, len(tokens))):
                token = tokens[at]
                if token.opens or not token.letters:
                    break
                letters += token.letters
                if letters in written:
                    end = at + 1
                if token.closes:
                    break
        return end

    def _analyse(self, text: str) -> Token:
        lexicon = self.lexicon
        words = tuple(lexicon.words(text))
        # The exact layer has no words of the scripts that are written without spaces.
        if not words or any(Layer.EXACT + word.form not in word.keys for word in words):
            return Token(text, words)
        unwritten = {word.form for word in words if lexicon.term(word.form) < 0}
        forms = {word.form for word in words if word.form in unwritten and lexicon.lacks(word)}
        lacking = (
            tuple(word for word in _WORD.findall(text) if fold(word) in forms) if forms else ()
        )
        slips = tuple(
            (word.form, meant)
            for word in words
            if not (word.is_stop or word.form in forms)
            and (meant := self._by_stem(word) if word.form in unwritten else self._stray(word))
        )
        parts = _NAME.fullmatch(text)
        if not (parts and (name := fold(parts[2])) and " " not in name):
            return Token(text, words, lacking=lacking, slips=slips)
        bare = name.strip(SEPARATORS)
        return Token(
            *(text, words, parts[1], name, parts[3], letters_of(name), lacking, slips),
            is_unwritten=(len(words) > 1 or name[0] == "-") and lexicon.term(name) < 0,
            has_respelling=any(each.strip(SEPARATORS) != bare for each in lexicon.spellings(name)),
        )

    def _by_stem(self, word: QueryWord) -> str | None:
        """`mising` is on no page, yet its stem finds `mise`. The site makes more of `missing`."""
        near = self.lexicon.near(word.form, 1) if len(word.form) >= SAFE_LETTERS else []
        return self._likeliest(word, [other for other in near if is_sure(word.form, other)], 1)

    def _stray(self, word: QueryWord) -> str | None:
        """One page has `overide` itself, but the site makes far more of `override`."""
        lexicon, form = self.lexicon, word.form
        if not lexicon.is_rare(form):
            return None
        others = [other for other in lexicon.common_near(form) if is_glaring(form, other)]
        if not others or lexicon.is_in_a_heading(form):
            return None
        return self._likeliest(word, others, STRAY_RATIO)

    def _likeliest(self, word: QueryWord, others: list[str], ratio: int) -> str | None:
        """The likeliest of the others, if that is more than `ratio` times as likely as the word."""
        if not others:
            return None
        lexicon = self.lexicon
        likelihoods = {
            other: slip_chance(word.form, other) * lexicon.use(other) for other in others
        }
        best, uses = max(others, key=likelihoods.__getitem__), lexicon.uses([word])
        return best if likelihoods[best] > (0 if uses is None else ratio * uses.sum()) else None
