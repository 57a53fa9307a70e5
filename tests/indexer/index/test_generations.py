"""Which generation is opened, and what `check_index` says of a damaged one."""

import json
import shutil

import numpy as np
import pytest

from crawler import LinkvaneError
from indexer import check_index, current_generation, open_index
from indexer.building.writer import ArrayWriter
from indexer.index import generations
from tests.indexer.building.sites import linked_site
from tests.support.corpus import build, index_of


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    index_of(folder, linked_site(2))
    index_of(folder, linked_site(3))
    return folder


@pytest.fixture
def data(original, tmp_path):
    return shutil.copytree(original, tmp_path / "data")


@pytest.fixture
def newest(data):
    return next(data.glob("index/000002-*"))


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-1])


def allocate_only(path):
    path.write_bytes(bytes(path.stat().st_size))


@pytest.mark.parametrize("name", ["manifest.json", "stored.bin"])
@pytest.mark.parametrize(
    "unfinish",
    [cut_short, allocate_only, lambda path: path.unlink(), lambda path: path.write_text("")],
)
def test_a_half_copied_generation_waits_until_it_is_whole(data, newest, name, unfinish):
    whole = (newest / name).read_bytes()
    unfinish(newest / name)
    index = open_index(data)
    assert (index.page_count, current_generation(data)) == (2, index.generation)
    [fault] = check_index(data)
    assert name in fault and "linkvane index" in fault
    (newest / name).write_bytes(whole)
    assert open_index(data).generation == current_generation(data) == newest.name


def test_the_pointer_may_arrive_before_its_generation(data, newest):
    shutil.rmtree(newest)
    assert open_index(data).page_count == 2


@pytest.mark.parametrize("content", [b"", b"../../etc", b"\xff\xfe"])
def test_without_a_pointer_the_newest_whole_generation_serves(data, content):
    (data / "index/CURRENT").write_bytes(content)
    assert open_index(data).page_count == 3
    assert "CURRENT" in check_index(data)[0]


def test_builds_may_delete_a_generation_as_it_is_being_opened(data, monkeypatch):
    def overtaken(folder):
        monkeypatch.undo()
        build(data)
        build(data)
        return generations.Index(folder)

    monkeypatch.setattr(generations, "Index", overtaken)
    assert open_index(data).generation.startswith("000004-")


def test_no_whole_generation(data):
    for path in data.glob("index/*/gaps.bin"):
        cut_short(path)
    assert current_generation(data) is None
    with pytest.raises(LinkvaneError, match=r"damaged or still being copied: gaps\.bin"):
        open_index(data)


def test_no_index(tmp_path):
    assert current_generation(tmp_path) is None
    assert "no index" in check_index(tmp_path)[0]
    with pytest.raises(LinkvaneError, match=r"no index.*linkvane index"):
        open_index(tmp_path)
    assert not list(tmp_path.iterdir())


def test_an_unknown_format_is_refused_and_can_be_replaced(data, newest):
    (newest / "manifest.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(LinkvaneError, match=r"format 99.*Upgrade"):
        open_index(data)
    assert "format 99" in check_index(data)[0]
    build(data)
    assert open_index(data).page_count == 3


def test_an_index_of_a_newer_analyser_is_refused(data, monkeypatch):
    monkeypatch.setattr("indexer.index.index.ANALYSER_VERSION", -1)
    with pytest.raises(LinkvaneError, match="cuts words differently"):
        open_index(data)


def test_check_finds_one_changed_bit_in_any_file(data, newest):
    assert check_index(data) == []
    for path in newest.iterdir():
        sound = path.read_bytes()
        changed = bytearray(sound)
        changed[len(changed) // 3] ^= 1
        path.write_bytes(changed)
        assert path.name in check_index(data)[0]
        path.write_bytes(sound)


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("text.pages", "the postings"),
        ("anchors.starts", "the postings of link text"),
        ("gaps.starts", "the positions"),
        ("links.target", "the links"),
        ("sections.starts", "the sections"),
        ("pages.group", "the pages"),
    ],
)
def test_check_finds_arrays_that_disagree(data, newest, name, part):
    arrays = open_index(data).arrays
    shutil.rmtree(newest)
    with ArrayWriter(newest) as writer:
        writer.facts = arrays.facts
        writer.add({**arrays, name: np.ones_like(arrays[name])})
        writer.finish()
    [fault] = check_index(data)
    assert f"{part} are inconsistent" in fault
