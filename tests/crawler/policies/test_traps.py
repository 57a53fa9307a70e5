import pytest

from crawler.policies import traps


@pytest.mark.parametrize(
    ("path", "is_trap"),
    [
        ("/api/java.base/java/util/class-use/List.html", False),
        ("/doc/core/doc/core/index.html", False),
        ("/1/1/1/1/1/1/", False),
        ("/a/b/a/b/a/b/", True),
        ("/a/a/a/a/a/", True),
        ("/" + "x" * 5000, True),
        ("/?" + "a=1&" * 40, True),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_form_of_a_url(path, is_trap):
    assert bool(traps.objection(f"https://a.test{path}")) == is_trap


def test_series_differ_in_a_query_or_a_date():
    def series(*paths):
        return {traps.series_of(f"https://a.test{path}") for path in paths}

    assert series("/v/1.html", "/release-2024.1/") == {None}
    assert series("/c/2024-05-01", "/c/1999-12-31") == {"https://a.test/c/0-0-0/"}
    assert series("/s?a=1", "/s?b=x") == {"https://a.test/s/"}
