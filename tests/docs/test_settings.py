"""Every setting and example of linkvane.toml that the docs show is loaded as a user's would be."""

import dataclasses
import re
import tomllib
from pathlib import Path

import pytest

import ranker
from linkvane import Engine
from linkvane.settings import load_settings, table_shape
from tests.docs.test_docs import PAGES, code_blocks

TABLES = ("crawl", "index", "search", "serve")


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("settings")
    (folder / "page.jsonl").write_text('{"id": "a", "text": "water"}')
    engine = Engine(folder / "data")
    engine.import_paths(folder / "page.jsonl")
    engine.index()
    return engine.data


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Reads the text as linkvane.toml, and makes each table's object, which checks its values."""
    monkeypatch.chdir(tmp_path)

    def load(text):
        Path("linkvane.toml").write_text(text, "utf-8")
        settings = load_settings(tmp_path)
        return {name: table_shape(name)(**getattr(settings, name)) for name in TABLES}

    return load


def rows_under(heading):
    """The keys and the defaults in each row of the tables in one section of settings.md."""
    text = PAGES["docs/settings.md"].read_text("utf-8")
    section = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    for cells in re.findall(r"^\| (`.*?) \| (.*?) \|", section, re.MULTILINE):
        yield [re.findall("`(.+?)`", cell) for cell in cells]


def keys_of(table):
    return {field.name for field in dataclasses.fields(table_shape(table))}


@pytest.mark.parametrize("table", TABLES)
def test_every_listed_setting_exists_and_has_the_listed_default(table, load):
    rows = list(rows_under(table.title()))
    assert {key for keys, _ in rows for key in keys} == keys_of(table)
    for keys, defaults in rows:
        for key, value in zip(keys, defaults * len(keys), strict=False):
            assert load(f"[{table}]\n{key} = {value}")[table] == table_shape(table)(), key


@pytest.mark.parametrize("page", PAGES)
def test_every_setting_in_a_sentence_exists(page):
    pattern = rf"`\[({'|'.join(TABLES)})\] (\w+)"
    for table, key in re.findall(pattern, PAGES[page].read_text("utf-8")):
        assert key in keys_of(table)


def test_every_listed_model_setting_exists():
    text = PAGES["docs/models.md"].read_text("utf-8")
    tables = re.findall(r"^\| Setting \|.*?\n\n", text, re.MULTILINE | re.DOTALL)
    cells = re.findall(r"^\|(.*?)\|", "".join(tables), re.MULTILINE)
    keys = set(re.findall(r"`(\w+)`", "".join(cells)))
    assert keys and keys - {*ranker.SETTINGS, "base"} == set()


@pytest.mark.parametrize("page", PAGES)
def test_every_example_loads_with_its_models(page, load, data):
    for example in code_blocks(page, "toml"):
        tables = load(example)
        names = [*tomllib.loads(example).get("models", ()), *tables["serve"].models]
        for name in (*names, tables["search"].model):
            assert Engine(data).open_searcher().model(name).name == name
