import pytest

from crawler import UsageError
from ranker.rewrite.synonyms import load_synonyms

RULES = """\
# Equivalent words, then replacements.
ship, boat

nyc, New York, big apple
pier => wall
tempest, gale => storm, tempest
old town => garden
cpp, c++
"""


@pytest.fixture
def with_synonyms(tmp_path):
    (path := tmp_path / "synonyms.txt").write_text(RULES)
    return {"settings": {"synonyms": str(path)}}


@pytest.mark.parametrize(
    ("query", "pages"),
    [
        ("Ships", "harbour repair"), ("nyc", "garden"), ("gale", "repair"), ("cpp", "gcc"),
        ("pier", "garden gcc"), ("old town", "garden"), ("+ship +old", "harbour"),
        ("old -ship", "garden"), ("title:ship", "repair"), ('"ship"', ""),
    ],
)  # fmt: skip
def test_synonyms(found, with_synonyms, query, pages):
    assert found(query, **with_synonyms) == pages


def test_a_synonym_of_several_words_matches_as_a_phrase(found, tmp_path):
    (path := tmp_path / "synonyms.txt").write_text("wreck, old boat")
    assert found("wreck", settings={"synonyms": str(path)}) == "harbour"


def test_a_synonym_can_stand_for_a_required_word(found, with_synonyms):
    assert found("an old ship", "boolean", **with_synonyms) == "harbour"


def test_the_word_typed_counts_for_more_than_its_synonym(searcher, with_synonyms):
    typed, synonym = (searcher.search(word, **with_synonyms).hits[0] for word in ("boat", "ship"))
    assert typed.score > synonym.score


@pytest.mark.parametrize("separator", [";", "\t"])
def test_a_file_saved_from_a_spreadsheet(found, tmp_path, separator):
    text = f'"Kähne"{separator}boat{separator}\r\n{separator * 2}\r\n'
    (path := tmp_path / "synonyms.csv").write_text(text, encoding="utf-16")
    assert found("kähne", settings={"synonyms": str(path)}) == "harbour repair"


@pytest.mark.parametrize("line", ["a => b => c", "a =>", "=> b"])
def test_a_bad_line_is_named(tmp_path, line):
    (path := tmp_path / "synonyms.txt").write_text(f"a, b\n{line}\n")
    with pytest.raises(UsageError, match="line 2"):
        load_synonyms(path)
