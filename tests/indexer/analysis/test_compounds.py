import subprocess
import sys

import pytest

from indexer import Analyser, AnalyserSettings, Layer
from indexer.analysis.compounds import parts_of


@pytest.mark.parametrize(
    ("language", "word", "parts"),
    [
        ("de", "geburtsurkunde", "geburt urkunde"), ("de", "arbeitsamt", "arbeit amt"),
        ("de", "fahrradwerkstatt", "fahrrad rad werkstatt"), ("de", "rathaus", "rat haus"),
        ("de", "hauptstrasse", "haupt strasse"), ("de", "haustür", "haus tür"),
        ("de", "kraftfahrzeugsteuer", "kraftfahrzeug fahrzeug steuer"),
        ("nl", "hondenbelasting", "hond belasting"), ("sv", "stadsbibliotek", "stad bibliotek"),
    ],
)  # fmt: skip
def test_a_compound_has_its_parts(language, word, parts):
    assert set(parts.split()) <= set(parts_of(word, language))


@pytest.mark.parametrize("word", ["verwaltung", "hundert", "gerade", "mannschaft", "ei" * 60])
def test_other_words_have_none(word):
    assert parts_of(word, "de") == ()


def test_a_compound_is_still_one_word():
    width, terms = Analyser().terms("Hundesteuer,", "de")
    assert (width, [key for _, key in terms if key[0] == Layer.STEM]) == (1, ["sde:hundesteu"])
    assert (0, "pde:hund") in terms


def test_without_stemming_a_compound_stays_whole():
    assert len(Analyser(AnalyserSettings(stemming=False)).terms("Hundesteuer", "de").terms) == 2


def test_a_search_does_not_load_the_dictionary():
    script = """
import sys, indexer
analyser = indexer.Analyser()
(word,) = analyser.query_words("Hundesteuer", ("de",))
assert analyser.finder.find("Die Hundesteuer", "de", word.keys)
assert "simplemma" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
