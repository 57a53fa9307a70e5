import pytest

from crawler import LinkvaneError, UsageError, import_paths
from indexer import build_index, open_index

BASE = "https://example.org/docs/"
SITE = {
    "index.html": '<h1>Home</h1><a href="guide">Guide</a> <a href="/docs/über uns">About</a>',
    "guide/index.html": '<h1>Guide</h1><a href="../notes.md">Notes</a> '
    '<a href="../old.html">Old</a>',
    "über uns.html": '<h1>About</h1><a href="index.html#top">Home</a>',
    "notes.md": "# Notes\n\nSee [the guide](guide/index.html).",
    "old.html": '<meta http-equiv="Refresh" content="0; URL=über uns.html">Moved',
    "draft.html": '<meta name="ROBOTS" content="NoIndex">Rough notes',
    "empty.html": " \n",
    "broken.docx": "not a Word file",
    "logo.png": b"\x89PNG",
    "search.json": '[{"title": "Data for a script"}]',
    "404.html": "Not found",
    "_sources/index.rst.txt": "Home",
    "_static/.keep": "",
    ".git/description.txt": "Unnamed",
}


def graph(store, folder):
    build_index(store, folder)
    index = open_index(folder)
    edges = zip(index.links.source.tolist(), index.links.target.tolist(), strict=True)
    return {(index.pages.title(source), index.pages.title(target)) for source, target in edges}


def test_a_static_site_becomes_its_pages_and_their_graph(tmp_path, store, write, stored):
    report = import_paths([write(SITE)], store, base_url="example.org/docs")
    paths = ["", "%C3%BCber%20uns.html", "guide/", "notes.md"]
    assert list(stored()) == [BASE + path for path in paths]
    assert report.skipped == {"redirect": 1, "noindex": 1, "empty": 1, "file type": 2}
    assert report.failed == {"unreadable": 1}
    assert "broken.docx: the Word file is damaged" in report.notices[0]
    assert graph(store, tmp_path / "data") == {
        ("Home", "Guide"), ("Home", "About"), ("Guide", "Notes"), ("Guide", "About"),
        ("About", "Home"), ("Notes", "Guide"),
    }  # fmt: skip


def test_without_a_base_url_the_folder_is_the_root_of_the_links(tmp_path, store, write, stored):
    files = {"a/one.html": '<h1>One</h1><a href="/two">2</a>', "two.md": "# Two\n[1](a/one.html)"}
    folder = write(files | {"old.html": SITE["old.html"]})
    import_paths([folder], store)
    assert list(stored()) == [(folder / name).as_uri() for name in files]
    assert graph(store, tmp_path / "data") == {("One", "Two"), ("Two", "One")}


def test_importing_again_replaces_what_the_folder_gave_before(store, write, stored):
    folder = write({f"{name}.txt": name for name in "abcd"})
    import_paths([folder], store, base_url=BASE)
    write({"a.txt": "changed"})
    (folder / "b.txt").unlink()
    report = import_paths([folder], store, base_url=BASE)
    assert (report.stored, report.unchanged, report.removed) == (1, 2, 1)
    assert stored()[BASE + "a.txt"].body == b"changed"


def test_an_emptied_folder_loses_nothing(store, write, stored):
    folder = write({"a.txt": "words"})
    import_paths([folder], store)
    (folder / "a.txt").unlink()
    with pytest.raises(LinkvaneError, match=r"Nothing was imported.*holds no page"):
        import_paths([folder], store)
    assert len(stored()) == 1


def test_a_bad_path_is_named_and_the_rest_go_on(tmp_path, store, write):
    folder = write({"a.txt": "words"})
    (folder / "circle").symlink_to(folder)
    (folder / "dangling.html").symlink_to(folder / "gone.html")
    report = import_paths([tmp_path / "missing", folder], store)
    assert (report.stored, report.failed) == (1, {"unreadable": 2})
    assert "no file or folder" in report.notices[0]
    assert "dangling.html: No such file" in report.notices[1]


@pytest.mark.parametrize("base_url", ["/docs/", "ftp://example.org/", "https://example.org/?a"])
def test_a_base_url_is_a_web_address(store, write, base_url):
    with pytest.raises(UsageError, match="is no base URL"):
        import_paths([write({"a.txt": "words"})], store, base_url=base_url)


@pytest.mark.parametrize("edit", ["", " edited"])
def test_the_pages_of_a_renamed_folder_move_and_lost_ones_are_guarded(store, write, stored, edit):
    folder = write({f"{part}/{part}{n}.txt": f"{part} {n}" for part in "ab" for n in range(6)})
    import_paths([folder], store, base_url=BASE)
    (folder / "a").rename(folder / "c")
    (folder / "b").rename(folder / ".b")
    write({f"c/a{n}.txt": f"a {n}{edit}" for n in range(6)})
    report = import_paths([folder], store, base_url=BASE)
    assert (report.stored, report.removed) == (6, 6)
    assert "6 of the 12 pages" in report.notices[0]
    assert {page_id.removeprefix(BASE)[0] for page_id in stored()} == {"b", "c"}
