"""The models that are not plain term vectors."""

import math
import shutil

import numpy as np
import pytest

from crawler import LinkvaneError, UsageError
from ranker import Searcher
from ranker.score import encoder, lsi
from tests.support.ranking import assert_explained, order, record_searcher, scores

FRUIT = {
    "both": "apple apple pear",
    "apple": "apple plum plum plum plum",
    "pear": "pear",
    "none": "plum",
}


def test_boolean_needs_every_plain_word_and_does_not_rank(tmp_path):
    searcher = record_searcher(tmp_path, FRUIT)
    assert scores(searcher.search("apple pear", "boolean")) == {"both": 1}
    assert order(searcher.search("apple OR pear", "boolean")) == ["apple", "both", "pear"]


@pytest.mark.parametrize(
    ("query", "p", "expected"),
    [
        ("apple AND pear", 1, {"both": 0.75, "apple": 0.125, "pear": 0.5}),
        ("apple OR pear", 1, {"both": 0.75, "apple": 0.125, "pear": 0.5}),
        ("apple AND pear", "inf", {"both": 0.5}),
        ("apple OR pear", "inf", {"both": 1, "apple": 0.25, "pear": 1}),
        ("apple NOT pear", "inf", {"both": 0.5, "apple": 0.25}),
        ("apple pear", 2, {"both": 0.625**0.5, "apple": 0.03125**0.5, "pear": 0.5**0.5}),
        (
            "apple AND pear",
            2,
            {"both": 1 - 0.125**0.5, "apple": 1 - 0.78125**0.5, "pear": 1 - 0.5**0.5},
        ),
        ("apple^3 pear", 1, {"both": 0.875, "apple": 0.1875, "pear": 0.25}),
        ('"apple pear"', "inf", {"both": 0.5}),
        ("appl*", 2, {"both": 1, "apple": 0.25}),
    ],
)
def test_pnorm(tmp_path, query, p, expected):
    found = record_searcher(tmp_path, FRUIT).search(
        query, "pnorm", settings={"p": p, "idf": "none"}
    )
    assert scores(found) == pytest.approx(expected)
    assert_explained(found)


TOPICS = {
    "a": "car engine wheel",
    "b": "automobile engine wheel",
    "c": "car automobile road",
    "d": "flower petal garden",
    "e": "garden petal soil soil",
}


def test_lsi_finds_a_page_without_the_word(tmp_path):
    found = record_searcher(tmp_path, TOPICS).search("car", "lsi", settings={"dimensions": 2})
    assert set(order(found)) == {"a", "b", "c"}
    assert_explained(found)


@pytest.mark.parametrize("dense_pages", [0, 400])
def test_lsi_matches_a_dense_svd(tmp_path, monkeypatch, dense_pages):
    monkeypatch.setattr(lsi, "_DENSE_PAGES", dense_pages)
    words = sorted({word for text in TOPICS.values() for word in text.split()})
    counts = np.array([[text.split().count(word) for word in words] for text in TOPICS.values()])
    idf = np.log(len(TOPICS) / (counts > 0).sum(axis=0))
    matrix = counts * idf / np.linalg.norm(counts * idf, axis=1, keepdims=True)
    concepts = np.linalg.svd(matrix)[2][:3].T
    pages, query = matrix @ concepts, (np.isin(words, ["road", "soil"]) * idf) @ concepts
    cosines = pages @ query / np.linalg.norm(pages, axis=1) / np.linalg.norm(query)
    expected = {id: cosine for id, cosine in zip(TOPICS, cosines, strict=True) if cosine > 1e-4}
    settings = {"dimensions": 3, "tf": "raw", "idf": "log"}
    found = record_searcher(tmp_path, TOPICS).search("road soil", "lsi", settings=settings)
    assert scores(found) == pytest.approx(expected, rel=1e-4)


def test_hits_lifts_the_authority_among_the_results(tmp_path):
    texts = {"a": "river otter", "z": "bank otter", "h1": "lists", "h2": "more lists"}
    searcher = record_searcher(tmp_path, texts, [("h1", "z"), ("h2", "z")])
    assert order(searcher.search("otter", "vsm")) == ["a", "z"]
    found = searcher.search("otter", "hits")
    assert order(found) == ["z", "a"]
    assert_explained(found)


MEANINGS = {
    "dog": "A puppy needs daily walks and training.",
    "tax": "File your income return before the deadline.",
    "long": "Boil the pasta in salted water. " * 80
    + "\n# Sky\nTelescopes reveal distant galaxies.",
}


@pytest.fixture
def model_files():
    pytest.importorskip("onnxruntime", reason="needs the extra `semantic`")
    name = "Xenova/all-MiniLM-L6-v2"
    try:
        return [
            encoder._model_file(name, files)
            for files in (("tokenizer.json",), encoder._WEIGHT_FILES)
        ]
    except LinkvaneError:
        pytest.skip("the sentence model cannot be downloaded")


@pytest.mark.usefixtures("model_files")
def test_semantic_and_hybrid_find_by_meaning(tmp_path):
    searcher = record_searcher(tmp_path, MEANINGS)
    for model in ("semantic", "hybrid"):
        assert order(searcher.search("caring for dogs", model))[0] == "dog"
        assert order(searcher.search("astronomy", model))[0] == "long"
        assert order(searcher.search("caring for dogs -puppy", model))[0] != "dog"
        assert_explained(searcher.search("income of a dog", model))


@pytest.mark.usefixtures("model_files")
def test_only_changed_passages_are_embedded_again(tmp_path, monkeypatch):
    searcher = record_searcher(tmp_path, MEANINGS)
    with pytest.raises(UsageError, match="not prepared"):
        searcher.check_visitor("semantic")
    searcher.search("dog", "semantic")
    Searcher(searcher.index, cache=tmp_path / "cache").check_visitor("semantic")

    encoded, encode = [], encoder.Encoder.encode
    monkeypatch.setattr(encoder.Encoder, "encode", lambda e, t: encoded.append(t) or encode(e, t))
    changed = record_searcher(tmp_path, MEANINGS | {"tax": "Bees make honey."})
    assert order(changed.search("insects", "semantic"))[0] == "tax"
    assert [text.rpartition(": ")[2] for text in encoded] == ["Bees make honey.", "insects"]


def test_a_model_in_a_folder(tmp_path, model_files):
    searcher, folder = record_searcher(tmp_path, MEANINGS), tmp_path / "model"
    folder.mkdir()
    settings = {"embedding_model": folder}
    with pytest.raises(LinkvaneError, match=r"has no tokenizer\.json"):
        searcher.search("dogs", "semantic", settings=settings)
    shutil.copy(model_files[0], folder / "tokenizer.json")
    (folder / "model.onnx").write_text("not a model")
    with pytest.raises(LinkvaneError, match="cannot be loaded"):
        searcher.search("dogs", "semantic", settings=settings)
    shutil.copy(model_files[1], folder / "model.onnx")
    found = searcher.search("dogs", "semantic", settings=settings)
    assert found.hits[0].id == "dog"
    assert math.isclose(found.hits[0].score, searcher.search("dogs", "semantic").hits[0].score)
