import pytest

from crawler import UsageError
from ranker import Filters

ENGLISH = "garden gcc harbour repair sql"
OTHERS = "cable hafen hotel library"


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(
    ("query", "pages"),
    [
        ("site:example.org", ENGLISH), ("site:EXAMPLE.net", OTHERS), ("site:ample.org", ""),
        ("site:docs.example.net:8443", OTHERS), ("site:docs.example.net:80", ""),
        ("site:https://example.org/code/", "gcc sql"), ("path:/sea", "harbour repair"),
        ("path:sea/", "harbour repair"), ("path:/sea*", "garden harbour repair"),
        ("path:/code/sql", "sql"), ("old path:/sea", "harbour"), ("old -path:/sea", "garden"),
        ("lang:de-AT", "hafen"), ("lang:de lang:fr", "cable hafen"),
        ("lang:(de OR fr)", "cable hafen"), ("hafen old (lang:de OR path:/sea)", "hafen harbour"),
        ("(old lang:de) OR storm", "repair"), ("apple type:html", "garden"), ("apple type:pdf", ""),
        ("date:2024", "hafen repair"), ("date:2024-05", "repair"), ("date:2024-05-31", "repair"),
        ("date:[2023 TO 2024-05]", "harbour repair"), ("date:{2023 TO 2024-06}", "repair"),
        ("date:[* TO 2023-12-31]", "harbour"), ("date:[20240601 TO *]", "hafen"),
        ("date:[* TO *]", "hafen harbour repair"), ("after:2024 before:2024-06", "repair"),
    ],
)  # fmt: skip
def test_restrictions(found, query, pages, strict):
    assert found(query, strict=strict) == pages


def test_a_restriction_leaves_scores_alone(searcher):
    narrowed, whole = searcher.search("storm lang:en"), searcher.search("storm")
    assert narrowed.hits[0].score == pytest.approx(whole.hits[0].score)


def test_facets_count_the_matching_pages(searcher):
    assert searcher.search("old hafen storm").facets() == {
        "site": [("example.org", 3), ("docs.example.net:8443", 1)],
        "path": [("/sea/", 2), ("/seaside/", 1)],
        "language": [("en", 3), ("de", 1)],
        "kind": [("html", 4)],
        "year": [("2024", 2), ("2023", 1)],
    }


def test_each_facet_value_is_a_filter_that_gives_its_count(searcher):
    for name, counts in searcher.search("*:*").facets().items():
        for value, count in counts:
            chosen = {"after": value, "before": str(int(value) + 1)} if name == "year" else None
            assert searcher.search("*:*", filters=Filters(**chosen or {name: value})).total == count


@pytest.mark.parametrize("date", ["yesterday", "2024-13", "2024-02-30", "0000"])
def test_a_bad_date_is_refused(date):
    with pytest.raises(UsageError, match="is not a date"):
        Filters(after=date)
