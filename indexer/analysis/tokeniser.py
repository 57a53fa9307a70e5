"""Cuts text between two spaces into words, their pieces, and the names that they form.

The rules are the same in every language, so a query is cut once for a site of many. `cut` handles
any text. The functions at the end give the same result faster for the commonest ASCII tokens.
"""

import re
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import regex

MAX_TERM_LENGTH = 128
MAX_PIECES = 16  # a word with more is encoded data, not a name
_MAX_UNSPACED_NAME_LENGTH = 8
_MAX_UNSPACED_WORD_LENGTH = 4

_ASCII_WORD = r"_*+[A-Za-z]\w*+"
_ASCII_NAME = re.compile(rf"{_ASCII_WORD}(?:[.-]{_ASCII_WORD})*+", re.ASCII)
_IGNORED_PUNCTUATION = r"""[()\[\];,">]|<(?!>)|\.\.\.(?!\w)|[.:](?!\w|:)"""
_NAMES_AND_PUNCTUATION = re.compile(
    rf"(?:{_ASCII_NAME.pattern}|{_IGNORED_PUNCTUATION})++", re.ASCII
)
_ASCII_PIECE = re.compile(r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_ASCII_DIGIT = re.compile("[0-9]")


class Role(Enum):
    WORD = "word"  # takes a position
    NAME = "name"  # several words or symbols as they were written: `os.path`, `--quiet`, `:=`
    PIECE = "piece"  # part of a word, or another way to write it


class Unit(NamedTuple):
    role: Role
    text: str
    position: int
    start: int  # character offsets
    end: int
    unspaced: bool = False  # of a script written without spaces: never folded or stemmed
    is_queried: bool = True  # false for what pages are indexed by but queries do not ask for


UNSPACED = (
    r"[[\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}\p{Bopomofo}\p{Yi}ー〆"
    r"\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}]&&[\p{L}\p{Nl}]]"
)
_LETTER = rf"[[\p{{L}}\p{{N}}_]--{UNSPACED}]"
_LETTERS = rf"{_LETTER}[{_LETTER}\p{{M}}]*+"
_WORD = rf"{_LETTERS}(?:['·](?=\p{{L}}){_LETTERS})*+(?:(?<=\p{{L}})(?:\+\+|\#(?!{_LETTER})))?"
_SIGN = r"(?:--?|[.$@\#%!\\])(?=[\p{L}_])"
_PREFIX = rf"(?<![{_LETTER}\p{{M}}.)\]\-])(?:{_SIGN}|[vV](?=\d+\.\d))"
_JOINER = r"(?:::|[-./@&]|(?<=\d)(?::(?=\d)|,(?=\d{3}(?!\d))))"
_PLUS = r"(?P<plus>\+(?![\w+=(]))?"  # A+, Disney+
_GLUED_OPERATOR = r"\?\.(?=\w)|->>?|\#>>?|<=>|[=!]==?|[-+*/:<>|&]=|=>|<>|@>|<@|&&|\|\||\?\?"
_SYMBOL = r"[[\p{So}\p{Sc}\p{Sm}]--[\x00-\x7f\u2500-\u25ff\ufffc\ufffd]]"
_TOKEN = regex.compile(
    rf"(?P<prefix>{_PREFIX})?(?P<word>{_WORD})(?:{_JOINER}(?P<word>{_WORD}))*+{_PLUS}"
    rf"|(?:(?P<character>{UNSPACED}\p{{M}}*+))++"
    rf"|{_GLUED_OPERATOR}|{_SYMBOL}",
    regex.V1,
)
_LONE_OPERATOR = regex.compile(r"""[("'`]*(\?\.|[-+*/%<>=!&|^~@#?:$\\]{1,4})[)"'`,.;]*""")
_PUNCTUATION = regex.compile(r"-+|[/:?!]|[?!]{3,}|\?!|!\?|([*#~+/])\1{2,}|====")
_CLITICS = regex.compile(
    r"(?i)(?:(?:[cdjlmnst]|(?:jus|lors|puis|quoi)?qu|(?:a|da|de|ne|su|que)ll|un|quest)'(?!s$))?"
    r"(.+?)(?:'s)?"
)
_CONTRACTION = regex.compile(r"(?i)'(?:t|d|m|ll|re|ve)$")
_PIECE = regex.compile(
    r"\p{Lu}{2,}s(?!\p{Ll})|\p{Lu}+(?![\p{Ll}\p{M}])\d*|\p{Lu}?[\p{Ll}\p{Lo}\p{Lm}\p{M}·]+\d*|\d+"
)
_LETTERS_AND_NUMBER = regex.compile(r"(\p{L}{2,})(\d+)|(\d+)(\p{L}{2,})")
# Also written as one word: e-mail, UTF-8, Node.js, U.S.A, 10,000.
_ALSO_ONE_WORD = regex.compile(r"\p{L}+(?:-[\p{L}\d]+|\.js)|\p{L}(?:\.\p{L})+|\d{1,3}(?:,\d{3})+")
_SEPARATOR = regex.compile(r"[-.,']")
_SEGMENT = regex.compile(r"[^/]+")
_JOINED = regex.compile(_JOINER)
_QUALIFIER = regex.compile(r"(?<=\w)(?:\.|::)(?=\w)")
_MAX_QUALIFIERS = 4
_VERSION = regex.compile(r"[vV]\d+(?:\.\d+)+")
_LONG_OPTION = regex.compile(r"--\w+-[\w-]+")
# Hebrew writes "and", "the" and its prepositions as the first letters of the next word.
_HEBREW_PREFIXES = regex.compile(r"(?:([ובכלמשה]\p{M}*+)(?=(?:\p{L}\p{M}*){3})){1,2}")
_MEANINGFUL_ALONE = regex.compile(r"[\p{Han}\p{Hangul}]")
_HAN = regex.compile(r"\p{Han}")
_KOREAN_PARTICLES = frozenset("은는이가을를의에와과도로만")


def cut(chunk: str) -> tuple[int, list[Unit]]:
    """The number of positions that a normalised chunk takes, and its units."""
    if operator := _LONE_OPERATOR.fullmatch(chunk):
        if _PUNCTUATION.fullmatch(operator[1]):
            return 0, []
        return 0, [Unit(Role.NAME, operator[1], 0, *operator.span(1))]
    units: list[Unit] = []
    position = 0
    for token in _TOKEN.finditer(chunk):
        if words := token.spans("word"):
            words = [(start, end) for start, end in words if chunk[start:end].strip("_")]
            for offset, (start, end) in enumerate(words):
                units += _word_units(chunk, start, end, position + offset)
            if len(words) > 1 or (words and (token["prefix"] or token["plus"])):
                units += name_units(token[0], token.start(), position)
            position += len(words)
        elif characters := token.spans("character"):
            units += _unspaced_units(chunk, characters, position)
            position += len(characters)
        else:
            units.append(Unit(Role.NAME, token[0], max(position - 1, 0), *token.span()))
    return position, units


def _word_units(chunk: str, start: int, end: int, position: int) -> Iterator[Unit]:
    if "'" in chunk[start:end] and (bare := _CLITICS.fullmatch(chunk[start:end])):
        start, end = start + bare.start(1), start + bare.end(1)
    word = chunk[start:end][:MAX_TERM_LENGTH]
    yield Unit(Role.WORD, word, position, start, end)
    if (word.isalpha() and word[1:].islower()) or _CONTRACTION.search(word):
        return
    if prefixes := _HEBREW_PREFIXES.match(word):
        for first in prefixes.ends(1):
            yield Unit(Role.PIECE, word[first:], position, start + first, end, is_queried=False)
    # Whoever types `utf8` does not want `utf16`, though `utf` should find both.
    is_compound = "_" in word or not any(map(str.isdigit, word))
    for first, last in _piece_spans(word):
        is_queried = is_compound and last - first > 1
        yield Unit(
            Role.PIECE, word[first:last], position, start + first, start + last, False, is_queried
        )
    if "'" in word:
        yield Unit(Role.PIECE, word.replace("'", ""), position, start, end)


def _piece_spans(word: str) -> list[tuple[int, int]]:
    """Where snake case, camel case and a number's edge divide a word."""
    spans = [piece.span() for piece in _PIECE.finditer(word)]
    if len(spans) > MAX_PIECES:
        return []
    if numbered := _LETTERS_AND_NUMBER.fullmatch(word):
        spans += [numbered.span(group) for group in range(1, 5) if numbered[group]]
    return [span for span in dict.fromkeys(spans) if span != (0, len(word))]


def name_units(name: str, start: int, position: int) -> Iterator[Unit]:
    end = start + len(name)
    if len(name) <= MAX_TERM_LENGTH:
        yield Unit(Role.NAME, name, position, start, end)
        if _ALSO_ONE_WORD.fullmatch(name):
            yield Unit(Role.PIECE, _SEPARATOR.sub("", name), position, start, end)
        elif _VERSION.fullmatch(name):
            yield from name_units(name[1:], start + 1, position)
        elif "/" not in name:
            for first, last in _inner_names(name):
                span = start + first, start + last
                yield Unit(Role.NAME, name[first:last], position, *span, is_queried=False)
    if "/" in name:
        for segment in _SEGMENT.finditer(name):
            if len(segment[0]) <= MAX_TERM_LENGTH and _JOINED.search(segment[0]):
                first, last = segment.span()
                yield Unit(Role.NAME, segment[0], position, start + first, start + last)


def _inner_names(name: str) -> list[tuple[int, int]]:
    """Where `os.path` and `path.join` lie in `os.path.join`, and `dry-run` in `--dry-run`."""
    if _LONG_OPTION.fullmatch(name):
        return [(2, len(name))]
    dots = [dot.span() for dot in _QUALIFIER.finditer(name)]
    if len(dots) > _MAX_QUALIFIERS:
        return []
    heads = [(0, start) for start, _ in dots[1:]]
    return heads if name[0].isdigit() else heads + [(end, len(name)) for _, end in dots[:-1]]


def _unspaced_units(chunk: str, spans: list[tuple[int, int]], position: int) -> Iterator[Unit]:
    """Overlapping pairs of characters, which find any word without a dictionary."""

    def unit(role: Role, first: int, last: int, is_queried: bool = True) -> Unit:
        start, end = spans[first][0], spans[last][1]
        text = chunk[start:end][:MAX_TERM_LENGTH]
        return Unit(role, text, position + first, start, end, True, is_queried)

    count = len(spans)
    if count == 1:
        yield unit(Role.WORD, 0, 0)
        return
    characters = [chunk[start] for start, _ in spans]
    for at, character in enumerate(characters):
        if at + 1 < count:
            yield unit(Role.WORD, at, at + 1)
        if _MEANINGFUL_ALONE.match(character):
            yield unit(Role.PIECE, at, at, _may_be_a_word(characters, at))
    if 2 < count <= _MAX_UNSPACED_NAME_LENGTH:
        yield unit(Role.NAME, 0, count - 1)


def _may_be_a_word(characters: list[str], at: int) -> bool:
    """Whether a query should ask for this character alone. In a short word it would be noise."""
    if not _HAN.match(characters[at]):
        return at == 0 and len(characters) == 2 and characters[1] in _KOREAN_PARTICLES
    neighbours = characters[max(at - 1, 0) : at] + characters[at + 1 : at + 2]
    return len(characters) > _MAX_UNSPACED_WORD_LENGTH or not any(map(_HAN.match, neighbours))


def names_in(token: str) -> list[str]:
    """Split a token into names with the same terms: `List<Map.Entry>,` into its two names."""
    if token.isalpha() or not _NAMES_AND_PUNCTUATION.fullmatch(token):
        return [token]
    return _ASCII_NAME.findall(token) or [token]


def is_plain_word(token: str) -> bool:
    """Letters only, and no capital after the first."""
    is_short = len(token) <= MAX_TERM_LENGTH
    return is_short and token.isascii() and token.isalpha() and token[1:].islower()


def words_of_name(token: str) -> list[str]:
    """The words of a token such as `parse_args`, `os.path` or `e-mail`; none for any other kind."""
    is_name = len(token) <= MAX_TERM_LENGTH and _ASCII_NAME.fullmatch(token)
    return token.replace("-", ".").split(".") if is_name else []


def pieces_of_word(word: str) -> list[str] | None:
    """The snake and camel case pieces of a word of a name. None if a digit calls for `cut`."""
    if _ASCII_DIGIT.search(word):
        return None
    pieces = _ASCII_PIECE.findall(word)
    return pieces if len(pieces) <= MAX_PIECES and pieces[0] != word else []
