"""An index is searched with the analysis that built it."""

import hashlib
import pickle
import tarfile
from pathlib import Path

from indexer import ANALYSER_VERSION, Analyser, open_index
from tests.support.corpus import index_of

TEXT = """The colour of mice, organised buses; KX-410-B 750ml os.path.join getURLs e-mail 978-1-4028
Personalausweis Hundesteuer Häuser fietsenstalling sjukhus школи і у школі книгами والمكتبة للطلاب
青森のリンゴ みかん 图书馆 l’homme créées שלום"""
LANGUAGES = ("en", "de", "nl", "sv", "uk", "ru", "ar", "ja", "fr", "he")
RELEASED_TERMS = "0c9a7c89c6aba52f"  # what `digest` gives for the analyser of 0.1.0


def digest(analyser):
    terms = [tuple(analyser.terms(token, code)) for code in LANGUAGES for token in TEXT.split()]
    words = [analyser.query_words(TEXT, languages) for languages in (*zip(LANGUAGES), LANGUAGES)]
    found = [analyser.finder.find(TEXT, code, ["pde:hund", "s:школи"]) for code in LANGUAGES]
    return hashlib.sha256(repr((terms, words, found)).encode()).hexdigest()[:16]


def test_version_1_gives_the_terms_of_the_first_release():
    assert digest(Analyser(version=1)) == RELEASED_TERMS
    assert Analyser(version=1).terms("школи", "uk").terms == ((0, "s:школи"), (0, "eшколи"))


def test_a_released_index_is_searched_with_version_1(tmp_path):
    with tarfile.open(Path(__file__).parents[2] / "released/store-1-index-1.tar.gz") as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path)
    (tmp_path / "data/store.sqlite").unlink()
    assert open_index(tmp_path / "data").analyser.version == 1


def test_a_new_index_has_the_newest_version(tmp_path):
    assert (
        index_of(tmp_path, {"a": {"title": "", "text": "tea"}}).analyser.version == ANALYSER_VERSION
    )


def test_a_worker_gets_the_same_version():
    assert pickle.loads(pickle.dumps(Analyser(version=1))).version == 1
