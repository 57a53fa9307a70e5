import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from indexer.index.packed import BLOCK
from tests.support.packing import NUMBERS, packed


@given(NUMBERS, st.data())
def test_numbers_come_back_whole_in_ranges_and_one_by_one(numbers, data):
    array = packed(numbers)
    start, stop = sorted(data.draw(st.integers(0, len(numbers))) for _ in range(2))
    assert array.between(0, len(numbers)).tolist() == numbers.tolist()
    assert array.between(start, stop).tolist() == numbers[start:stop].tolist()
    indexes = np.arange(start, stop, 7)
    assert array.take(indexes).tolist() == numbers[indexes].tolist()


@given(NUMBERS, st.integers(0, 400))
def test_the_words_do_not_depend_on_the_pieces_that_came(numbers, cut):
    in_pieces = packed(numbers[:cut], numbers[cut:])
    assert [part.tolist() for part in in_pieces] == [part.tolist() for part in packed(numbers)]


def test_one_large_number_does_not_widen_its_block():
    numbers = np.ones(BLOCK, np.uint32)
    usual = len(packed(numbers).words)
    numbers[77] = 2**32 - 1
    assert len(packed(numbers).words) == usual + 5
