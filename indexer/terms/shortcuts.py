"""What the tokeniser finds in the commonest kinds of ASCII token, at a fraction of its cost."""

import re

from indexer.terms.tokeniser import MAX_PIECES, MAX_TERM_LENGTH

_WORD = r"_*+[A-Za-z]\w*+"
_NAME = re.compile(rf"{_WORD}(?:[.-]{_WORD})*+", re.ASCII)
_IDLE = r"""[()\[\];,">]|<(?!>)|\.\.\.(?!\w)|[.:](?!\w|:)"""
_NAMES_AND_IDLE_MARKS = re.compile(rf"(?:{_NAME.pattern}|{_IDLE})++", re.ASCII)
_PIECE = re.compile(r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_DIGIT = re.compile("[0-9]")


def names_in(token: str) -> list[str]:
    """Shorter tokens with the same terms: `List<Map.Entry>,` is `List` and then `Map.Entry`."""
    if token.isalpha() or not _NAMES_AND_IDLE_MARKS.fullmatch(token):
        return [token]
    return _NAME.findall(token) or [token]


def is_plain_word(token: str) -> bool:
    """Letters only, and no capital after the first."""
    is_short = len(token) <= MAX_TERM_LENGTH
    return is_short and token.isascii() and token.isalpha() and token[1:].islower()


def words_of_name(token: str) -> list[str]:
    """The words of a token such as `parse_args`, `os.path` or `e-mail`; none for any other kind."""
    is_name = len(token) <= MAX_TERM_LENGTH and _NAME.fullmatch(token)
    return token.replace("-", ".").split(".") if is_name else []


def pieces_of_word(word: str) -> list[str] | None:
    """For one of those words, its parts in snake and camel case; None if it has a digit."""
    if _DIGIT.search(word):
        return None
    pieces = _PIECE.findall(word)
    return pieces if len(pieces) <= MAX_PIECES and pieces[0] != word else []
