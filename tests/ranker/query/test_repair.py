import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ranker import Searcher, derive_arrays
from ranker.rewrite.repair import MAX_REPAIRS
from ranker.rewrite.slips import LIKELY, PLAUSIBLE, UNLIKELY, slip_chance
from tests.ranker.query.conftest import html
from tests.support.corpus import index_of

SITE = {
    "lighthouse": html("Lighthouse", "The keeper climbs the stairs. Nothing is missing."),
    "barrow": html("Steel wheelbarrow", "It carries soil."),
    "parking": html("Car parks", "Each car park takes coins."),
    "carpet": html("Carpets", "Carpets and carpet tiles, and more carpets."),
    "json": html("JSON", "<dl><dt>sort_keys</dt><dd>Orders the output.</dd></dl> os.path.join"),
    "locks": html("Locks", "Keys hang here. We sort them. Use --dry-run first."),
    "clinic": html("Physiotherapy", "We treat sprains. Nothing is missing."),
    "law": html("Case law", "Make a case in court. Fill in the form AB1234X."),
    "zones": html("Time zone", "Each time zone has an offset."),
    "setting": html("Settings", "The timezone setting, and the mise en place."),
    "chained": html("Chained transactions", "Commit and go on."),
    "changed": html("Changed files", "All that changed is listed."),
    "hafen": html("Hafen", "Die Brücke führt zur Werkstatt.", "de"),
    "kniga": html("Библиотека", "Читальный зал открыт.", "ru"),
    "zh": html("开门", "我们的图书馆每天开门。", "zh"),
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pages = {f"https://example.org/{name}": page for name, page in SITE.items()}
    return Searcher(index_of(tmp_path_factory.mktemp("repair"), pages, derive=derive_arrays))


def names(results):
    return [hit.id.rpartition("/")[2] for hit in results.hits]


@pytest.mark.parametrize(
    ("typed", "corrected", "first"),
    [
        ("lihgthouse keeper", "lighthouse keeper", "lighthouse"),
        ("kighthouse", "lighthouse", "lighthouse"),
        ("ighthouse", "lighthouse", "lighthouse"),
        ("lihgthuose", "lighthouse", "lighthouse"),
        ("wheel barrow", "wheelbarrow", "barrow"),
        ("carpark", "car park", "parking"),
        ("car_park", "car park", "parking"),
        ("sortkeys", "sort_keys", "json"),
        ("sort-keys", "sort_keys", "json"),
        ("sort keys()", "sort_keys()", "json"),
        ("os.pathjoin", "os.path.join", "json"),
        ("os.paht.join", "os.path.join", "json"),
        ("--dryrun", "--dry-run", "locks"),
        ("physio", "physiotherapy", "clinic"),
        ("chaned transactions", "chained transactions", "chained"),
        ("chaned files", "changed files", "changed"),
        ("brukce", "brücke", "hafen"),
        ("werk statt", "werkstatt", "hafen"),
        ("бибилотека", "библиотека", "kniga"),
        ("+keepre -soil", "+keeper -soil", "lighthouse"),
        ('(keepre OR sprians) "keepre"', '(keeper OR sprains) "keepre"', "lighthouse"),
    ],
)
def test_a_query_is_repaired_and_says_so(site, typed, corrected, first):
    results = site.search(typed)
    assert (results.query, results.to_json()["corrected"]) == (typed, corrected)
    assert corrected in results.notices[0]
    assert first in names(results)[: 2 if "OR" in typed else 1]


@pytest.mark.parametrize(
    "typed",
    ["keeper", "sprain", "car", "the", "AB1235X", "cor", "图书室", "sort_keys", "keepers climbing"],
)
def test_a_word_that_is_right_or_too_short_is_left_alone(site, typed):
    results = site.search(typed)
    assert results.corrected is None
    assert names(results) == names(site.search(typed, exact=True))


def test_a_question_keeps_its_sense_and_the_lacking_words_are_named(site):
    results = site.search("how does the keeper bake a cake")
    assert (results.corrected, names(results)) == (None, ["lighthouse"])
    assert results.to_json()["unknown_words"] == ["bake", "cake"]
    assert "does not have the word “cake”" in results.notices[-1]
    assert site.search("cuort cake").corrected == "court cake"
    assert site.search("cake law").corrected == "case law"


@pytest.mark.parametrize(
    ("typed", "options"),
    [
        ("lihgthouse", {"exact": True}),
        ("lighth", {"exact": True, "partial": True}),
        ("lihgthouse", {"strict": True}),
        ("lihgthouse", {"model": "classic"}),
        ("lihgthouse", {"settings": {"repair": "none"}}),
        ('"lihgthouse"', {}),
        ("title:lihgthouse", {}),
    ],
)
def test_what_stays_literal(site, typed, options):
    results = site.search(typed, **options)
    assert (results.total, results.corrected) == (0, None)


def test_an_excluded_word_is_not_repaired(site):
    assert names(site.search("keeper -stiars")) == ["lighthouse"]


def test_a_word_that_has_synonyms_is_not_repaired(site, tmp_path):
    (tmp_path / "synonyms.txt").write_text("spains, soil")
    results = site.search("spains", settings={"synonyms": tmp_path / "synonyms.txt"})
    assert (results.corrected, names(results)) == (None, ["barrow"])


def test_the_words_as_typed_stay_ahead_of_a_guess(site):
    results = site.search("time zone")
    assert (results.corrected, names(results)) == (None, ["zones", "setting"])
    assert results.to_json()["also_searched"] == ["timezone"]
    assert names(site.search("car", partial=True))[:2] == ["parking", "carpet"]
    assert names(site.search("sort keys")) == ["json", "locks"]
    assert names(site.search("time zone", "bm25")) == ["zones"]


def test_a_respelt_name_still_finds_its_pieces(site):
    assert names(site.search("car_pet")) == ["carpet", "parking"]


def test_a_slip_that_the_site_has_made_too_gets_a_guess_and_its_page_stays_first(tmp_path):
    pages = {
        f"https://example.org/{n}": html(f"Part {n}", "Better override it.") for n in range(40)
    }
    pages["https://example.org/slip"] = html("Notes", "Do not overide the butter.")
    pages["https://example.org/defined"] = html("Override", "How to override.")
    searcher = Searcher(index_of(tmp_path, pages, derive=derive_arrays))
    results = searcher.search("overide")
    assert (results.corrected, results.repairs.also_searched) == (None, ["override"])
    assert names(results)[:2] == ["slip", "defined"]
    assert names(searcher.search("overide", exact=True)) == ["slip"]
    assert names(searcher.search("butter")) == ["slip"]


def test_a_slip_that_matches_by_chance_gets_a_guess(site):
    assert set(names(site.search("mising"))) == {"setting", "lighthouse", "clinic"}


@pytest.mark.parametrize(
    ("typed", "corrected"),
    [("ph", "physiotherapy"), ("os.pa", "os.path"), ("sort_", "sort_keys"), ("ph ", None)],
)
def test_with_partial_the_last_word_is_completed(site, typed, corrected):
    assert site.search(typed, partial=True).corrected == corrected


def test_every_likely_completion_is_searched(site):
    assert set(names(site.search("cha", partial=True))) == {"chained", "changed"}


def test_explain_and_compare_repair_alike_and_name_each_repair(site):
    hit = site.search("lihgthouse").hits[0]
    explanation = site.explain("lihgthouse", hit.id)
    assert explanation.value == pytest.approx(hit.score)
    assert "(spelling): “lihgthouse” was read as “lighthouse”" in "".join(explanation.lines())
    assert not site.explain("lihgthouse", hit.id, exact=True).matches
    guessed = site.explain("time zone", "https://example.org/setting")
    assert "repair (typed apart): a guess beside “time”" in "".join(guessed.lines())
    assert [each.corrected for each in site.compare("keepre").results] == ["keeper"] * 2
    assert not site.compare("keepre", exact=True).moves


def test_only_so_many_words_are_repaired(site):
    assert site.search("keepre " * 500).corrected.count("keeper") == MAX_REPAIRS


PIECES = ["sort", "keys", "car", "park", "keepre", "the", "os", "pa", "é", "图", "7", "ß", "İ"]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(st.sampled_from([*PIECES, *"    _-.'\"(+™"]), max_size=8).map("".join), st.booleans()
)
def test_repair_loses_no_page_that_has_all_the_words_and_explains_its_scores(site, text, partial):
    results = site.search(text, limit=100, partial=partial)
    as_typed = site.search(text, "boolean", limit=100, exact=True)
    if not results.corrected:
        assert set(names(site.search(text, limit=100, exact=True))) <= set(names(results))
    if as_typed.total < len(SITE):  # a query of no words matches every page
        assert set(names(as_typed)) <= set(names(results))
    for hit in results.hits[:2]:
        assert hit.explanation.value == pytest.approx(hit.score)


@pytest.mark.parametrize(
    ("typed", "chance"),
    [
        *((typed, LIKELY) for typed in ("harbor", "harrbour", "harbuor", "ahrbour", "harbou")),
        *((typed, PLAUSIBLE) for typed in ("harvour", "herbour", "harbnour", "harbourt")),
        *((typed, UNLIKELY) for typed in ("harmour", "jarbour", "harbourz")),
        ("harb0ur", 0),
    ],
)
def test_the_chance_of_a_slip(typed, chance):
    assert slip_chance(typed, "harbour") == chance
