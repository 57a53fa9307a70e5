from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import OSA

from ranker.query.vocabulary import NearWords

LETTERS = "abcA1é图"


@given(st.lists(st.text(LETTERS, min_size=1, max_size=6)), st.text(LETTERS), st.integers(0, 2))
def test_the_sieve_loses_no_word(words, word, edits):
    distances = [(OSA.distance(word, other), place) for place, other in enumerate(words)]
    expected = [(distance, place) for distance, place in distances if distance <= edits]
    assert list(NearWords(words).within(edits, word)) == expected
