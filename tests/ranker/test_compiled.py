"""The compiled path, the plain path and the explanation give one score."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ranker import Model, Searcher
from ranker.compiled import support
from ranker.rescore.occurrences import Occurrences, ProximityQuery
from ranker.rescore.page_signals import PAGE_SIGNALS
from ranker.rescore.passage_signals import PASSAGE_SIGNALS, PassageSignal
from ranker.settings import DEFINITIONS, FIELD_BOOSTS, FIELD_WEIGHTS
from tests.support.random_site import WORDS, random_site
from tests.support.ranking import assert_explained, page, site_searcher

QUERIES = st.lists(st.sampled_from([*WORDS, "absent"]), min_size=1, max_size=7).map(" ".join)
MODELS = ["linked", "vsm", "cosine-linked", "classic"]
TYPES = {field.name: field.type for field in dataclasses.fields(Model)}


def site():
    pages = random_site(1) | {"paper": page('<p class="abstract">A summary</p><p>kabix</p>')}
    teasers = "".join(f'<h2><a href="/p{n}">kabix</a></h2><p>lodop mufum</p>' for n in (1, 2))
    pages["tag/kabix"] = page(teasers, "Shelf")
    pages["remarked"] = page('<p>negat</p><div class="comments">kabix pibix</div>', "Remarked")
    for folders, text in ((("v1", "v2"), "kabix nedop pigat"), (("en", "de"), "lodop kafum mugat")):
        pages |= {f"{each}/guide": page(f"<p>{text} {text}</p>", "Guide") for each in folders}
    return {
        path: html.replace("<head>", f'<head><meta name="date" content="{2000 + n % 20}-05-01">')
        for n, (path, html) in enumerate(pages.items())
    }


@pytest.fixture(scope="module")
def searchers(tmp_path_factory):
    plain = site_searcher(tmp_path_factory.mktemp("site"), site())
    plain._loader.load = lambda: None
    compiled = Searcher(plain.index)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(support, "PAGES_WORTH_LOADING", 1)
        compiled.warm_up()
    return plain, compiled


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A value for each setting that names a file."""
    folder = tmp_path_factory.mktemp("files")
    (folder / "synonyms.txt").write_text("kabix, lodop, mufum negat\n")
    (folder / "counts.csv").write_text("engine,size,term,count\na,1000,kabix,10\n")
    return {"synonyms": folder / "synonyms.txt", "external_counts": folder / "counts.csv"}


def values_of(key, files):
    """Drawn from the setting's own definition, so that a new setting needs no word here."""
    setting = DEFINITIONS[key]
    if setting.choices:
        return st.sampled_from(setting.choices)
    if TYPES[key] is bool:
        return st.booleans()
    if TYPES[key] is str:
        return st.just(str(files.get(key, "")))
    lowest, highest = setting.lowest, min(setting.highest, setting.lowest + 8)
    if TYPES[key] is int:
        return st.integers(int(lowest), int(highest))
    return st.integers(0, 16).map(lambda step: lowest + (highest - lowest) * step / 16)


def assert_one_score(searchers, query, model, changes, offset=0):
    plain, compiled = (
        searcher.search(query, model, settings=changes, offset=offset, limit=4)
        for searcher in searchers
    )
    took_compiled_path = "scores" not in vars(compiled._collector)
    assert (compiled.total, compiled.has_more) == (plain.total, plain.has_more)
    assert [hit.score for hit in compiled.hits] == pytest.approx(
        [hit.score for hit in plain.hits], rel=1e-9
    )
    assert [(hit.url, hit.sections) for hit in compiled.hits] == [
        (hit.url, hit.sections) for hit in plain.hits
    ]
    assert_explained(compiled)
    return took_compiled_path


@pytest.mark.parametrize("key", DEFINITIONS)
@settings(max_examples=12)
@given(data=st.data(), query=QUERIES, model=st.sampled_from(MODELS))
def test_every_setting_gives_one_score(searchers, files, key, data, query, model):
    changes = {
        name: data.draw(values_of(name, files), name)
        for name in (data.draw(st.sampled_from(list(DEFINITIONS))), key)
    }
    if changes.get("idf") == "external":
        changes["external_counts"] = str(files["external_counts"])
    if changes.get("blend") == "linear":
        changes["link_weight"] = min(changes.get("link_weight", 0.5), 1)
    assert_one_score(searchers, query, model, changes)


@given(query=QUERIES, model=st.sampled_from(MODELS), offset=st.sampled_from([0, 27, 60]))
def test_plain_words_take_the_compiled_path_at_any_depth(searchers, query, model, offset):
    assert assert_one_score(searchers, query.replace("--", ""), model, {}, offset)


@pytest.mark.parametrize("key", [*FIELD_BOOSTS, *FIELD_WEIGHTS, *PAGE_SIGNALS, *PASSAGE_SIGNALS])
def test_every_signal_changes_a_score_and_has_its_line(searchers, key):
    off, on = (
        searchers[1]
        .search("kabix lodop paper summary", settings={key: weight}, limit=100, collapse=False)
        .hits
        for weight in (0, 0.9)
    )
    assert {hit.id: hit.score for hit in off} != {hit.id: hit.score for hit in on}
    assert any(key in line for hit in on for line in hit.explanation.lines())


def test_a_signal_that_no_kernel_measures_takes_the_plain_path(searchers, monkeypatch):
    @dataclasses.dataclass(frozen=True, eq=False)
    class WithNovelty(Model):
        novelty: float = 0.0

    signal = PassageSignal(lambda found: np.ones(len(found.pages)), "novelty", "text")
    monkeypatch.setitem(PASSAGE_SIGNALS, "novelty", signal)
    compiled = searchers[1]
    for name, weight in (("usual", 0.0), ("novel", 1.0)):
        monkeypatch.setitem(compiled._models, name, WithNovelty(name, novelty=weight))
    usual, novel = (compiled.search("kabix", name).hits[0] for name in ("usual", "novel"))
    assert novel.score == pytest.approx(2 * usual.score)


@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=5))
def test_passage_measures_agree_on_every_page(searchers, words):
    index = searchers[0].index
    keys = [word.keys for word in index.analyser.query_words(" ".join(words), index.languages)]
    found = [[index.terms.find(key) for key in own if key[0] != "e"] for own in keys]
    terms = [kept for own in found if (kept := tuple(term for term in own if term >= 0))]
    query = ProximityQuery(terms, [1 / len(terms)] * len(terms))
    pages = np.arange(index.page_count)
    measures, fit = searchers[1]._loader.for_next_query().measure(pages, query)
    plain = Occurrences(index, pages, query)
    assert fit == pytest.approx(plain.section_fit)
    for column, key in zip(measures.T, support.MEASURED_SIGNALS, strict=True):
        assert column == pytest.approx(PASSAGE_SIGNALS[key].measure(plain))


def test_the_kernels_load_once_many_queries_have_come(searchers, monkeypatch):
    monkeypatch.setattr(support, "PAGES_WORTH_LOADING", 1)
    searcher = Searcher(searchers[0].index)
    compiled = [bool(searcher.search("kabix")._collector.compiled) for _ in range(25)]
    assert compiled.index(True) == support.QUERIES_BEFORE_LOADING - 1
