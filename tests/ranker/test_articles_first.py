"""Which of an article, its lists, its versions and its translations a visitor gets."""

import pytest

from ranker import Searcher, derive_arrays
from ranker.query.versions import named_version
from tests.support.corpus import SOURCE, index_of

POSTS = {
    "rye": ("A rye starter", "Feed it flour and water daily, and keep it somewhere warm."),
    "pots": ("Iron pots", "A heavy lid traps steam, and a tray prevents a scorched base."),
    "bagels": ("Boiled bagels", "Boil each ring for a minute in water with barley malt."),
}
TOPICS = {
    "backup": "Run the snapshot command to copy every table to a bucket of your choice.",
    "users": "Create a user, and then grant a role with the privileges that are needed.",
}
FEES = "Fees are charged each term, and there are bursaries for those who are on a low income."


def page(title, body, language="en"):
    return f"<html lang={language}><title>{title}</title><main><h1>{title}</h1>{body}</main>"


def searcher_of(folder, pages):
    pages = {SOURCE + path: html for path, html in pages.items()}
    return Searcher(index_of(folder, pages, derive=derive_arrays))


def found(searcher, query, **options):
    return [hit.id.removeprefix(SOURCE) for hit in searcher.search(query, **options).hits]


@pytest.fixture(scope="module")
def blog(tmp_path_factory):
    pages = {
        name: page(title, f"<p>{text}<p>More on {name}: <a href=/shelf/oven>{name} oven</a>.")
        for name, (title, text) in POSTS.items()
    }
    remark = "<li>A scorched base, always a scorched base! Lovely pumpernickel, though."
    pages["bagels"] += f"<ol class=comment-list>{remark}</ol>"
    teasers = (
        f"<h2><a href=/{name}>{title}</a></h2><p>{text}" for name, (title, text) in POSTS.items()
    )
    pages["shelf/oven"] = page("Baking", "".join(teasers))
    return searcher_of(tmp_path_factory.mktemp("blog"), pages)


@pytest.mark.parametrize("model", ["linked", "vsm", "cosine"])
def test_an_article_comes_before_the_list_that_quotes_it(blog, model):
    assert found(blog, "barley malt", model=model) == ["bagels", "shelf/oven"]
    assert found(blog, "baking", model=model)[0] == "shelf/oven"


@pytest.mark.parametrize("query", ["kettles", "category Kettles"])
def test_a_list_that_is_asked_for_by_name_comes_first(tmp_path, query):
    names = {f"p{n}": f"Kettles of size {n}" for n in range(5)}
    pages = {path: page(name, f"<p>{name}. {path} kettles.") for path, name in names.items()}
    teasers = "".join(f"<h2><a href=/{path}>{name}</a></h2>" for path, name in names.items())
    pages["c/1"] = page("Shelf: Kettles", teasers)
    searcher = searcher_of(tmp_path, pages)
    assert found(searcher, query)[0] == "c/1"
    assert found(searcher, query, settings={"named_list": 1})[0] != "c/1"
    explained = searcher.explain(query, SOURCE + "c/1").value
    assert explained == pytest.approx(searcher.search(query).hits[0].score)
    with_article = searcher_of(tmp_path, pages | {"a": page("Kettles", "<p>All about kettles.")})
    assert found(with_article, query)[0] == "a"


def test_links_to_and_from_a_list_are_no_votes(blog):
    assert len(blog.index.links) == 6
    assert not blog.index.links.in_content.any()


def test_comments_count_for_less(blog):
    assert found(blog, "scorched base")[0] == "pots"
    assert found(blog, "pumpernickel") == found(blog, "pumpernickel", model="classic") == ["bagels"]
    assert found(blog, '"lovely pumpernickel"') == ["bagels"]
    assert found(blog, "pumpernickel", settings={"comments": 0}) == []


def test_the_explanation_names_what_lowered_a_page(blog):
    explanation = str(blog.explain("barley", SOURCE + "shelf/oven").to_json())
    assert "kind of page: list" in explanation
    assert "what it quotes of other pages" in explanation


def manual(folder, versions):
    pages = {
        f"docs/{version}{name}": page(name.title(), f"<p>{text}<p>Only{number}.")
        for number, version in enumerate(versions)
        for name, text in TOPICS.items()
    }
    return searcher_of(folder, pages)


@pytest.mark.parametrize(
    "versions",
    [
        ["latest/", "2.4/", "3.1/"],
        ["stable/", "latest/", "dev/"],
        ["v1.10/", "v1.9/", "v2.0rc1/"],
        ["16/", "9/", "devel/"],
        ["", "2.x/", "next/"],
    ],
)
def test_the_current_version_stands_for_the_others(tmp_path, versions):
    searcher = manual(tmp_path, versions)
    (hit,) = searcher.search("snapshot").hits
    assert hit.id == f"{SOURCE}docs/{versions[0]}backup"
    assert {other.version for other in hit.duplicates} == {name[:-1] for name in versions[1:]}
    assert found(searcher, "snapshot only1")[0].endswith("backup")
    assert set(found(searcher, "only1")) == {f"docs/{versions[1]}{name}" for name in TOPICS}


def test_a_query_that_names_a_version_gets_it(tmp_path):
    searcher = manual(tmp_path, ["", "2.4/", "v3.1/", "15/"])
    for query, version in {
        "snapshot 2.4": "2.4/",
        "v2 snapshot": "2.4/",
        "snapshot in 3.1.7": "v3.1/",
        "15 snapshot": "15/",
        "snapshot 4.0": "",
    }.items():
        assert found(searcher, query)[0] == f"docs/{version}backup", query


@pytest.mark.parametrize("query", ["copy 2 tables", "utf-15", "10.2.4.1", "ipv2", "latest news"])
def test_other_numbers_and_words_name_no_version(query):
    assert not named_version(query, ["", "2.4", "15", "latest"])


def test_the_visitor_gets_their_language_or_else_the_original(tmp_path):
    pages = {f"{code}/fees": page("Fees", f"<p>{FEES}", code) for code in ("de", "en")}
    pages["fr/fees"] = page("Fees", f"<p>Pas encore traduit.<p>{FEES}", "fr")
    pages["de/wifi"] = page("Eduroam", "<p>Das Netz ist in allen Gebäuden verfügbar.", "de")
    pages["en/wifi"] = page("Eduroam", "<p>The network is there in all of our buildings.", "en")
    searcher = searcher_of(tmp_path, pages)
    assert (
        found(searcher, "bursaries") == found(searcher, "bursaries", language="ja") == ["en/fees"]
    )
    assert found(searcher, "bursaries", language="de") == ["de/fees"]
    assert found(searcher, "eduroam", language="de-AT") == ["de/wifi", "en/wifi"]
    assert found(searcher, "eduroam", language="en") == ["en/wifi", "de/wifi"]
