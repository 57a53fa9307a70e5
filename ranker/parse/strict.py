"""The lexer of Lucene's classic query parser: it accepts and refuses the same text."""

import re
from collections.abc import Iterator

from crawler import UsageError
from ranker.parse import tokens as syntax
from ranker.parse.tokens import NUMBER, QUOTED, Kind, Token
from ranker.query.limits import QuerySyntaxError
from ranker.query.tree import EVERYTHING, Leaf, Pattern, Phrase, Words
from ranker.query.vocabulary import compile_regex

_FIRST = r'(?:\\.|[^\s+\-!():^\[\]"{}~*?\\/])'
_LATER = rf"(?:{_FIRST}|[+\-])"
_TOKEN = re.compile(
    r"\s*(?:(?P<everything>\*\s*:\s*\*(?![\w*?]))"
    r"|(?P<bare>[-+!](?=\s))"
    r"|(?P<modifier>[-+!])"
    r"|(?P<open>\()|(?P<close>\))"
    rf"|(?P<phrase>{QUOTED})"
    r"|(?P<regex>/(?:\\/|[^/])*/)"
    r"|(?P<range>[\[{])"
    rf"|(?P<term>(?:{_FIRST}|[*?])(?:{_LATER}|[*?])*)(?P<colon>\s*:)?"
    r"|(?P<stray>\S))",
    re.DOTALL,
)
_BOOST = re.compile(rf"\s*\^({NUMBER})?")
_TILDE = re.compile(rf"\s*~({_LATER}*)", re.DOTALL)
_ESCAPE = re.compile(r"\\.", re.DOTALL)
_BROKEN_ESCAPE = re.compile(r"(?<!\\)(?:\\\\)*\\u(?![0-9a-fA-F]{4})")
_STRAY = {
    '"': "this quote is never closed",
    "/": "this slash starts a regular expression that is never closed",
    "\\": "nothing follows this backslash",
    ":": "this colon follows no field name",
}


class StrictLexer:
    def __init__(self, text: str) -> None:
        self._text = text
        self._at = 0

    def tokens(self) -> Iterator[Token]:
        while found := _TOKEN.match(self._text, self._at):
            self._at = found.end()
            yield self._token(found, found.end() - len(found[0].lstrip()))

    def _token(self, found: re.Match[str], offset: int) -> Token:
        text = found[0].strip() if found["term"] is None else found["term"]
        if found["modifier"]:
            return Token(syntax.MODIFIERS[text], text, offset)
        if found["open"]:
            return Token(Kind.OPEN, text, offset)
        if found["close"]:
            return Token(Kind.CLOSE, text, offset, boost=self._boost())
        if found["colon"]:
            return self._field(text, offset)
        if text in syntax.OPERATORS:
            return Token(syntax.OPERATORS[text], text, offset)
        if found["stray"]:
            raise QuerySyntaxError(_STRAY.get(text, f"{text} cannot stand here"), offset)
        if found["range"]:
            return Token(Kind.LEAF, text, offset, self._range(offset), self._boost())
        if not found["regex"] and _BROKEN_ESCAPE.search(text):
            raise QuerySyntaxError(r"\u needs four hexadecimal digits", offset)
        # A word's `~` and `^` may come in either order.
        tilde = self._tilde()
        boost = self._boost()
        tilde = self._tilde() if tilde is None else tilde
        return Token(Kind.LEAF, text, offset, self._leaf(found, text, tilde, offset), boost)

    def _leaf(self, found: re.Match[str], text: str, tilde: str | None, offset: int) -> Leaf:
        amount = syntax.number(tilde) if tilde and re.fullmatch(NUMBER, tilde) else 0.0
        if found["everything"]:
            return EVERYTHING
        if found["bare"]:
            return Words("")
        if found["phrase"]:
            return Phrase(syntax.unquote(text), slop=int(amount))
        if found["regex"]:
            try:
                compile_regex(text[1:-1])
            except ValueError as error:
                raise QuerySyntaxError(f"a bad regular expression ({error})", offset) from None
            return Pattern(text, text[1:-1], "regex")
        if text[0] in "*?":
            raise QuerySyntaxError("a word cannot start with a wildcard", offset)
        if _has_wildcard(text):
            return Pattern(text, text)
        if tilde is None:
            return Words(syntax.unescape(text))
        if (amount > 1 and not amount.is_integer()) or re.match(r"-[0-9]", tilde):
            raise QuerySyntaxError("the number of edits after ~ is 0, 1 or 2", offset)
        return syntax.fuzzy_leaf(syntax.unescape(text), tilde)

    def _field(self, name: str, offset: int) -> Token:
        if found := syntax.RESTRICTION.match(self._text, offset):
            self._at = found.end()
            try:
                leaf = syntax.restriction_leaf(found["name"], found["value"])
            except UsageError as error:
                raise QuerySyntaxError(str(error).rstrip("."), offset) from None
            return Token(Kind.LEAF, found[0], offset, leaf)
        if name in syntax.OPERATORS or (name != "*" and _has_wildcard(name)):
            raise QuerySyntaxError(f"{name} cannot name a field", offset)
        return Token(Kind.FIELD, syntax.unescape(name), offset)

    def _range(self, offset: int) -> Leaf:
        if not (found := syntax.RANGE.match(self._text, offset)):
            raise QuerySyntaxError("a range is written [low TO high] or {low TO high}", offset)
        self._at = found.end()
        return syntax.range_leaf(found)

    def _boost(self) -> float:
        if not (found := _BOOST.match(self._text, self._at)):
            return 1.0
        if not found[1]:
            raise QuerySyntaxError("^ needs a number after it", found.end() - 1)
        self._at = found.end()
        return syntax.number(found[1])

    def _tilde(self) -> str | None:
        if not (found := _TILDE.match(self._text, self._at)):
            return None
        self._at = found.end()
        return found[1]


def _has_wildcard(term: str) -> bool:
    return any(wildcard in _ESCAPE.sub("", term) for wildcard in "*?")
