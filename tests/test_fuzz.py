import pytest

from indexer import check_index
from linkvane import Engine, LinkvaneError
from tests.fuzz import PARSERS, fuzz, small_site


@pytest.mark.parametrize("name", PARSERS)
def test_the_first_cases_give_a_result_or_a_clear_error(name, tmp_path):
    assert fuzz(name, tmp_path, range(40)) == []


@pytest.mark.parametrize("verified_bytes", [0, 2**20], ids=["large index", "small index"])
def test_an_altered_index_is_called_damaged(tmp_path, monkeypatch, verified_bytes):
    monkeypatch.setattr("indexer.index.index.VERIFIED_BYTES", verified_bytes)
    small_site(tmp_path)
    for path in tmp_path.glob("index/*/text.[!s]*.bin"):
        sound = path.read_bytes()
        path.write_bytes(b"\xff" * (len(sound) - 8) + sound[-8:])
    with pytest.raises(LinkvaneError, match=r"damaged.*text\..*Run `linkvane index`"):
        Engine(tmp_path).search("tea")
    assert "does not match its checksum" in check_index(tmp_path)[0]


def test_altered_stored_text_is_called_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr("indexer.index.index.VERIFIED_BYTES", 0)
    small_site(tmp_path)
    (path,) = tmp_path.glob("index/*/stored.bin")
    path.write_bytes(b"\xff" * (path.stat().st_size - 8) + path.read_bytes()[-8:])
    with pytest.raises(LinkvaneError, match="damaged"):
        Engine(tmp_path).search("tea").to_json()
