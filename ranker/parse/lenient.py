"""The lexer for what people type and paste. It never fails: what is not clearly syntax is text."""

import re

from crawler import UsageError
from ranker.parse import tokens as syntax
from ranker.parse.guesses import Guesser, text_token
from ranker.parse.tokens import NUMBER, Kind, Token
from ranker.query.tree import EVERYTHING, FIELD_COLUMNS, FILTER_NAMES, Leaf, Pattern, Phrase, Words

_BOOST = rf"(?:\^(?P<boost>{NUMBER}))?"
_ENDS = r"(?=[\s)]|[.,;:?!]+(?:\s|$)|$)"
_SPACE = re.compile(r"\s*")
_CHUNK = re.compile(r"(?:\\ |\S)+")
_OPERATOR = re.compile(r'(?:AND|OR|NOT)(?=[\s()"]|$)|(?:&&|\|\|)(?=\s|$)')
_CLOSE = re.compile(rf"\){_BOOST}")
_MODIFIER = re.compile(r'[-+!](?=[\w("“„«\[{]|[.$@][^\W\d])|\+(?=-+[^\W\d])')
_FIELD = re.compile(rf"({'|'.join([*FIELD_COLUMNS, *FILTER_NAMES])}):(?=[^\s:)])")
_PHRASE = re.compile(
    rf'["“„«](?P<text>(?:\\.|[^"“”»\\])*)["“”»](?:~(?P<slop>{NUMBER})?)?{_BOOST}{_ENDS}'
)
_RANGE = re.compile(syntax.RANGE.pattern + _BOOST)
_BOOSTED = re.compile(rf"(?P<word>.*[^\W\d].*?)(?<=..)(?<!\\){_BOOST}")
_FUZZY = re.compile(r"(?P<word>[^\W\d][\w'-]+)~(?P<amount>[0-9]|0\.[0-9]+|)")
_WILDCARD = re.compile(r"(?P<pattern>(?:--?)?\w[\w.:-]*(?:[*?]{1,3}[\w.-]+)*\*?)\?*")
_ESCAPED = re.compile(r'\\([-+&|!(){}\[\]^"~*?:/ ]|(?=(?:AND|OR|NOT)$))')


class LenientLexer:
    def __init__(self, text: str, guesser: Guesser) -> None:
        self._text = text
        self._guesser = guesser
        self._tokens: list[Token] = []
        self._at = 0
        self._open_groups = 0
        self._open_calls = 0  # brackets opened inside a word, as in `max(a, b)`

    def tokens(self) -> list[Token]:
        """A sequence that the parser accepts."""
        while self._take(_SPACE) and self._at < len(self._text):
            offset = self._at
            if operator := self._take(_OPERATOR):
                self._tokens.append(Token(syntax.OPERATORS[operator[0]], operator[0], offset))
            elif close := self._take(_CLOSE):
                self._close(close)
            else:
                self._modifier()
                self._operand()
        for _ in range(self._open_groups):
            self._end_group(1.0)
        return self._guesser.resolve_operators(self._tokens)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def _close(self, found: re.Match[str]) -> None:
        if self._open_calls:
            self._open_calls -= 1
        elif self._open_groups:
            self._open_groups -= 1
            self._end_group(_boost_of(found))

    def _end_group(self, boost: float) -> None:
        if self._tokens[-1].kind is Kind.OPEN:
            self._tokens.append(text_token("", self._at))
        self._tokens.append(Token(Kind.CLOSE, ")", self._at, boost=boost))

    def _modifier(self) -> None:
        sign = _MODIFIER.match(self._text, self._at)
        if sign and not self._guesser.is_signed_text(self._chunk()):
            self._tokens.append(Token(syntax.MODIFIERS[sign[0]], sign[0], self._at))
            self._at = sign.end()

    def _operand(self) -> None:
        offset = self._at
        if leaf := self._restriction():
            self._tokens.append(Token(Kind.LEAF, leaf.text, offset, leaf))
            return
        field = _FIELD.match(self._text, offset)
        if field and (field[1] in FIELD_COLUMNS or self._text[field.end()] == "("):
            self._tokens.append(Token(Kind.FIELD, field[1], offset))
            self._at = offset = field.end()
        if self._text[offset] == "(":
            self._tokens.append(Token(Kind.OPEN, "(", offset))
            self._open_groups += 1
            self._at += 1
            return
        leaf, boost = self._leaf()
        self._tokens.append(Token(Kind.LEAF, self._text[offset : self._at], offset, leaf, boost))

    def _restriction(self) -> Leaf | None:
        if not (found := syntax.RESTRICTION.match(self._text, self._at)):
            return None
        try:
            leaf = syntax.restriction_leaf(found["name"], found["value"])
        except UsageError as error:
            self._guesser.notice(f"“{found[0]}” was searched as text: {error}")
            return None
        if not self._guesser.is_filter(leaf):
            return None
        self._at = found.end()
        return leaf

    def _leaf(self) -> tuple[Leaf, float]:
        if found := self._take(_PHRASE):
            slop = int(syntax.number(found["slop"] or "0"))
            return Phrase(_ESCAPED.sub(r"\1", found["text"]), slop=slop), _boost_of(found)
        if found := self._take(_RANGE):
            bounds = syntax.RANGE.match(found[0])
            assert bounds
            return syntax.range_leaf(bounds), _boost_of(found)
        word = self._word()
        if "^" in word and (found := _BOOSTED.fullmatch(word)) and found["boost"]:
            return self._word_leaf(found["word"]), _boost_of(found)
        return self._word_leaf(word), 1.0

    def _word_leaf(self, word: str) -> Leaf:
        if word == EVERYTHING.text:
            return EVERYTHING
        if found := _FUZZY.fullmatch(word):
            return syntax.fuzzy_leaf(found["word"], found["amount"])
        if (found := _WILDCARD.fullmatch(word)) and not {"*", "?"}.isdisjoint(found["pattern"]):
            pattern = Pattern(found["pattern"], found["pattern"])
            if self._guesser.is_wildcard(pattern):
                return pattern
        self._guesser.review_text(word)
        return Words(_ESCAPED.sub(r"\1", word))

    def _chunk(self) -> str:
        found = _CHUNK.match(self._text, self._at)
        return found[0] if found else ""

    def _word(self) -> str:
        """Up to the next space, or to a bracket that closes a group."""
        word = self._chunk()
        for bracket in re.finditer(r"(?<!\\)[()]", word):
            if bracket[0] == "(":
                self._open_calls += 1
            elif self._open_calls:
                self._open_calls -= 1
            elif self._open_groups and bracket.start():
                word = word[: bracket.start()]
                break
        self._at += len(word)
        return word


def _boost_of(found: re.Match[str]) -> float:
    return syntax.number(found["boost"] or "1")
