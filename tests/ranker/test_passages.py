"""What a sentence model is given to read of a page."""

import pytest

from linkvane import Engine
from ranker.score.encoder import MAX_TOKENS, load_encoder
from ranker.score.passages import PassageCutter
from tests.support.ranking import page, site_searcher

MODEL = "Xenova/all-MiniLM-L6-v2"


def passages_of(folder, body, title="Note"):
    index = site_searcher(folder, {"a": page(body, title)}).index
    return PassageCutter(index, load_encoder(MODEL).count_tokens).passages(0)


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("f(x[0], {y: -1}); " * 60, "telescope"),
        ("".join(map(chr, range(0x4E00, 0x4E00 + 900))), "望远镜"),
        (" ".join(f"name{n}" for n in range(600)), "telescope"),
    ],
    ids=["code", "chinese", "names"],
)
def test_the_model_reads_every_passage_to_its_end(tmp_path, text, end):
    passages = passages_of(tmp_path, f"<p>{text} {end}</p>", "A long title " * 30)
    assert max(map(load_encoder(MODEL).count_tokens, passages)) < MAX_TOKENS - 2
    assert passages[-1].endswith(end)


def test_the_opening_is_read_as_written_and_later_sections_by_their_keywords(tmp_path):
    body = "<p>It is a guide.</p><h2>Tea</h2><p>Boil the water, and pour the water on tea.</p>"
    assert passages_of(tmp_path, body) == ["Note: It is a guide.", "note tea: boil water pour"]


def test_index_embeds_the_pages_when_the_sites_model_needs_it(tmp_path):
    (tmp_path / "linkvane.toml").write_text('[search]\nmodel = "hybrid"\n')
    (tmp_path / "pages.jsonl").write_text('{"id": "dog", "text": "A puppy needs walks."}\n')
    engine = Engine(tmp_path)
    engine.import_paths(tmp_path / "pages.jsonl")
    steps = set()
    engine.index(progress=lambda step, *_: steps.add(step))
    assert "Embedding passages" in steps
    Engine(tmp_path).open_searcher().check_visitor("hybrid")
