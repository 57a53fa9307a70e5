"""Decides whether something that looks like syntax was meant as text, and says so.

The best evidence is the site itself: `-Wall` is an option where a page writes it so, and
`NOT NULL` is SQL where a page writes that.
"""

import re

import numpy as np

import crawler
from indexer import Role
from ranker.parse.tokens import Kind, Token
from ranker.query.filters import kind_named
from ranker.query.tree import FIELD_COLUMNS, FILTER_NAMES, Pattern, Phrase, Restriction, Site, Words

MAX_NOTICES = 5
_PAGES_READ = 10
_NAME_AND_COLON = re.compile(r"([^\W\d]+):(?:[\w\"]|$)")
_NUMBER_OR_SHORT_OPTION = re.compile(r"[-+][\d.,]+\W*|[-!][a-zA-Z0-9](?:\W.*)?")
_ENDS_OPERAND = (Kind.LEAF, Kind.CLOSE)
_STARTS_OPERAND = (Kind.LEAF, Kind.OPEN, Kind.FIELD)


def text_token(text: str, offset: int) -> Token:
    return Token(Kind.LEAF, text, offset, Words(text))


class Guesser:
    def __init__(self, query: str, site: Site) -> None:
        self._query = query
        self._site = site
        self.notices: list[str] = []

    def notice(self, text: str) -> None:
        if text not in self.notices and len(self.notices) < MAX_NOTICES:
            self.notices.append(text)

    def is_signed_text(self, chunk: str) -> bool:
        """Whether a leading +, - or ! belongs to the word: `-1`, `ls -l`, `gcc -Wall`."""
        if chunk[0] == "+":
            return False
        names = [
            word
            for word in self._site.words(chunk)
            if word.role is Role.NAME and word.position == 0 and word.form[0] == chunk[0]
        ]
        on_the_site = any(self._site.index.terms.find(name.keys[0]) >= 0 for name in names)
        if not (on_the_site or _NUMBER_OR_SHORT_OPTION.fullmatch(chunk)):
            return False
        self.notice(f"“{chunk}” was searched as text. To exclude it, write NOT {chunk[1:]}.")
        return True

    def is_filter(self, restriction: Restriction) -> bool:
        kind, kinds = restriction.filters.kind, (*crawler.KINDS.values(), "record")
        if kind is None or kind_named(kind) in (*kinds, *self._site.index.pages.kinds):
            return True
        self.notice(f"“{restriction.text}” was searched as text. The types are {', '.join(kinds)}.")
        return False

    def is_wildcard(self, pattern: Pattern) -> bool:
        """Not in `2*3`, in `const T* p`, or where no word of the site fits."""
        is_pointer = len(pattern.text) == 2 and len(self._query.split()) > 1
        is_product = re.fullmatch(r"[\d.]+(?:\*+[\d.]+)+", pattern.text)
        if not (is_pointer or is_product) and self._site.fitting(pattern):
            return True
        self.notice(f"“{pattern.text}” was searched as text, not as a wildcard.")
        return False

    def review_text(self, word: str) -> None:
        """Tell the user about text that may have been an attempt at syntax."""
        if word[0] in '"“„«' and sum(map(self._query.count, '"“”„«»')) % 2:
            self.notice("A quote is never closed, so its words were searched one by one.")
        elif word[0] in "*?" and word[1:].isalpha():
            self.notice(f"“{word}” was searched as text: a word cannot start with a wildcard.")
        elif name := _NAME_AND_COLON.match(word):
            is_known = name[1] in FIELD_COLUMNS or name[1] in FILTER_NAMES
            if is_known and word == name[0]:
                self.notice(f"“{word}” was searched as text. For a field, leave out the space.")
            elif not is_known and not word.endswith(":"):
                self.notice(f"“{word}” was searched as text: there is no field named {name[1]}.")

    def resolve_operators(self, tokens: list[Token]) -> list[Token]:
        """Turn into text each AND, OR and NOT that lacks an operand or is part of pasted code."""
        edge = Token(Kind.END, "", 0)
        padded = [edge, *tokens, edge]
        for at in range(len(tokens), 0, -1):
            before, token, after = padded[at - 1 : at + 2]
            if token.text != "NOT" or token.kind is not Kind.EXCLUDE:
                continue
            if after.kind not in _STARTS_OPERAND or self._is_written_so(before, token, after):
                padded[at] = self._as_text(token)
        for at in range(1, len(tokens) + 1):
            before, token, after = padded[at - 1 : at + 2]
            if token.kind not in (Kind.AND, Kind.OR):
                continue
            joins = before.kind in _ENDS_OPERAND and (
                after.kind in (*_STARTS_OPERAND, Kind.REQUIRE, Kind.EXCLUDE)
            )
            if not joins or (before.text.isupper() and self._is_written_so(before, token, after)):
                padded[at] = self._as_text(token)
        return padded[1:-1]

    def _as_text(self, operator: Token) -> Token:
        self.notice(f"“{operator.text}” was searched as text, not as an operator.")
        return text_token(operator.text, operator.offset)

    def _is_written_so(self, before: Token, operator: Token, after: Token) -> bool:
        """Whether an operator and the capitals after it are a keyword or a message."""
        if not (isinstance(after.leaf, Words) and after.text.isupper()):
            return False
        following = after.text.rstrip(".,;:?!")
        if operator.kind is not Kind.EXCLUDE:
            return self._site_writes(f"{before.text} {operator.text} {following}")
        if before.text.isupper() and isinstance(before.leaf, Words):
            in_a_row = self._site.pages(Phrase(f"{before.text} NOT {following}"))
            if in_a_row.any() or all(word.is_stop for word in self._site.words(before.text)):
                return True
        return self._site_writes(f"NOT {following}")

    def _site_writes(self, capitals: str) -> bool:
        index = self._site.index
        for page in np.flatnonzero(self._site.pages(Phrase(capitals)))[:_PAGES_READ].tolist():
            texts = (f"{heading} {text}" for _, heading, text in index.stored(page).sections)
            if capitals in index.pages.title(page) or any(capitals in text for text in texts):
                return True
        return False
