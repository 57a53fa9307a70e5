import pytest

from crawler.policies.robots import directives_of


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("index, follow", (False, False)),
        ("NoIndex NoFollow", (True, True)),
        ("none", (True, True)),
        ("max-image-preview:none", (False, False)),
        ("max-snippet: 5, nofollow", (False, True)),
        ("otherbot: noindex, nofollow", (False, False)),
        ("otherbot: nofollow, linkvane: noindex", (True, False)),
        ("unavailable_after: Friday, 25 Jun 2100 15:00:00 PST, noindex", (True, False)),
    ],
)
def test_directives(value, expected):
    assert directives_of([], [value]) == expected
