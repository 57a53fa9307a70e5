from collections import defaultdict

import pytest

from crawler import Record
from tests.indexer.building.sites import html, prose
from tests.support.corpus import SOURCE, index_of

OTHERS = {f"other-{n}": html(prose(n, 2), f"<p>{prose(100 + n, 80)}") for n in range(12)}


def groups(folder, pages):
    index = index_of(folder, {SOURCE + name: page for name, page in (pages | OTHERS).items()})
    members = defaultdict(list)
    for page, group in enumerate(index.pages.group):
        members[group].append(index.pages.id(page).removeprefix(SOURCE))
        assert group <= page
    return [names for names in members.values() if len(names) > 1]


@pytest.mark.parametrize(
    ("address", "title", "versions"),
    [
        ("v{}/install.html", "Install", ["1", "2", "3", "4", "5"]),
        ("docs/{}/install.html", "Install (Widget {})", ["13", "14", "15", "9.6", "current"]),
        ("{}/install/", "Install - Widget {} manual", ["1.x", "2.0", "2.1.3", "dev", "latest"]),
        ("install-{}.html", "Install, version {}", ["1.0", "1.1", "2.0", "2.1", "3.0"]),
        ("install?version={}", "Install", ["1", "2", "3", "4", "5"]),
    ],
)
@pytest.mark.parametrize("length", [40, 400])
def test_versions_of_a_page_collapse(tmp_path, address, title, versions, length):
    pages = {
        address.format(version): html(
            title.format(version),
            f"<p>{prose(1, length)} in {version} {prose(version, length // 15)}",
        )
        for version in versions
    }
    assert groups(tmp_path, pages) == [sorted(pages)]


def test_each_page_of_a_versioned_manual_has_its_own_group(tmp_path):
    pages = {
        f"{version}/{name}": html(name, f"<p>{prose(name, 100)} {version}")
        for version in ("v1", "v2")
        for name in ("install", "usage")
    }
    assert groups(tmp_path, pages) == [["v1/install", "v2/install"], ["v1/usage", "v2/usage"]]


def test_a_copy_elsewhere_collapses(tmp_path):
    text = f"<p>{prose(1, 200)}"
    pages = {"guide": html("Guide", text), "print/guide": html("Guide", f"{text} Printed today")}
    assert groups(tmp_path, pages) == [["guide", "print/guide"]]


CLOSE = "<p>Closes this {0} and releases any system resources that belong to it. Returns nothing."
SHARED = f"<p>{prose(1, 300)}"


@pytest.mark.parametrize(
    "pages",
    [
        {f"{kind}/close": html("close", CLOSE.format(kind)) for kind in ("socket", "stream")},
        {name: html(name, SHARED + name) for name in ("Int8Array", "Int16Array")},
        {f"errors/{n}": html(f"Error {n}", f"{SHARED} {n}") for n in (404, 405)},
        {f"{code}/guide": html("Guide", f"<p>{prose(code, 300)}", code) for code in ("de", "fr")},
        {f"v{n}/news": html("News", f"<p>{prose(n, 100)}") for n in (1, 2)},
        {name: html("Empty") for name in ("a", "b")},
        {name: Record("Same", prose(1, 100)) for name in ("a", "b")},
    ],
    ids=["short", "alike", "numbered", "translated", "rewritten", "empty", "imported"],
)
def test_pages_that_are_merely_alike_stay_apart(tmp_path, pages):
    assert groups(tmp_path, pages) == []
