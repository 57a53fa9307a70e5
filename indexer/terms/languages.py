"""Language codes, and each language's stemmer and stop words."""

import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path

import Stemmer

from indexer.terms.folding import lower

SNOWBALL = {
    "ar": "arabic", "ca": "catalan", "cs": "czech", "da": "danish", "de": "german",
    "el": "greek", "en": "english", "eo": "esperanto", "es": "spanish", "et": "estonian",
    "eu": "basque", "fa": "persian", "fi": "finnish", "fr": "french", "ga": "irish",
    "hi": "hindi", "hu": "hungarian", "hy": "armenian", "id": "indonesian", "it": "italian",
    "lt": "lithuanian", "ne": "nepali", "nl": "dutch", "no": "norwegian", "pl": "polish",
    "pt": "portuguese", "ro": "romanian", "ru": "russian", "sr": "serbian", "st": "sesotho",
    "sv": "swedish", "ta": "tamil", "tr": "turkish", "yi": "yiddish",
}  # fmt: skip
_CODE_OF_NAME = {name: code for code, name in SNOWBALL.items()} | {
    "chinese": "zh", "hebrew": "he", "japanese": "ja", "korean": "ko", "thai": "th",
    "in": "id", "iw": "he", "ji": "yi", "nb": "no", "nn": "no",
}  # fmt: skip
_ANALYSED_AS = {"nb": "no", "nn": "no", "bs": "sr", "hr": "sr", "ms": "id"}
_NO_LANGUAGE = ("und", "mul", "mis", "zxx")


def language_code(tag: str) -> str | None:
    """The primary subtag of `pt-BR`, `pt_BR` or `Portuguese`; None if it names no language."""
    primary = tag.strip().lower().replace("_", "-").partition("-")[0]
    code = _CODE_OF_NAME.get(primary, primary)
    is_code = 2 <= len(code) <= 3 and code.isascii() and code.isalpha()
    return code if is_code and code not in _NO_LANGUAGE else None


def snowball_language(code: str) -> str:
    """The language whose stemmer and stop words serve `code`, or "" if there is none."""
    code = _ANALYSED_AS.get(code, code)
    return code if code in SNOWBALL else ""


@cache
def stemmer(language: str) -> Callable[[str], str]:
    # Without its own cache a stemmer keeps no state between calls, so threads can share it.
    return Stemmer.Stemmer(SNOWBALL[language], 0).stemWord


@cache
def stop_words(language: str) -> frozenset[str]:
    return frozenset(lower(_stop_lists().get(language, "")).split())


@cache
def _stop_lists() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_name("stop_words.toml").read_text(encoding="utf-8"))
