import shutil

import pytest

from tests.support.commands import indexed_collection

KITCHEN = {
    "bread": ("Bread", "Knead the dough with flour, water and yeast, then bake the loaf."),
    "cake": ("Cake", "Whisk eggs with sugar and flour. Baking takes an hour."),
    "soup": ("Soup", "Simmer onions and carrots in water for an hour."),
    "stew": ("Stew", "Simmer beef with onions, carrots and red wine."),
    "tools": ("Tools", "A whisk, a skillet and an oven. Compile recipes with -Wall."),
}
KITCHEN_LINKS = [("bread", "cake"), ("soup", "cake"), ("tools", "cake"), ("soup", "stew")]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    """So that no linkvane.toml or linkvane-data of the checkout takes part."""
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


@pytest.fixture(scope="session")
def kitchen(tmp_path_factory):
    """A small indexed data folder. Tests that change it take `own_kitchen`."""
    folder = tmp_path_factory.mktemp("kitchen")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return indexed_collection(folder, KITCHEN, KITCHEN_LINKS)


@pytest.fixture
def own_kitchen(kitchen, tmp_path):
    return shutil.copytree(kitchen, tmp_path / "data")
