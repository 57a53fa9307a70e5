import shutil
import time
from pathlib import Path

import pytest

import linkvane as package
from linkvane import Engine, NotFoundError, UsageError
from linkvane.data_folder import RELOAD_INTERVAL_SECONDS
from tests.support.commands import linkvane_json, write_collection


def test_the_public_names():
    names = "Engine Explanation Hit LinkvaneError NotFoundError Results UsageError"
    assert [getattr(package, name).__name__ for name in sorted(package.__all__)] == names.split()


def test_the_data_folder_is_named_or_in_the_environment_or_the_default(monkeypatch):
    assert Engine().data == Path("linkvane-data").absolute()
    monkeypatch.setenv("LINKVANE_DATA", "there")
    assert Engine().data == Path("there").absolute()
    assert Engine("~/here").data == Path.home() / "here"


def test_gives_what_the_commands_print(kitchen, capsys):
    engine = Engine(kitchen)
    answers = {
        ("search", "onions"): engine.search("onions"),
        ("search", "hour", "--relevant", "soup"): engine.search("hour", relevant="soup"),
        ("similar", "soup"): engine.similar("soup"),
        ("compare", "flour"): engine.compare("flour"),
        ("vector", "soup", "--set", "tf=max"): engine.vector("soup", settings={"tf": "max"}),
        ("links",): engine.links(),
        ("why", "soup"): engine.why("soup"),
    }
    for arguments, answer in answers.items():
        assert answer.to_json() == linkvane_json(*arguments, "--data", kitchen)
    assert capsys.readouterr() == ("", "")


def test_follows_an_index_published_by_another_while_old_results_live_on(own_kitchen):
    reader, writer = Engine(own_kitchen), Engine(own_kitchen)
    old = reader.search("onions")
    for number in range(3):
        writer.import_paths(write_collection(Path(f"more{number}"), {f"dip{number}": "onions"}))
        writer.index()
        time.sleep(RELOAD_INTERVAL_SECONDS)
        assert reader.search("onions").total == 3 + number
    assert "onions" in old.hits[0].snippet


def test_analyser_options_last_until_the_next_index(own_kitchen):
    linkvane_json("index", "--data", own_kitchen, "--no-stemming")
    engine = Engine(own_kitchen)
    engine.reindex()
    assert engine.remove("soup") == 1
    assert engine.search("bake").total == 1
    engine.index()
    engine.reindex()
    assert engine.search("bake").total == 2


def test_an_index_copied_without_its_store_answers(kitchen):
    shutil.copytree(kitchen / "index", "copy/index")
    engine = Engine("copy")
    assert engine.search("onions").total == 2
    assert (engine.status().store, engine.check(), engine.links().broken) == (None, [], [])
    assert [path.name for path in Path("copy").iterdir()] == ["index"]


def test_progress_is_reported(own_kitchen):
    stages = []
    Engine(own_kitchen).index(progress=lambda stage, done, total: stages.append(stage))
    assert len(set(stages)) > 1


def test_mistakes_raise_the_public_errors(kitchen):
    engine = Engine(kitchen)
    with pytest.raises(UsageError, match="Did you mean 'max_pages'"):
        engine.crawl("http://127.0.0.1:1/", max_page=3)
    with pytest.raises(UsageError, match="stemming takes true or false"):
        engine.index(stemming="no")
    with pytest.raises(NotFoundError):
        engine.explain("onions", "salad")


def test_judgements_may_be_dicts_with_numbers_and_lists(kitchen):
    evaluation = Engine(kitchen).evaluate({1: "yeast", 2: "beef"}, {1: ["bread"], 2: "soup"}, "vsm")
    assert evaluation.models["vsm"]["RR@10"] == 0.5
