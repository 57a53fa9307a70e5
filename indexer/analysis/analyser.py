"""Turns the units that the tokeniser cuts into term keys, for pages and for queries."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from crawler import UsageError
from indexer.analysis.compounds import COMPOUNDING, parts_of
from indexer.analysis.finder import TermFinder
from indexer.analysis.languages import (
    DEFAULT_LANGUAGE,
    SAMPLE_LENGTH,
    STEMMED,
    detect_language,
    language_code,
    main_script,
    stemmer,
    stemming_language,
    stop_words,
)
from indexer.analysis.terms import Layer, lower, normalise, stem_key, strip_accents
from indexer.analysis.tokeniser import (
    MAX_TERM_LENGTH,
    Role,
    Unit,
    cut,
    is_plain_word,
    name_units,
    pieces_of_word,
    words_of_name,
)
from indexer.analysis.variants import kana_spellings, variants_in

# Version 2 added Ukrainian stems and stop words, the parts of compounds, and variants.
ANALYSER_VERSION = 2
_CACHED_QUERY_TOKENS = 20_000
_CACHED_WORDS = 20_000
_MAX_CACHED_TOKEN_LENGTH = 64
_EXACT, _PART, _STEM, _STOP = (layer.value for layer in Layer)


@dataclass(frozen=True)
class AnalyserSettings:
    language: str | None = None  # for every page, whatever it declares
    stemming: bool = True
    stopwords: bool = True

    def __post_init__(self) -> None:
        if self.language is None:
            return
        code = language_code(self.language)
        if code is None:
            raise UsageError(
                f"{self.language!r} is not a language code. These have stems and stop words: "
                f"{', '.join(STEMMED)}."
            )
        object.__setattr__(self, "language", code)


class TokenTerms(NamedTuple):
    width: int  # how many positions the token takes
    terms: tuple[tuple[int, str], ...]  # (offset from the token's first position, key)


class QueryWord(NamedTuple):
    form: str
    position: int
    role: Role
    keys: tuple[str, ...]  # every term under which a page may hold it
    is_stop: bool  # in any of the languages asked for

    @property
    def positioned_keys(self) -> tuple[str, ...]:
        return tuple([key for key in self.keys if key[0] != _EXACT])


class Analyser:
    """`version` is that of the index to be searched. Every released version is kept."""

    def __init__(
        self, settings: AnalyserSettings | None = None, version: int = ANALYSER_VERSION
    ) -> None:
        self.settings = settings or AnalyserSettings()
        self.version = version
        self.has_variants = version > 1
        self.unanalysed = ("",) if version > 1 else ("", "uk")  # have no stems or stop words
        self.compounding = COMPOUNDING.keys() if version > 1 and self.settings.stemming else ()
        self.finder = TermFinder(self._unit_keys, self.compounding)
        self._cached_query_token = lru_cache(_CACHED_QUERY_TOKENS)(self._query_token)
        self._cached_ascii_word_keys = lru_cache(_CACHED_WORDS)(self._ascii_word_keys)
        self._cached_piece_keys = lru_cache(_CACHED_WORDS)(self._piece_keys)

    def __reduce__(self) -> tuple[type["Analyser"], tuple[AnalyserSettings, int]]:
        return Analyser, (self.settings, self.version)

    @staticmethod
    def tokens(text: str) -> list[str]:
        """Split at spaces. A token's terms do not depend on the tokens beside it."""
        return text.split()

    def language_of(self, declared: str, sample: str) -> str:
        """The language to analyse a page in, given what it declares and the start of its text."""
        if self.settings.language:
            return self.settings.language
        code = language_code(declared)
        # Templates say lang="en" whatever their pages are written in.
        if code == DEFAULT_LANGUAGE and main_script(sample[:SAMPLE_LENGTH]) != "Latin":
            code = None
        return code or detect_language(sample)

    def terms(self, token: str, language: str) -> TokenTerms:
        """What a page in `language` is indexed by for this token."""
        language = stemming_language(language)
        if language in self.compounding:
            return self._cut_terms(token, language)
        if is_plain_word(token):
            keys = self._word_keys(token.lower(), language)
            return TokenTerms(1, tuple([(0, key) for key in keys]))
        words = words_of_name(token)
        if not words:
            if token.isascii() and token.isdigit() and len(token) <= MAX_TERM_LENGTH:
                return TokenTerms(1, tuple([(0, key) for key in self._word_keys(token, language)]))
            return self._cut_terms(token, language)
        keys_of = self._cached_ascii_word_keys
        terms = [(at, key) for at, word in enumerate(words) for key in keys_of(word, language)]
        if len(words) > 1:
            units = name_units(token, 0, 0)
            terms += [(0, key) for unit in units for key in self._unit_keys(unit, language)]
        return TokenTerms(len(words), tuple(dict.fromkeys(terms)))

    def _ascii_word_keys(self, word: str, language: str) -> list[str]:
        pieces = pieces_of_word(word)
        if pieces is None:
            return [key for _, key in self._cut_terms(word, language).terms]
        keys = self._word_keys(word.lower(), language)
        for piece in pieces:
            keys += self._cached_piece_keys(piece, language)
        return keys

    def _cut_terms(self, token: str, language: str) -> TokenTerms:
        width, units = cut(normalise(token))
        terms = [(unit.position, key) for unit in units for key in self._unit_keys(unit, language)]
        if language in self.compounding:
            terms += [
                (unit.position, key)
                for unit in units
                if unit.role is Role.WORD and unit.text.isalpha()
                for part in parts_of(lower(unit.text), language)
                for key in self._cached_piece_keys(part, language)
            ]
        return TokenTerms(width, tuple(dict.fromkeys(terms)))

    def _unit_keys(self, unit: Unit, language: str) -> list[str]:
        """What a page is indexed by for one unit. `language` has a stemmer or is empty."""
        if unit.role is Role.NAME:
            return [_EXACT + _form(unit)]
        if unit.unspaced:
            return [stem_key(_STEM if unit.role is Role.WORD else _PART, "", unit.text)]
        if unit.role is Role.WORD:
            return self._word_keys(lower(unit.text), language)
        return self._cached_piece_keys(unit.text, language)

    def _piece_keys(self, piece: str, language: str) -> list[str]:
        word = lower(piece)
        if self._is_stop(word, language):
            return []
        return [_PART + stem for stem in self._stems(word, language)]

    def query_words(
        self, text: str, languages: tuple[str, ...], variants: bool = True
    ) -> list[QueryWord]:
        """What to look up for `text` in an index that has pages in `languages`.

        With `variants`, a word's keys end with those of its other spellings and irregular forms.
        """
        variants = variants and self.has_variants
        if is_plain_word(text):
            return [*self._cached_query_token(text, languages, variants)[1]]
        words: list[QueryWord] = []
        position = 0
        for token in self.tokens(text):
            short = len(token) <= _MAX_CACHED_TOKEN_LENGTH
            analyse = self._cached_query_token if short else self._query_token
            width, found = analyse(token, languages, variants)
            words += [
                QueryWord(form, position + offset, role, keys, is_stop)
                for form, offset, role, keys, is_stop in found
            ]
            position += width
        return words

    def _query_token(
        self, token: str, languages: tuple[str, ...], variants: bool
    ) -> tuple[int, list[QueryWord]]:
        stemmed = _stemming_languages(languages)
        if is_plain_word(token):
            word = self._plain_query_word(token.lower(), stemmed)
            return 1, [self._with_variants(word, word.form, stemmed) if variants else word]
        width, units = cut(normalise(token))
        return width, [self._query_word(u, stemmed, variants) for u in units if u.is_queried]

    def _plain_query_word(self, word: str, languages: tuple[str, ...]) -> QueryWord:
        keys: list[str] = []
        is_stop = False
        for language in languages:
            if self._is_stop(word, language):
                is_stop = True
            elif _STEM + (stem := self._stems(word, language)[0]) not in keys:
                keys += _STEM + stem, _PART + stem
        return QueryWord(word, 0, Role.WORD, (*keys, _EXACT + word, _STOP + word), is_stop)

    def _query_word(self, unit: Unit, languages: tuple[str, ...], variants: bool) -> QueryWord:
        form = _form(unit)
        is_stop = False
        if unit.role is Role.NAME:
            keys = [_EXACT + form]
        elif unit.unspaced:
            spellings = kana_spellings(form) if variants and len(form) == 2 else [form]
            keys = [stem_key(layer, "", text) for text in spellings for layer in (_STEM, _PART)]
        else:
            word = lower(unit.text)
            keys = [*self._stem_keys(word, languages), _EXACT + form, _STOP + form]
            is_stop = any(self._is_stop(word, language) for language in languages)
        found = QueryWord(form, unit.position, unit.role, tuple(dict.fromkeys(keys)), is_stop)
        if variants and unit.role is Role.WORD and not unit.unspaced:
            return self._with_variants(found, lower(unit.text), languages)
        return found

    def _with_variants(self, found: QueryWord, word: str, languages: tuple[str, ...]) -> QueryWord:
        keys: list[str] = []
        for language in languages if self.settings.stemming else ():
            if (variants := variants_in(language)) and not self._is_stop(word, language):
                for other in variants.of(word):
                    is_whole = other in variants.ambiguous
                    keys += [_EXACT + other] if is_whole else self._stem_keys(other, (language,))
        return found._replace(keys=tuple(dict.fromkeys([*found.keys, *keys]))) if keys else found

    def _stem_keys(self, word: str, languages: tuple[str, ...]) -> Iterator[str]:
        for language in languages:
            if self._is_stop(word, language):
                continue
            for stem in self._stems(word, language):
                yield _STEM + stem
                yield _PART + stem

    def _word_keys(self, word: str, language: str) -> list[str]:
        form = strip_accents(word)
        if self._is_stop(word, language):
            return [_STOP + form]
        stem, *others = self._stems(word, language)
        return [_STEM + stem, _EXACT + form, *[_PART + other for other in others]]

    def _stems(self, word: str, language: str) -> list[str]:
        """Keys without their layer: the word's stem, then its stem when typed without accents."""
        bare = strip_accents(word)
        if language in self.unanalysed or not self.settings.stemming:
            return [stem_key("", "", bare)]
        stem = stemmer(language)
        stems = [strip_accents(stem(word)) or bare]
        if bare != word and (other := strip_accents(stem(bare)) or bare) not in stems:
            stems.append(other)
        return [stem_key("", language, text) for text in stems]

    def _is_stop(self, word: str, language: str) -> bool:
        is_listed = word in stop_words(language) and language not in self.unanalysed
        return is_listed and self.settings.stopwords


@lru_cache(maxsize=16)
def _stemming_languages(languages: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(stemming_language, languages)))


def _form(unit: Unit) -> str:
    return unit.text if unit.unspaced else strip_accents(lower(unit.text))
