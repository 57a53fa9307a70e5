"""Language codes, each language's stemmer and stop words, and the detection of a language."""

import tomllib
from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import filterfalse, repeat
from pathlib import Path

import regex
import Stemmer

from indexer.analysis import ukrainian
from indexer.analysis.terms import lower

SNOWBALL = {
    "ar": "arabic", "ca": "catalan", "cs": "czech", "da": "danish", "de": "german",
    "el": "greek", "en": "english", "eo": "esperanto", "es": "spanish", "et": "estonian",
    "eu": "basque", "fa": "persian", "fi": "finnish", "fr": "french", "ga": "irish",
    "hi": "hindi", "hu": "hungarian", "hy": "armenian", "id": "indonesian", "it": "italian",
    "lt": "lithuanian", "ne": "nepali", "nl": "dutch", "no": "norwegian", "pl": "polish",
    "pt": "portuguese", "ro": "romanian", "ru": "russian", "sr": "serbian", "st": "sesotho",
    "sv": "swedish", "ta": "tamil", "tr": "turkish", "yi": "yiddish",
}  # fmt: skip
STEMMED = sorted([*SNOWBALL, "uk"])
_CODE_OF_NAME = {name: code for code, name in SNOWBALL.items()} | {
    "chinese": "zh", "hebrew": "he", "japanese": "ja", "korean": "ko", "thai": "th",
    "ukrainian": "uk", "in": "id", "iw": "he", "ji": "yi", "nb": "no", "nn": "no",
}  # fmt: skip
_ANALYSED_AS = {"nb": "no", "nn": "no", "bs": "sr", "hr": "sr", "ms": "id"}
_NO_LANGUAGE = ("und", "mul", "mis", "zxx")

DEFAULT_LANGUAGE = "en"
SAMPLE_LENGTH = 2000  # characters from which a language is detected
_MIN_VOTE_MARGIN = 2
_MIN_STOP_WORD_SHARE = 0.08  # of the sample's words; running text has 0.2 to 0.5

# The first language of a script is taken unless another one's stop words say otherwise.
_LANGUAGES_OF_SCRIPT = {
    "Arabic": ("ar", "fa"), "Armenian": ("hy",), "Bengali": ("bn",), "Cyrillic": ("ru", "sr"),
    "Devanagari": ("hi", "ne"), "Georgian": ("ka",), "Greek": ("el",), "Han": ("zh",),
    "Hangul": ("ko",), "Hebrew": ("he", "yi"), "Hiragana": ("ja",), "Katakana": ("ja",),
    "Khmer": ("km",), "Lao": ("lo",), "Myanmar": ("my",), "Tamil": ("ta",), "Thai": ("th",),
}  # fmt: skip
_OTHER_SCRIPTS_ONLY = {code for codes in _LANGUAGES_OF_SCRIPT.values() for code in codes} - {"sr"}
_LATIN_LANGUAGES = (
    DEFAULT_LANGUAGE,
    *sorted(SNOWBALL.keys() - _OTHER_SCRIPTS_ONLY - {DEFAULT_LANGUAGE}),
)
_UKRAINIAN_LETTERS = "іїє"
_PUNCTUATION = ',.;:!?¿¡()"«»“”„،؟।'


def language_code(tag: str) -> str | None:
    """The primary subtag of `pt-BR`, `pt_BR` or `Portuguese`; None if it names no language."""
    primary = tag.strip().lower().replace("_", "-").partition("-")[0]
    code = _CODE_OF_NAME.get(primary, primary)
    is_code = 2 <= len(code) <= 3 and code.isascii() and code.isalpha()
    return code if is_code and code not in _NO_LANGUAGE else None


def stemming_language(code: str) -> str:
    """The language whose stemmer and stop words serve `code`, or "" if there is none."""
    code = _ANALYSED_AS.get(code, code)
    return code if code in SNOWBALL or code == "uk" else ""


@cache
def stemmer(language: str) -> Callable[[str], str]:
    if language == "uk":
        return ukrainian.stem
    # Without its own cache a stemmer keeps no state between calls, so threads can share it.
    stem: Callable[[str], str] = Stemmer.Stemmer(SNOWBALL[language], 0).stemWord
    return stem


@cache
def stop_words(language: str) -> frozenset[str]:
    return frozenset(lower(_stop_lists().get(language, "")).split())


@cache
def _stop_lists() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_name("stop_words.toml").read_text(encoding="utf-8"))


def detect_language(text: str) -> str:
    """Guess from the script, and then from the stop words of the languages written in it."""
    sample = text[:SAMPLE_LENGTH]
    candidates = _LANGUAGES_OF_SCRIPT.get(main_script(sample), _LATIN_LANGUAGES)
    language = _by_stop_words(sample, candidates)
    if language == "ru" and sum(map(sample.count, _UKRAINIAN_LETTERS)) > len(sample) / 100:
        return "uk"
    return language


def main_script(sample: str) -> str:
    if sample.isascii():
        return "Latin"
    letters: Counter[str] = Counter()
    for run in _script_runs().finditer(sample):
        letters[run.lastgroup or ""] += len(run[0])
    # Pages in other scripts quote much code and many names in Latin letters.
    letters["Latin"] //= 2
    if letters["Hiragana"] + letters["Katakana"] > letters["Han"] / 10:
        letters["Hiragana"] += letters.pop("Han", 0) + letters.pop("Katakana", 0)
    for dense in ("Han", "Hiragana", "Hangul"):
        letters[dense] *= 2
    script, count = letters.most_common(1)[0]
    return script if count else "Latin"


def _by_stop_words(sample: str, candidates: tuple[str, ...]) -> str:
    usual = candidates[0]
    if len(candidates) == 1:
        return usual
    # Initials and acronyms look like stop words of some language or other.
    words = [*map(str.strip, filterfalse(str.isupper, sample.split()), repeat(_PUNCTUATION))]
    lowered = lower(" ".join(words)).split()
    stopped = _all_stop_words(candidates).intersection(lowered)
    if len(stopped - stop_words(usual)) < _MIN_VOTE_MARGIN:
        return usual
    counts = Counter(lowered)
    found = {language: stop_words(language) & stopped for language in candidates}

    def support(voters: frozenset[str]) -> tuple[int, int]:
        """How many distinct words longer than a letter, and how many occurrences."""
        return sum(len(word) > 1 for word in voters), sum(counts[word] for word in voters)

    best = max(candidates, key=lambda language: support(found[language]))
    votes, occurrences = support(found[best] - found[usual])
    votes_against, occurrences_against = support(found[usual] - found[best])
    is_clear = votes >= _MIN_VOTE_MARGIN + votes_against and occurrences > occurrences_against
    return (
        best
        if is_clear
        and sum(counts[word] for word in found[best]) >= _MIN_STOP_WORD_SHARE * len(words)
        else usual
    )


@cache
def _all_stop_words(languages: tuple[str, ...]) -> frozenset[str]:
    return frozenset().union(*map(stop_words, languages))


@cache
def _script_runs() -> regex.Pattern[str]:
    scripts = ("Latin", *_LANGUAGES_OF_SCRIPT)
    return regex.compile("|".join(rf"(?P<{name}>\p{{Script={name}}}+)" for name in scripts))
