"""What a second build reads again."""

import shutil

import pytest

from indexer import AnalyserSettings, IndexSettings, ReadingSettings, check_index, open_index
from tests.indexer.building.sites import contents_of, html, linked_site, pages_with, prose
from tests.support.corpus import SOURCE, build, fill_store, index_of

SITE = linked_site(12)


@pytest.fixture
def index(tmp_path):
    return index_of(tmp_path, SITE)


def test_only_new_and_changed_pages_are_read(tmp_path, index):
    pages = SITE | {f"{SOURCE}{name}.html": html(name, "<p>zebra") for name in ("3", "new")}
    del pages[f"{SOURCE}5.html"]
    fill_store(tmp_path, pages)
    assert build(tmp_path).reused == 10
    again = open_index(tmp_path)
    assert list(pages_with(again, "ezebra")) == ["3.html", "new.html"]
    assert contents_of(again) == contents_of(index_of(tmp_path / "fresh", pages))


@pytest.mark.parametrize(
    "settings",
    [
        IndexSettings(analyser=AnalyserSettings(stemming=False)),
        IndexSettings(reading=ReadingSettings(drop=("h2",))),
    ],
)
def test_other_settings_read_everything_again(tmp_path, index, settings):
    assert build(tmp_path, settings).reused == 0
    fill_store(tmp_path / "fresh", SITE)
    build(tmp_path / "fresh", settings)
    assert contents_of(open_index(tmp_path)) == contents_of(open_index(tmp_path / "fresh"))


def test_other_code_reads_everything_again(tmp_path, index, monkeypatch):
    monkeypatch.setattr("indexer.building.segments.code_digest", lambda: "upgraded")
    assert build(tmp_path).reused == 0


def test_a_new_template_reads_unchanged_pages_again(tmp_path):
    footer = "<p>Copyright by the Zebra Society, all rights reserved"
    pages = {
        f"{SOURCE}{n}": f"<title>{prose(n, 2)}</title><p>{prose(n, 30)}{footer}" for n in range(9)
    }
    assert pages_with(index_of(tmp_path, dict(list(pages.items())[:1])), "ezebra")
    assert not pages_with(index_of(tmp_path, pages), "ezebra")


def test_the_cache_may_be_deleted(tmp_path, index):
    shutil.rmtree(tmp_path / "cache")
    assert build(tmp_path).reused == 0
    assert contents_of(open_index(tmp_path)) == contents_of(index)


@pytest.mark.parametrize("pattern", ["index/*/text.pages.bin", "cache/build/*/signature.bin"])
def test_damage_is_not_carried_into_the_next_generation(tmp_path, index, pattern):
    sound = contents_of(index)
    with next(tmp_path.glob(pattern)).open("r+b") as file:
        file.write(b"\x07\x07")
    assert build(tmp_path).reused == 0
    assert contents_of(open_index(tmp_path)) == sound
    assert check_index(tmp_path) == []
