"""Without `strict`, what only looks like syntax is text."""

import pytest

from ranker import Searcher, derive_arrays
from tests.support.corpus import index_of
from tests.support.ranking import page


@pytest.mark.parametrize(
    ("query", "page", "notice"),
    [
        ("std::vector", "gcc", None),
        ("git commit --amend", "gcc", None),
        ("abspath()", "gcc", None),
        ("os.path.abspath(path)", "gcc", None),
        ("a[0]", "gcc", None),
        ("c++", "gcc", None),
        ("->>", "sql", None),
        ("apple/wall", "garden", None),
        ("what is an apple?", "garden", None),
        ("(an apple) tree!", "garden", None),
        ("apple (tree", "garden", None),
        ("apple :-) tree", "garden", None),
        ("C:\\apple\\trees", "garden", None),
        ("2^32 apple", "garden", None),
        ("https://example.org/seaside/garden", "garden", None),
        ("ERROR: relation does not exist", "sql", None),
        ("*args", "gcc", "cannot start with a wildcard"),
        ("-Wall", "gcc", "write NOT Wall"),
        ("gcc -Wall", "gcc", "write NOT Wall"),
        ("gcc -c", "gcc", "searched as text"),
        ("-apple -trees", "garden", "only excluded words"),
        ("NOT apple", "garden", "only excluded words"),
        ('"apple trees', "garden", "never closed"),
        ("fruit:apple", "garden", "no field named fruit"),
        ("type:apple", "garden", "The types are"),
        ("date:apple", "garden", "not a date"),
        ("title: apple", "garden", "leave out the space"),
        ("apple AND", "garden", "not as an operator"),
        ("OR apple NOT", "garden", "not as an operator"),
        ("apple*trees", "garden", "not as a wildcard"),
        ("CREATE TABLE IF NOT EXISTS", "sql", "not as an operator"),
        ("IS NOT NULL", "sql", "not as an operator"),
        ("column integer NOT NULL", "sql", "not as an operator"),
    ],
)
def test_it_is_searched_as_text(searcher, query, page, notice):
    results, as_text = searcher.search(query), searcher.search(query, plain=True)
    assert results.hits[0].id.endswith(page)
    assert [hit.id for hit in results.hits] == [hit.id for hit in as_text.hits]
    assert notice in " ".join(results.notices) if notice else not results.notices


@pytest.mark.parametrize(
    ("query", "pages"),
    [
        ('"point of sale" std::vector', "gcc harbour"),
        ("“point of sale”", "harbour"),
        ('Is it the "point of sale"?', "harbour"),
        ('relation "people" does not exist', "sql"),
        ("OLD NOT BOAT", "garden"),
        ("old NOT Wall", "harbour"),
        ("old AND (NOT boat)", "garden"),
        ("old AND (abspath(x, y) OR apple", "garden"),
        ("+e-mail", "garden gcc"),
        ("+old-wall", "garden"),
        ("boat -old-wall", "harbour repair"),
        ('"-Wall"', "gcc"),
        ("+--amend +wall", "gcc"),
        ("+图书馆", "library"),
        ("c\\+\\+", "gcc"),
        ("-lang:en -lang:zh", "cable hafen"),
    ],
)
def test_syntax_still_works_beside_text(found, query, pages):
    assert found(query) == pages


@pytest.mark.parametrize("query", ["", "  ", "()", '""', "?", "\\", "-", "(((", "\0", "\ud800"])
def test_a_query_of_nothing_finds_nothing(found, query):
    assert found(query) == ""


def test_a_whole_title_finds_its_page_and_not_its_translations(tmp_path):
    names = {"en": "Kettle Manual", "fr": "Manuel de la bouilloire"}
    pages = {
        f"https://example.org/{code}/{part}": page(body, f"{part} – {name}").replace('"en"', code)
        for code, name in names.items()
        for part, body in {"Spout": "Pour.", "Lid": "Lift.", "About": f"{name}. " * 9}.items()
    }
    searcher = Searcher(index_of(tmp_path, pages, derive=derive_arrays))
    results = searcher.search("spout –  manuel de la bouilloire")
    assert [hit.id for hit in results.hits] == ["https://example.org/fr/Spout"]
    assert "“Spout” was searched without the site's name, in lang:fr" in results.notices[0]
    assert searcher.search("Handle – Kettle Manual").hits[0].title == "About"
