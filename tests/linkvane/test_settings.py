import tomllib
from pathlib import Path

import pytest

from linkvane import Engine, UsageError
from linkvane.settings import load_settings, save_model
from tests.support.commands import linkvane, linkvane_json

TOML = Path("linkvane.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_reads_the_file_however_it_was_saved(tmp_path, encoding, line_end):
    text = (
        '\n[Serve]\nTitle = "Café déjà vu"\n\n[crawl]\nmax-pages = 5\ndelay = 1\nexclude = "/a/"\n'
    )
    TOML.write_text(text, encoding, newline=line_end)
    settings = load_settings(tmp_path)
    assert settings.serve == {"title": "Café déjà vu"}
    assert settings.crawl == {"max_pages": 5, "delay": 1.0, "exclude": ("/a/",)}


def test_the_data_folders_file_wins_key_by_key(tmp_path):
    TOML.write_text("[index]\nlanguage = 'de'\nstemming = false\n[models.a]\ntitle = 1\nurl = 1")
    (tmp_path / TOML).write_text("[index]\nlanguage = 'fr'\n[models.a]\nurl = 2")
    settings = load_settings(tmp_path)
    assert settings.index == {"language": "fr", "stemming": False}
    assert settings.models == {"a": {"title": 1, "url": 2}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[crawl]\nmax_page = 3", "no crawl setting 'max_page'. Did you mean 'max_pages'?"),
        ("[indx]", "no section 'indx'. Did you mean 'index'?"),
        ("stemming = false", "It belongs under [index]."),
        ("[crawl]\nlanguage = 'en'", "It belongs under [index]."),
        ("[index]\nstore = 'x'", "It belongs at the top"),
        ("[index]\nstemming = 'no'", "stemming takes true or false, not 'no'"),
        ("[crawl]\nmax_pages = true", "max_pages takes a whole number"),
        ("[index]\nkeep = [1]", "keep takes text in quotes"),
        ("index = 3", "index is a table"),
        ("[models]\ntitle = 3", "under [models.NAME]"),
        ("[index]\nlanguage = en", "line 2"),
        ("[index]\nlanguage = “en”", "straight quotes"),
        ('store = "C:\\Users"', "single quotes"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
)
def test_a_fault_is_named_with_its_file_and_remedy(text, message):
    TOML.write_text(text, "utf-8")
    status, _, err = linkvane("status")
    assert status == 2
    assert message in err
    assert "linkvane.toml" in err


def test_named_models_the_default_model_and_paths_beside_the_file(own_kitchen):
    (own_kitchen / "words.txt").write_text("pan, skillet\n")
    (own_kitchen / TOML).write_text(
        "[search]\nmodel = 'mine'\n[models.mine]\nbase = 'vsm'\nsynonyms = 'words.txt'\n"
    )
    answer = linkvane_json("search", "--data", own_kitchen, "pan")
    assert (answer["model"], answer["hits"][0]["id"]) == ("mine", "tools")
    assert Engine(own_kitchen).search("pan").hits[0].id == "tools"
    assert Engine(own_kitchen).search("skillet", "bm25").model == "bm25"


def test_a_models_unknown_key_is_named_with_the_nearest(kitchen):
    TOML.write_text("[models.mine]\nlink_wieght = 1\n")
    with pytest.raises(UsageError, match=r"models\.mine.*Did you mean 'link_weight'"):
        Engine(kitchen).search("cake")


def test_the_command_line_wins_over_the_file(own_kitchen):
    TOML.write_text("[index]\nstemming = false\n")
    for options, total in [((), 1), (("--stemming",), 2)]:
        linkvane_json("index", "--data", own_kitchen, *options)
        assert linkvane_json("search", "--data", own_kitchen, "bake")["total"] == total


def test_saving_a_model_keeps_the_rest_of_the_file(tmp_path):
    TOML.write_text(
        "# Ours\n[models.old]\ntitle = 1\n[index]\nlanguage = 'de'  # German\n", "utf-16"
    )
    TOML.chmod(0o600)
    for title in (2, 3):
        assert save_model(tmp_path, "new", {"base": "vsm", "title": title}) == TOML.resolve()
    text = TOML.read_text("utf-8")
    assert "# Ours" in text
    assert "# German" in text
    assert tomllib.loads(text)["models"] == {
        "old": {"title": 1},
        "new": {"base": "vsm", "title": 3},
    }
    assert TOML.stat().st_mode & 0o777 == 0o600
