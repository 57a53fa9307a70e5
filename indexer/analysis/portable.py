"""An index's analysis as plain data, from which a browser makes the same terms of a query."""

from collections.abc import Sequence
from typing import Any

from indexer.analysis import ukrainian
from indexer.analysis.analyser import Analyser
from indexer.analysis.languages import SNOWBALL, stemming_language, stop_words
from indexer.analysis.terms import PLAIN_LETTERS, TYPOGRAPHY
from indexer.analysis.variants import variant_entries

_CASED = range(0x80, 0x10000)


def portable_analysis(analyser: Analyser, languages: Sequence[str]) -> dict[str, Any]:
    """web/static_site/js/analyser.js describes the fields."""
    stemmed = dict.fromkeys(map(stemming_language, languages))
    return {
        "languages": [_language(analyser, code) for code in stemmed],
        "hasVariants": analyser.has_variants,
        "typography": {chr(code): text for code, text in TYPOGRAPHY.items()},
        "plainLetters": {chr(code): text for code, text in PLAIN_LETTERS.items()},
        "caseFolds": {c: c.casefold() for c in map(chr, _CASED) if c.casefold() != c.lower()},
    }


def _language(analyser: Analyser, code: str) -> dict[str, Any]:
    is_analysed = code not in analyser.unanalysed
    is_stemmed = is_analysed and analyser.settings.stemming
    has_stop_words = is_analysed and analyser.settings.stopwords
    return {
        "code": code,
        "stopWords": sorted(stop_words(code)) if has_stop_words else [],
        "snowball": SNOWBALL.get(code) if is_stemmed else None,
        "steps": ukrainian.STEPS if is_stemmed and code == "uk" else None,
        "variants": variant_entries().get(code) if is_stemmed and analyser.has_variants else None,
        "hasCompounds": code in analyser.compounding,
    }
