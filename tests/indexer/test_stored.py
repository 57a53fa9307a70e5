import struct
import tracemalloc
from itertools import accumulate

import zstandard

from indexer import Field, Run, Section
from indexer.index.stored import StoredText, StoredTexts, compress_text
from indexer.index.strings import join_strings


def test_the_cache_keeps_to_its_bytes_however_long_the_pages_are():
    page = compress_text("", [Section(runs=[Run(Field.BODY, "wörd — " * 10_000)])])
    starts = range(0, 101 * len(page), len(page))
    read = StoredTexts(memoryview(page * 100), starts, cache_bytes=1_000_000)
    tracemalloc.start()
    lengths = {len(read(number).sections[0].text) for number in range(100)}
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert lengths == {70_000}
    assert held < 1_000_000
    assert read(99) is read(99)


def test_a_long_page_of_format_1_is_read_from_its_frames():
    blocks = [["About", "a", "One", "first"], ["b", "Two", "second", "", "Three", "third"]]
    frames = [zstandard.compress(join_strings(strings)) for strings in blocks]
    table = struct.pack("<7I", 3, 0, 1, 3, *accumulate(map(len, frames), initial=28))
    stored = StoredText(memoryview(table + b"".join(frames)))
    assert stored.description == "About"
    assert [*stored.sections] == [
        ("a", "One", "first"),
        ("b", "Two", "second"),
        ("", "Three", "third"),
    ]
