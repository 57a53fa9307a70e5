import pytest

from crawler import LinkvaneError, Record
from indexer import Field, PageInfo, check_index, open_index
from indexer.building.inversion import pages as page_task
from tests.indexer.building.sites import html, linked_site, pages_with
from tests.support.corpus import SOURCE, build, fill_store, index_of, stored_page


def site(**bodies):
    return {SOURCE + name: html(name, body) for name, body in bodies.items()}


def edges(index):
    links, name = index.links, lambda page: index.pages.id(page).removeprefix(SOURCE)
    return [
        (name(links.source[n]), name(links.target[n]), links.text(n), links.in_content[n])
        for n in range(len(links))
    ]


def test_pages_are_numbered_by_id_and_described(tmp_path):
    pages = {
        "z9": Record("Zeta", "Das Haus ist alt", language="de", date=86400),
        f"{SOURCE}b/": html("Beta", "text"),
        "https://other.org:8443/": html("Other", "text"),
    }
    index = index_of(tmp_path, pages, aliases={f"{SOURCE}b/index.html": f"{SOURCE}b/"})
    assert [index.pages.id(n) for n in range(3)] == sorted(pages)
    assert index.pages.info(2) == PageInfo("z9", "z9", "Zeta", SOURCE, "de", "record", 86400)
    assert index.pages.info(0).date is None
    assert index.languages == ("en", "de")
    assert [index.pages.sites[n] for n in index.pages.site] == ["example.org", "other.org:8443", ""]
    assert index.pages.resolve(f"{SOURCE}b/index.html") == index.pages.resolve(f"{SOURCE}b/") == 0
    assert index.pages.number(f"{SOURCE}b/index.html") is index.pages.resolve("nothing") is None
    assert index.pages.with_prefix("https://") == range(2)


def test_url_terms_come_from_the_path_below_the_root(tmp_path):
    urls = ["manual/guide/caf%C3%A9-menu.html?session=secret", "manual/os.path", "manual/index.php"]
    pages = {SOURCE + url: html("Title", f"text {n}") for n, url in enumerate(urls)}
    index = index_of(tmp_path, pages | {"record-one": Record("Title", "text")})
    in_urls = {
        key
        for key in index.terms.keys(index.terms.prefix_range("e"))
        if any(counts[Field.URL] for counts in pages_with(index, key).values())
    }
    assert in_urls == {"eguide", "ecafe", "emenu", "ecafe-menu", "eos", "epath", "eos.path"}


def test_links_follow_aliases_and_keep_their_best_text(tmp_path):
    pages = site(
        a='<nav><a href="b">Menu</a> <a href="c">Next</a></nav><p>See <a href="b"><img></a> and '
        '<a href="moved#part">the bees</a>, <a href="self">me</a> or <a href="gone">that</a>.',
        b='<p>Back to <a href="a">start</a>.',
        c="<p>The end.",
    )
    aliases = {f"{SOURCE}moved": f"{SOURCE}b", f"{SOURCE}self": f"{SOURCE}a"}
    index = index_of(tmp_path, pages, aliases=aliases)
    assert edges(index) == [
        ("a", "b", "the bees", True),
        ("a", "c", "Next", False),
        ("b", "a", "start", True),
    ]
    assert index.links.out_of(0).tolist() == [0, 1]
    assert [index.links.into(page).tolist() for page in range(3)] == [[2], [0], [1]]
    assert list(pages_with(index, "ebees", "anchors")) == ["b"]
    assert pages_with(index, "enext", "anchors") == {}


def test_link_text_is_analysed_in_the_language_of_its_target(tmp_path):
    pages = site(a='<p>See <a href="b">Häuser</a>.') | {f"{SOURCE}b": html("B", "Text", "de")}
    assert list(pages_with(index_of(tmp_path, pages), "sde:haus", "anchors")) == ["b"]


def test_withheld_links_give_no_edge_and_no_text(tmp_path):
    index_of(
        tmp_path, site(a='<p>See <a href="c">apple</a>.', b='<p>Or <a href="c">pear</a>.', c="")
    )
    build(tmp_path, without_links=[(f"{SOURCE}a", f"{SOURCE}c"), ("no", "such")])
    index = open_index(tmp_path)
    assert edges(index) == [("b", "c", "pear", True)]
    assert pages_with(index, "eapple", "anchors") == {}


def test_unreadable_pages_are_named_and_the_rest_go_on(tmp_path, monkeypatch):
    def read_page(page, *arguments):
        if page.id.endswith("odd"):
            raise RecursionError("too deep")
        return real(page, *arguments)

    real = page_task.read_page
    monkeypatch.setattr(page_task, "read_page", read_page)
    pdf = stored_page(f"{SOURCE}bad.pdf", b"%PDF-1.7 cut", media_type="application/pdf")
    fill_store(tmp_path, site(odd="", sound='<p>See <a href="odd">it</a>.') | {pdf.id: pdf})
    report = build(tmp_path)
    assert (report.pages, report.links) == (1, 0)
    assert sorted(report.unreadable) == [pdf.id, f"{SOURCE}odd"]
    assert "RecursionError: too deep" in report.unreadable[f"{SOURCE}odd"]
    assert check_index(tmp_path) == []


def test_a_store_with_nothing_readable_leaves_the_index(tmp_path):
    before = index_of(tmp_path, site(a="text"))
    fill_store(tmp_path, {"x": stored_page(f"{SOURCE}x", b"%PDF-", media_type="application/pdf")})
    with pytest.raises(LinkvaneError, match="No page could be read"):
        build(tmp_path)
    assert open_index(tmp_path).generation == before.generation


def test_an_empty_store_is_an_error_unless_it_empties_an_index(tmp_path):
    with pytest.raises(LinkvaneError, match="no pages to index"):
        index_of(tmp_path, {})
    index_of(tmp_path, site(a="secret"))
    index = index_of(tmp_path, {})
    assert (index.page_count, len(index.terms), index.terms.find("esecret")) == (0, 0, -1)
    assert check_index(tmp_path) == []


def test_a_page_without_any_word(tmp_path):
    index = index_of(tmp_path, {"...": Record()})
    assert (index.page_count, len(index.terms), index.sections.first.tolist()) == (1, 0, [0, 1])


def test_derived_arrays_join_the_generation(tmp_path):
    index = index_of(
        tmp_path, linked_site(3), derive=lambda index: {"end": index.pages.text_end + 1}
    )
    assert index.derived("end").tolist() == (index.pages.text_end + 1).tolist()
    assert index.derived("other") is None
    assert not any(array.flags.writeable for array in index.arrays.values())


def test_progress_counts_every_page(tmp_path):
    fill_store(tmp_path, linked_site(5))
    calls = []
    build(tmp_path, progress=lambda *call: calls.append(call))
    assert ("Reading pages", 5, 5) in calls
