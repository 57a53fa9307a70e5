"""Finds the words inside a compound, such as `Hund` and `Steuer` in `Hundesteuer`.

This takes a dictionary, which is slow to load, so only a build calls `parts_of`.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

from indexer.analysis.languages import stop_words

MIN_PART_LENGTH = 3
MAX_COMPOUND_LENGTH = 48
_CACHED_WORDS = 50_000


class _Grammar(NamedTuple):
    dictionary: str  # simplemma's code for the language
    links: tuple[str, ...]  # what may stand between two parts
    affixes: str  # the dictionary has them as words, but in a longer word they seldom are


COMPOUNDING = {
    "da": _Grammar("da", ("s", "e"), "for ind hed lig ing ning else ende ere erne ter sam bar"),
    "de": _Grammar(
        "de",
        ("s", "es", "n", "en"),
        "ver ent zer ein aus vor ung heit keit schaft schaften lich isch bar sam haft chen lein "
        "ion ionen ieren innen ten ter gen den der ren sen ern ende enden tet ste sten tum los "
        "sch ische ischen nischen liche lichen ger ade tes ert ier ist ell ben",
    ),
    "fi": _Grammar("fi", (), "nen inen lla llä ssa ssä sta stä lle ksi ton minen sti ista"),
    "nl": _Grammar("nl", ("s", "e", "en"), "ver ont her ing heid lijk baar schap ten den gen ren"),
    "no": _Grammar("nb", ("s", "e"), "for inn het lig ing ning else ende ere ene ter som bar"),
    "sv": _Grammar("sv", ("s",), "för het lig ing ning else ande ende are arna erna ter sam bar"),
}


def may_be_part(stem: str, word: str) -> bool:
    """A guess without the dictionary, for marking the words of a page that is known to match."""
    is_first = word.startswith(stem) and len(word) >= len(stem) + MIN_PART_LENGTH
    return len(stem) >= MIN_PART_LENGTH and (is_first or stem in word[MIN_PART_LENGTH:])


@lru_cache(_CACHED_WORDS)
def parts_of(word: str, language: str) -> tuple[str, ...]:
    """The parts of a word in lower case, and their parts, by every way in which it divides."""
    if len(word) > MAX_COMPOUND_LENGTH:
        return ()
    parts: list[str] = []
    for at in range(MIN_PART_LENGTH, len(word) - MIN_PART_LENGTH + 1):
        last = word[at:]
        if _is_word(last, language) and (first := _first_parts(word[:at], language)):
            parts += *first, last, *parts_of(last, language)
    return tuple(dict.fromkeys(parts))


def _first_parts(start: str, language: str) -> tuple[str, ...]:
    """The words in what precedes the last part. It may end in a link, or have lost an `e`."""
    if start in _not_parts(language):
        return ()
    forms = dict.fromkeys([start, *map(start.removesuffix, COMPOUNDING[language].links)])
    words = [form for form in forms if _is_word(form, language)]
    if not words and len(start) > MIN_PART_LENGTH and _is_word(start + "e", language):
        words = [start + "e"]
    if words:
        word = next((word for word in words if word in _lemmas(word, language)), words[0])
        return (word, *parts_of(word, language))
    return next(filter(None, (parts_of(form, language) for form in forms)), ())


def _is_word(text: str, language: str) -> bool:
    if len(text) < MIN_PART_LENGTH or text in _not_parts(language):
        return False
    lemmas = _lemmas(text, language)
    # Almost any three letters are a form of some word.
    return bool(lemmas) if len(text) > MIN_PART_LENGTH else text in lemmas


@lru_cache(_CACHED_WORDS)
def _lemmas(text: str, language: str) -> tuple[str, ...]:
    spellings = {text}
    if language == "de":  # case folding took the capitals of nouns, and ß
        spellings |= {text.capitalize(), text.replace("ss", "ß")}
    look_up, code = _dictionary(), COMPOUNDING[language].dictionary
    return tuple(lemma.casefold() for word in spellings if (lemma := look_up(word, code)))


@cache
def _not_parts(language: str) -> frozenset[str]:
    return stop_words(language).union(COMPOUNDING[language].affixes.split())


@cache
def _dictionary() -> Callable[[str, str], str | None]:
    from simplemma.strategies import DictionaryLookupStrategy

    return DictionaryLookupStrategy().get_lemma
