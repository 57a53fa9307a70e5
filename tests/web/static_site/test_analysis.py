"""The browser makes the same terms of a query as Python does."""

import importlib
import json
import random
import re
from pathlib import Path

import pytest

from indexer import Analyser, AnalyserSettings, portable_analysis, stop_words
from indexer.analysis import ukrainian
from indexer.analysis.languages import SNOWBALL, STEMMED
from indexer.analysis.variants import variant_entries
from tests.support.browser import tab
from web.static_site.export import browser_modules

DOCUMENTED = re.findall(
    r"`([^`\n]+)`", (Path(__file__).parents[3] / "docs/words.md").read_text("utf-8")
)
FRAGMENTS = [
    *"aBcé_-./:@#+'’1207,()$\\!?=<>&|*–—™İıßẞςΣǅ²٣۴€😀𝐀·图书馆のりン한국은ภาษาก่שהבَأйё\u0301\u200b",
    *["get", "URL", "URLs", "l'", "'s", "n't", "v3.", ".js", "::", "000", "++", "qu'", " "],
]
SCRIPT = """async ([url, analysis, texts]) => {
  const analyser = new (await import(url)).Analyser(JSON.parse(analysis));
  return JSON.stringify(texts.split("\\n").map((text) =>
    analyser.queryWords(text).map((w) => [w.form, w.position, w.role, w.keys, w.isStop])));
}"""


@pytest.fixture(scope="module")
def compare(browser, root, host):
    (root / "modules").mkdir()
    for name, text in browser_modules(portable_analysis(Analyser(), STEMMED)).items():
        (root / "modules" / name).write_text(text, "utf-8")
    with tab(browser) as page:
        page.goto(f"{host}blank.html")

        def check(texts, languages, analyser=None):
            analyser = analyser or Analyser()
            analysis = json.dumps(portable_analysis(analyser, languages))
            given = [f"{host}modules/analyser.js", analysis, "\n".join(texts)]
            for text, found in zip(texts, json.loads(page.evaluate(SCRIPT, given)), strict=True):
                words = analyser.query_words(text, languages)
                wanted = [[w.form, w.position, w.role.value, [*w.keys], w.is_stop] for w in words]
                assert found == wanted, text

        yield check


def affixes(language):
    """All that the language's stemmer looks for."""
    if language == "uk":
        return re.findall(r"\w+", str(ukrainian.STEPS))
    name = SNOWBALL[language]
    module = importlib.import_module(f"snowballstemmer.{name}_stemmer")
    tables = vars(getattr(module, f"{name.title()}Stemmer")).items()
    return [among.s for key, table in tables if key.startswith("a_") for among in table]


@pytest.mark.parametrize("language", STEMMED)
def test_every_language_has_the_same_stems_stop_words_and_variants(compare, language):
    chance, stops, ends = random.Random(1), sorted(stop_words(language)), affixes(language)
    starts = [chance.choice(stops + ends) + chance.choice(stops) for _ in range(300)]
    words = [start + "".join(chance.choices(ends, k=chance.randint(1, 2))) for start in starts]
    listed = re.findall(r"\w+", str(variant_entries().get(language, "")))
    compare([*stops, *words, *listed], (language,))


@pytest.mark.parametrize(
    "analyser",
    [Analyser(), Analyser(version=1), Analyser(AnalyserSettings(None, False, False))],
    ids=["today", "first release", "no stems or stop words"],
)
def test_the_documented_examples_have_the_same_terms(compare, analyser):
    compare(DOCUMENTED, ("en", "de", "uk", "ar", "hr", "zh", "tr"), analyser)


def test_mixed_scripts_and_punctuation_are_cut_alike(compare):
    chance = random.Random(1)
    texts = ["".join(chance.choices(FRAGMENTS, k=chance.randint(1, 7))) for _ in range(4000)]
    compare([*texts, "x" * 200, "aB" * 40, "a." * 100], ("en", "fr"))
