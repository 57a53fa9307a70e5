"""A build that fails or is killed at any step leaves a whole index."""

import errno
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from crawler import LinkvaneError
from indexer import check_index, current_generation, open_index
from indexer.building import writer
from tests.indexer.building.sites import linked_site
from tests.support.corpus import build, fill_store, index_of
from tests.support.shared import ROOT


def leftovers(folder):
    return sorted(path.name for path in folder.glob("**/.draft"))


@pytest.fixture
def old(tmp_path):
    """An index of two pages, whose store now holds three."""
    index = index_of(tmp_path, linked_site(2))
    fill_store(tmp_path, linked_site(3))
    return index


@pytest.mark.parametrize(
    ("owner", "name", "stride"),
    [
        (writer._ArrayFile, "append", 17),
        (writer._ArrayFile, "finish", 23),
        (Path, "write_text", 1),
        (os, "fsync", 19),
        (Path, "rename", 1),
        (Path, "replace", 1),
    ],
)
def test_a_full_disk_at_any_step_leaves_the_old_index(tmp_path, old, owner, name, stride):
    real = getattr(owner, name)
    for fatal_call in count(0, stride):
        calls = count()

        def failing(*arguments, calls=calls, fatal_call=fatal_call, **options):
            if next(calls) == fatal_call:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments, **options)

        with pytest.MonkeyPatch.context() as patches:
            patches.setattr(owner, name, failing)
            try:
                build(tmp_path)
                break
            except LinkvaneError as error:
                assert "No space left" in str(error)
        assert current_generation(tmp_path) == old.generation
        assert check_index(tmp_path) == leftovers(tmp_path) == []
    assert fatal_call > 0
    assert open_index(tmp_path).page_count == 3


@pytest.mark.parametrize("failure", [KeyboardInterrupt, MemoryError])
def test_a_failure_in_the_ranker_leaves_the_old_index(tmp_path, old, failure):
    def derive(index):
        assert (index.page_count, open_index(tmp_path).page_count) == (3, 2)
        raise failure

    with pytest.raises(failure):
        build(tmp_path, derive=derive)
    assert current_generation(tmp_path) == old.generation
    assert leftovers(tmp_path) == []


@pytest.mark.parametrize("step", ["write_text", "replace"])
def test_the_next_build_clears_up_after_a_killed_one(tmp_path, old, step):
    script = (
        "import os, pathlib, sys; from tests.support.corpus import build\n"
        f"pathlib.Path.{step} = lambda *_, **__: os.kill(os.getpid(), 9)\n"
        "build(sys.argv[1])"
    )
    killed = subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT)
    assert killed.returncode == -signal.SIGKILL
    assert open_index(tmp_path).generation == old.generation
    new = build(tmp_path).generation
    assert {path.name for path in tmp_path.glob("index/0*")} == {old.generation, new}
    assert check_index(tmp_path) == leftovers(tmp_path) == []


def test_two_generations_are_kept_and_a_reader_outlives_its_own(tmp_path, old):
    (tmp_path / "cache/models").mkdir()
    names = [build(tmp_path).generation for _ in range(3)]
    assert sorted(path.name for path in tmp_path.glob("index/0*")) == names[1:]
    assert [path.name for path in tmp_path.glob("cache/build/*")] == names[2:]
    assert (tmp_path / "cache/models").exists()
    assert not old.folder.exists()
    assert old.stored(1).sections[-1].text
    assert old.arrays.altered() == []


def test_builds_take_turns_while_readers_never_fail(tmp_path, old):
    with ThreadPoolExecutor(4) as threads:
        builds = [threads.submit(build, tmp_path) for _ in range(4)]
        while not all(future.done() for future in builds):
            assert open_index(tmp_path).page_count in (2, 3)
    assert len({future.result().generation for future in builds}) == 4
    assert check_index(tmp_path) == []
