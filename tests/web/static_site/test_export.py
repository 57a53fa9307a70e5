"""What `linkvane export --format site` writes, and what it refuses."""

import gzip
import json

import pytest
from click.testing import CliRunner

from linkvane import Engine, UsageError
from linkvane.commands.maintain import export
from tests.web.static_site.conftest import write_pages


def published(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {
        str(path.relative_to(folder)): (
            gzip.decompress(path.read_bytes()) if path.suffix == ".bin" else path.read_bytes()
        )
        for path in files
    }


def test_nothing_of_a_hidden_page_is_published(engine, root):
    everything = b" ".join(published(root / "a b/search").values())
    assert b"wheelbarrow" in everything
    assert not [word for word in (b"zanzibar", b"staff/", b"quokka") if word in everything]


def test_a_second_export_replaces_only_its_own_files(tmp_path):
    site, folder = write_pages(tmp_path / "site"), tmp_path / "site/search"
    command = ["--format", "site", str(folder), "--from", str(site), "--json"]
    command += ["--data", str(tmp_path / "data")]
    assert json.loads(CliRunner().invoke(export, command).stdout) == {"exported": 9}
    (folder / "CNAME.mine").write_text("kept")
    before = published(folder)
    (site / "staff/rota.html").unlink()
    assert json.loads(CliRunner().invoke(export, command).stdout) == {"exported": 8}
    after = published(folder)
    changed = {name for name in before.keys() & after.keys() if before[name] != after[name]}
    assert changed == {"linkvane.js"} and after["CNAME.mine"] == b"kept"
    everything = b" ".join(after.values())
    assert b"zanzibar" not in everything and bytes(tmp_path) not in everything
    assert not (tmp_path / "data").exists()


def test_a_folder_that_is_no_export_is_left_alone(engine, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    for place in (tmp_path, tmp_path / "index.html"):
        with pytest.raises(UsageError, match=r"not an earlier export|is a file"):
            engine.export(place, "site")
    assert published(tmp_path) == {"index.html": b"mine"}


def test_pages_behind_a_login_need_the_owners_word(engine, host, tmp_path, monkeypatch):
    monkeypatch.setenv("LINKVANE_AUTH", "reader:secret")
    private = Engine(tmp_path / "data")
    private.crawl(f"{host}site/", max_pages=1)
    private.index()
    with pytest.raises(UsageError, match="--allow-private"):
        private.export(tmp_path / "search", "site")
    assert not (tmp_path / "search").exists()
    assert private.export_site(tmp_path / "search", allow_private=True) == 1


def test_a_model_that_needs_a_server_gives_way_to_linked(tmp_path):
    (tmp_path / "linkvane.toml").write_text('[search]\nmodel = "lsi"\n')
    notices, site = [], write_pages(tmp_path / "site")
    Engine(tmp_path).export_site(tmp_path / "search", from_folder=site, notify=notices.append)
    assert notices == ["A browser cannot rank by lsi, so the export uses linked."]
