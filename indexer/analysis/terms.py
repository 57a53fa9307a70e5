"""What a term is: folded text, under a key that names its layer and, for a stem, its language.

Folding removes the differences that a reader does not care about, in three steps. `normalise` keeps
case, which the tokeniser needs; `lower` keeps accents, which stemmers need; `fold` keeps neither.
"""

import unicodedata
from enum import StrEnum

import regex

_INVISIBLE = regex.compile(r"[\p{Default_Ignorable_Code_Point}\N{ARABIC TATWEEL}]")
# Word processors turn the two hyphens of an option into one en dash.
_OPTION_DASH = regex.compile(r"^–(?=[a-z]{2})")
TYPOGRAPHY = str.maketrans(
    dict.fromkeys("‘’‚‛′ʼ´׳", "'")
    | dict.fromkeys("“”„‟″«»", '"')
    | dict.fromkeys("‐‑‒–−־", "-")
    | dict.fromkeys("—―", "--")
    # NFKC would glue these to the word before them as letters.
    | dict.fromkeys("™℠", " ")
    | {"״": ""}
)
_VOWEL_POINTS = regex.compile(r"[\p{Mn}&&[\u0591-\u05c7\u0610-\u06ed\u08d3-\u08ff]]", regex.V1)
# Not the marks of Indic and South-East Asian scripts, which are letters in all but name.
# The breve stays on й, a letter of its own.
_ACCENTS = regex.compile(r"(?!(?<=и)\u0306)[\u0300-\u036f\u0653-\u0655\u093c\u1dc0-\u1dff]")
_DIGIT = regex.compile(r"(?![0-9])\d")
PLAIN_LETTERS = str.maketrans(
    dict(zip("ıøđðłħŧ", "ioddlht", strict=True))
    | {"æ": "ae", "œ": "oe", "þ": "th", "·": ""}
    | dict(zip("ٱىیکةۀە", "اييكههه", strict=True))
)


class Layer(StrEnum):
    """The first character of a key, so that each layer is one range of the sorted dictionary."""

    EXACT = "e"  # a word or whole name, folded but not stemmed; has no positions
    PART = "p"  # the stem of a piece of a word, or of another spelling of it
    STEM = "s"  # the stem of a word
    STOP = "w"  # a stop word


_STEMMED = (Layer.PART, Layer.STEM)


def stem_key(layer: str, language: str, stem: str) -> str:
    """The key of a stem. `language` is empty where no stemmer was used."""
    return f"{layer}{language}:{stem}"


def term_text(key: str) -> str:
    """What a person should see of a key."""
    return key.partition(":")[2] if key[0] in _STEMMED else key[1:]


def normalise(text: str) -> str:
    """NFKC, without invisible characters, and with ASCII quotes and dashes."""
    if text.isascii():
        return text
    visible = _OPTION_DASH.sub("--", _INVISIBLE.sub("", text))
    return unicodedata.normalize("NFKC", visible.translate(TYPOGRAPHY)).translate(TYPOGRAPHY)


def lower(word: str) -> str:
    """Full case folding, without the vowel points of Arabic and Hebrew."""
    if word.isascii():
        return word.lower()
    folded = word.casefold().replace("i\N{COMBINING DOT ABOVE}", "i")
    return unicodedata.normalize("NFC", _VOWEL_POINTS.sub("", folded))


def strip_accents(lowered: str) -> str:
    if lowered.isascii():
        return lowered
    bare = _ACCENTS.sub("", unicodedata.normalize("NFD", lowered))
    bare = _DIGIT.sub(lambda digit: str(unicodedata.decimal(digit[0], 0)), bare)
    return unicodedata.normalize("NFC", bare).translate(PLAIN_LETTERS)


def fold(text: str) -> str:
    """The form in which the exact layer holds a word."""
    return strip_accents(lower(normalise(text)))
