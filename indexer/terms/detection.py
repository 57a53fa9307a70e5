"""Guesses a text's language from its script, then from its stop words."""

from collections import Counter
from functools import cache
from itertools import filterfalse, repeat

import regex

from indexer.terms.folding import lower
from indexer.terms.languages import SNOWBALL, stop_words

DEFAULT_LANGUAGE = "en"
SAMPLE_LENGTH = 2000
_LEAD_IN_VOTES = 2
_SMALLEST_SHARE = 0.08  # of the sample's words; running text has 0.2 to 0.5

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


def detect_language(text: str) -> str:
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
    if len(stopped - stop_words(usual)) < _LEAD_IN_VOTES:
        return usual
    counts = Counter(lowered)
    found = {language: stop_words(language) & stopped for language in candidates}

    def support(voters: frozenset[str]) -> tuple[int, int]:
        """How many distinct words longer than a letter, and how many occurrences."""
        return sum(len(word) > 1 for word in voters), sum(counts[word] for word in voters)

    best = max(candidates, key=lambda language: support(found[language]))
    votes, occurrences = support(found[best] - found[usual])
    votes_against, occurrences_against = support(found[usual] - found[best])
    is_clear = votes >= _LEAD_IN_VOTES + votes_against and occurrences > occurrences_against
    return best if is_clear and support(found[best])[1] >= _SMALLEST_SHARE * len(words) else usual


@cache
def _all_stop_words(languages: tuple[str, ...]) -> frozenset[str]:
    return frozenset().union(*map(stop_words, languages))


@cache
def _script_runs() -> regex.Pattern[str]:
    scripts = ("Latin", *_LANGUAGES_OF_SCRIPT)
    return regex.compile("|".join(rf"(?P<{name}>\p{{Script={name}}}+)" for name in scripts))
