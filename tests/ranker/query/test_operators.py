import pytest

from crawler import UsageError
from ranker.match.plan import plan_query, why_not
from ranker.query import limits
from tests.support.corpus import index_of

both_modes = pytest.mark.parametrize("strict", [False, True])


@both_modes
@pytest.mark.parametrize(
    ("query", "pages"),
    [
        ("boat apple", "garden harbour repair"), ("+boat +old", "harbour"),
        ("boat -old", "repair"), ("the boat -old", "repair"), ("+the +apple", "garden"),
        ("(apple OR storm) AND NOT wall", "repair"), ('"point of sale"', "harbour"),
        ('"point sale"~2', "harbour repair"), ('"of this"', "repair"), ('"old boats"', "harbour"),
        ('"lights the"~500', ""), ('"harbour mooring"', ""), ('"snapshot log"', ""),
        ('"portes creees"', "cable"), ('"图书馆"', "library"), ('"die Häuser"', "hafen"),
        ("title:boat", "repair"), ("body:lights", ""), ("body:mooring", "harbour"),
        ("heading:fees", "harbour"), ('heading:"mooring fees"', "harbour"),
        ('heading:"old boat"', ""), ('title:"old boat"', ""), ("description:pier", "harbour"),
        ('description:"along the pier"', "harbour"), ("url:seaside", "garden"),
        ("anchor:dockyard", "repair"), ("title:(garden OR tables)", "garden sql"),
        ("harb*", "harbour"), ("TÉLÉ*", "cable"), ("os.path.*", "gcc"), ("w?ll", "garden gcc"),
        ("title:bo*", "repair"), ("aplpe~1", "garden"), ("title:[garden TO hafen]", "garden hafen"),
        ("*:* -the -lang:zh", "cable hafen sql"), ("apple^0", "garden"),
    ],
)  # fmt: skip
def test_operators(found, query, pages, strict):
    assert found(query, strict=strict) == pages


@pytest.mark.parametrize(
    ("query", "pages"),
    [("/gard[ae]n/", "garden"), ("/(pa|pl)[ai]+nt/", "garden repair"), ("/arden/", "")],
)
def test_regular_expressions_in_strict_mode(found, query, pages):
    assert found(query, strict=True) == pages


@pytest.mark.parametrize(
    ("query", "problem"),
    [
        ('a "b', "character 3: this quote is never closed"),
        ("(a OR b", "character 1: this bracket is never closed"),
        ("a AND", "character 6: expected a word"),
        ("/(a/", "bad regular expression"),
        ("/(a{999}){999}/", "repeats more than"),
        ("date:soon", "not a date"),
    ],
)
def test_a_syntax_error_names_its_place(index, query, problem):
    with pytest.raises(UsageError, match=problem):
        plan_query(query, index, strict=True)


def test_weights_multiply_and_change_the_order(index, searcher):
    sought = plan_query("(boat apple^3)^2 -storm", index).sought
    assert [(part.text, part.weight) for part in sought] == [("boat", 2), ("apple", 6)]
    assert searcher.search("storm^9 apple").hits[0].title == "Boat repair"
    assert searcher.search("storm apple^9").hits[0].title == "Garden notes"


@pytest.mark.parametrize(
    ("query", "pages"),
    [
        ("old boat", "harbour"), ("what is an old boat", "harbour"),
        ("storm OR apple", "garden repair"), ("old (storm OR apple)", "garden"),
        ("boat -old", "repair"), ("图书馆", "library"),
    ],
)  # fmt: skip
def test_the_boolean_model_requires_plain_words(found, query, pages):
    assert found(query, "boolean") == pages


def test_an_exclusion_or_filter_keeps_pages_that_match_by_link_text(found):
    assert found("dockyard", "linked") == "harbour repair"
    assert found("dockyard -quiet site:example.org", "linked") == "repair"


@both_modes
@pytest.mark.parametrize(
    ("query", "limit"),
    [
        ("a" * (limits.MAX_LENGTH + 1), "8,000"),
        ("(" * 33 + "a" + ")" * 33, "32 levels"),
        ("(" * 3000 + "a" + ")" * 3000, "32 levels"),
        (" ".join(f"w{number}*" for number in range(65)), "64 wildcards"),
    ],
    ids=["length", "depth", "great depth", "wildcards"],
)
def test_limits(index, query, limit, strict):
    with pytest.raises(limits.QueryTooLargeError, match=limit):
        plan_query(query, index, strict=strict)


@both_modes
def test_queries_at_the_limits_are_answered(found, strict):
    assert found("(" * 32 + "apple" + ")" * 32, strict=strict) == "garden"
    assert found(("+apple  " * 2000)[: limits.MAX_LENGTH], strict=strict) == "garden"


def test_the_limit_on_expanded_terms(tmp_path):
    words = " ".join(f"word{number}" for number in range(limits.MAX_EXPANDED_TERMS + 1))
    index = index_of(tmp_path, {"a": {"title": "word1", "text": words}})
    assert len(plan_query("title:word*", index).sought[0].terms) == 1
    with pytest.raises(limits.QueryTooLargeError, match="10,000 terms"):
        plan_query("word*", index)


def test_the_limit_on_the_work_of_phrases(index, monkeypatch):
    monkeypatch.setattr("ranker.match.phrases.MAX_POSITIONS", 5)
    with pytest.raises(limits.QueryTooLargeError, match="smaller slop"):
        plan_query('"the the the"~9', index)


@pytest.mark.parametrize(
    ("query", "reason"),
    [
        ("boat", None),
        ("apple wall", "it lacks “apple” and “wall”"),
        ("boat -storm", "it has “storm”, which the query excludes"),
        ("boat +apple", "it lacks “apple”, which the query requires"),
        ("title:storm", "it lacks “storm” in its title"),
        ('"point of sale"', "it has the words of “point of sale”, but not as that phrase"),
        ('"old boat"', "it lacks the phrase “old boat”"),
        ("gard*", "it lacks a word that fits gard*"),
        ("boat lang:de", "it is outside lang:de"),
        ("boat -lang:en", "it has lang:en, which the query excludes"),
        ("author:boat", "there is no field named author"),
        ("-apple", "the query only excludes"),
    ],
)
def test_why_a_page_does_not_match(index, query, reason):
    page = index.pages.number("https://example.org/sea/repair")
    assert why_not(plan_query(query, index, strict=True), index, page) == reason
