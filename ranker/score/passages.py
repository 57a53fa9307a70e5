"""Cuts a page into the passages that a sentence model reads.

Embedding costs the same for every token, and most of a manual's tokens are punctuation, stop words
and repeats. So only a page's opening is read as written. Of the rest, the model reads each
section's keywords: its words once each, in their order, without stop words.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import islice

import regex

from indexer import Index
from ranker.query.vocabulary import page_language
from ranker.score.encoder import MAX_TOKENS

MAX_PASSAGES = 500
"""Of one page."""
OPENING_TOKENS = MAX_TOKENS - 6
"""The rest is for the model's own marks."""
KEYWORD_TOKENS = 128
LEAD_TOKENS = 48
"""Of the title and heading that lead each passage."""
_MAX_PIECE_CHARACTERS = 24

_words = regex.compile(r"\p{L}[\p{L}\p{M}\p{N}]+").findall


class PassageCutter:
    def __init__(self, index: Index, count_tokens: Callable[[str], int]) -> None:
        self._index = index
        self._count_tokens = cache(count_tokens)
        self._is_stop = cache(
            lambda word, language: all(
                found.is_stop for found in index.analyser.query_words(word, (language,))
            )
        )

    def passages(self, page: int) -> list[str]:
        """At least one, and none longer than the model reads."""
        return [*islice(self._passages(page), MAX_PASSAGES)] or [self._index.pages.title(page)]

    def _passages(self, page: int) -> Iterator[str]:
        title, language = self._index.pages.title(page), page_language(self._index, page)
        sections = (
            section for section in self._index.stored(page).sections if section.text.strip()
        )
        for number, (_, heading, text) in enumerate(sections):
            heading = "" if heading == title else heading
            if number == 0:
                lead = self._lead(f"{title} {heading}".split())
                runs = self._runs(text.split(), OPENING_TOKENS - self._size(lead))
                yield _joined(lead, next(runs))
                text = " ".join(word for run in runs for word in run)
            named = dict.fromkeys(_words(f"{title} {heading}".lower()))
            keywords = [
                word
                for word in dict.fromkeys(_words(text.lower()))
                if word not in named and not self._is_stop(word, language)
            ]
            if keywords or number:
                lead = self._lead(named)
                for run in self._runs(keywords, KEYWORD_TOKENS - self._size(lead)):
                    yield _joined(lead, run)

    def _lead(self, words: Iterable[str]) -> list[str]:
        return next(self._runs(words, LEAD_TOKENS))

    def _size(self, words: list[str]) -> int:
        return sum(map(self._count_tokens, words))

    def _runs(self, words: Iterable[str], tokens: int) -> Iterator[list[str]]:
        """The words in one or more runs of at most so many tokens."""
        run: list[str] = []
        room = tokens
        for word in words:
            for piece in self._pieces(word):
                size = self._count_tokens(piece)
                if run and size > room:
                    yield run
                    run, room = [], tokens
                run.append(piece)
                room -= size
        yield run

    def _pieces(self, word: str) -> list[str]:
        """Text without spaces, such as Chinese, has to be cut between its characters."""
        if self._count_tokens(word) <= _MAX_PIECE_CHARACTERS:
            return [word]
        starts = range(0, len(word), _MAX_PIECE_CHARACTERS)
        return [word[start : start + _MAX_PIECE_CHARACTERS] for start in starts]


def _joined(lead: list[str], run: list[str]) -> str:
    return f"{' '.join(lead)}: {' '.join(run)}" if lead else " ".join(run)
