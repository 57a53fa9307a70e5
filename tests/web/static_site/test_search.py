"""The module's answers in Chromium, from a plain file server, beside the server's own."""

import tarfile
from pathlib import Path

import pytest

from linkvane import Engine
from tests.web.static_site.conftest import html, write_pages

RELEASED = Path(__file__).parents[2] / "released"


def names(answer):
    return [hit["id"].partition("/site/")[2] for hit in answer["hits"]]


@pytest.mark.parametrize(
    "query",
    [
        *["lighthouse", "keepers", "car park", "color", "the", "sort_keys", "--dry-run", "nothing"],
        *["lihgthouse keeper", "wheel barrow", "carpark", "sort-keys", "750ml"],
        *['"car park"', "keeper -tower", "+slipway keeper", '"park car"', "trash can", "moorings"],
        *["Buch", "werkstatt", "图书", "keeper path:/guide", "lang:de", "keeper after:2024-05"],
        *["keeper before:2024", "keeper type:pdf", "keeper site:example.org", "zanzibar", ""],
    ],
)
def test_it_finds_what_the_server_finds(search, engine, query):
    found, wanted = search(query), engine.search(query).to_json()
    assert (names(found), found["total"]) == (names(wanted), wanted["total"])
    assert found.keys() == wanted.keys()
    for own, other in zip(found["hits"], wanted["hits"], strict=True):
        assert own.keys() == other.keys()
        for key in ("title", "rank", "date", "language", "type", "pinned", "duplicates"):
            assert own[key] == other[key]


@pytest.mark.parametrize("query", ["lighthouse", "car park", "keeper lamp", "tides.dump", "a lamp"])
def test_scores_are_the_servers_but_for_rounding(search, engine, query):
    wanted = engine.search(query, settings={"section": 0}).hits
    scores = [hit["score"] for hit in search(query)["hits"]]
    assert scores == pytest.approx([hit.score for hit in wanted], rel=0.06)


@pytest.mark.parametrize(
    ("typed", "corrected"),
    [
        ("lighth", "lighthouse"),
        ("tides.du", "tides.dump"),
        ("bucehr", "bücher"),
        ("KX410B", "kx 410 b"),
        ("keeper", None),
    ],
)
def test_a_repair_is_announced(search, typed, corrected):
    assert search(typed, partial=True)["corrected"] == corrected


def test_a_slip_that_the_site_has_made_too_gets_a_guess(search, root, tmp_path):
    (site := root / "slips").mkdir()
    for n in range(40):
        (site / f"{n}.html").write_text(html(f"Part {n}", f"<p>Better override part {n}."))
    (site / "slip.html").write_text(html("Notes", "<p>Do not overide the butter."))
    Engine(tmp_path).export_site(site / "search", from_folder=site)
    found = search("overide", "slips/search")
    assert (found["also_searched"], found["total"]) == (["override"], 41)
    assert found["hits"][0]["title"] == "Notes"
    assert search("butter", "slips/search")["total"] == 1


def test_exact_words_are_not_repaired(search):
    assert search("lihgthouse", exact=True)["total"] == 0
    assert search("xylophone")["unknown_words"] == ["xylophone"]


@pytest.mark.parametrize(
    ("query", "ending", "marked"),
    [
        ("lighthouse", "lighthouse.html", "lighthouse"),
        ("cleaning lamp", "lighthouse.html#lamp", "Cleaning"),
        (
            "walrus",
            "lighthouse.html#traffic:~:text=walrus%20was%20seen%20here%20in%20May.",
            "walrus",
        ),
        ("table()", "api.html#tides.table", "table"),
        ("surge", "api.html#tides.table", "Surges"),
        ("werkstatt", "hafen.html", "Fahrradwerkstatt"),
        ("开放", "library.html", "开放"),
    ],
)
def test_a_hit_opens_where_its_snippet_is(search, query, ending, marked):
    hit = search(query)["hits"][0]
    assert hit["url"].endswith(ending)
    assert hit["snippet"][slice(*hit["marks"][0])] == marked


def test_a_stop_word_is_not_marked_because_one_page_has_it_with_an_accent(search):
    hit = search("a wheelbarrow")["hits"][0]
    assert [hit["snippet"][slice(*mark)] for mark in hit["marks"]] == ["wheelbarrow"]


def test_paging_and_filters_are_options(search):
    everything, second = search("keeper"), search("keeper", limit=1, offset=1)
    assert names(second) == names(everything)[1:2]
    assert search("keeper", limit=1)["has_more"] and not everything["has_more"]
    assert names(search("lighthouse", path="/site/guide")) == ["guide/lighthouse.html"]


@pytest.mark.parametrize(
    "query", ['"', "-", "+ -", "\ud83d", "__proto__ constructor", "path:%zz", "a " * 5000, "_"]
)
def test_no_query_is_an_error(search, query):
    assert search(query, partial=True)["model"] == "linked"


@pytest.mark.parametrize("place", ["built/tools/search", "built/search"])
def test_a_built_site_keeps_its_links_under_any_path(search, root, host, tmp_path, place):
    site = write_pages(tmp_path / "public")
    Engine(tmp_path / "none").export_site(site / place.removeprefix("built/"), from_folder=site)
    site.rename(root / tmp_path.name)
    hit = search("slipway", place.replace("built", tmp_path.name))["hits"][0]
    assert hit["url"] == f"{host}{tmp_path.name}/guide/parking.html"
    home = search("harbour guide", place.replace("built", tmp_path.name))["hits"][0]
    assert home["url"] == f"{host}{tmp_path.name}/"


@pytest.mark.parametrize("archive", sorted(RELEASED.glob("*.tar.gz")), ids=lambda path: path.name)
def test_a_released_index_is_exported_without_its_store(search, root, tmp_path, archive):
    with tarfile.open(archive) as opened:
        opened.extraction_filter = getattr(tarfile, "data_filter", None)
        opened.extractall(tmp_path)
    for path in (tmp_path / "data").glob("store.sqlite*"):
        path.unlink()
    old = Engine(tmp_path / "data")
    old.export(root / archive.name, "site")
    for query in ("brews", "steep_leaves", "cafe", "haus", '"the beans"', "infusion"):
        ids = [hit["id"] for hit in search(query, archive.name)["hits"]]
        assert ids and ids == [hit.id for hit in old.search(query).hits]
