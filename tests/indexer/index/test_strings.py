import tempfile
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from indexer.building.writer import ArrayWriter
from indexer.index.arrays import ArrayFolder
from indexer.index.strings import Dictionary, dictionary_hashes, join_strings

words = st.text("ab\0\nÿ\uffff\U0010ffff", max_size=3)


def dictionary_of(keys):
    with tempfile.TemporaryDirectory() as scratch, ArrayWriter(Path(scratch, "x")) as writer:
        writer.append_strings("words", join_strings(keys))
        writer.add_hash_table("words", dictionary_hashes(join_strings(keys)))
        writer.finish()
        return Dictionary(ArrayFolder(writer.folder), "words")


@given(st.sets(words).map(sorted), words)
def test_a_dictionary_behaves_as_a_sorted_list(keys, sought):
    dictionary = dictionary_of(keys)
    assert [dictionary.key(n) for n in range(len(dictionary))] == keys
    assert [dictionary.find(key) for key in keys] == list(range(len(keys)))
    assert dictionary.find(sought) == (keys.index(sought) if sought in keys else -1)
    starting = [key for key in keys if key.startswith(sought)]
    assert dictionary.keys(dictionary.prefix_range(sought)) == starting


def test_half_a_surrogate_pair_is_looked_up_without_an_error():
    dictionary = dictionary_of(["a"])
    assert dictionary.find("\udcff") == -1
    assert not dictionary.prefix_range("\ud800")
