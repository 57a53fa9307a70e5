import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer import Layer
from ranker.match.matcher import Matcher
from ranker.query.vocabulary import written_form
from ranker.rewrite.completion import complete
from ranker.rewrite.spelling import suggest


@pytest.mark.parametrize(
    ("query", "suggestion"),
    [
        ("harbuor", "harbour"),
        ("old baot?", "old boat?"),
        ('title:gardn AND "aple trees"', 'title:garden AND "apple trees"'),
        ("os.path.abspth()", "os.path.abspath()"),
        ("teleferique", "téléphérique"),
        ("brukce", "brücke"),
        ("painting harbours", None),
        ("xylophone", None),
        ("bot", None),
        ("apple7", None),
        ("gardn* gardn~ path:/gardn -gardn", None),
        ("图书室里", None),
    ],
)
def test_did_you_mean(index, query, suggestion):
    assert suggest(query, index) == suggestion


def test_a_correction_is_only_offered_for_words_taken_as_typed(searcher):
    corrected, kept = searcher.search("aplpe"), searcher.search("aplpe storm", exact=True)
    assert [hit.title for hit in corrected.hits] == ["Garden notes"]
    assert "apple" in corrected.notices[0]
    assert [hit.title for hit in kept.hits] == ["Boat repair"]
    assert kept.suggestion == "apple storm"


@pytest.mark.parametrize(
    ("prefix", "completions"),
    [
        ("Boa", ["boat", "boats"]),
        ("winter pa", ["winter paint"]),
        ("+title:gard", ["+title:garden"]),
        ("os.p", ["os.path", "os.path.abspath"]),
        ("git --am", ["git --amend"]),
        ("tele", ["téléphérique"]),
        ("boat ", []),
        ("", []),
    ],
)
def test_completions(index, prefix, completions):
    assert complete(prefix, Matcher(index), 5) == completions


def test_the_commonest_completion_comes_first(index):
    assert complete("s", Matcher(index), 1) == ["sale"]


@given(start=st.sampled_from("abcpst"), limit=st.integers(1, 6), data=st.data())
def test_completions_are_those_that_counting_every_word_gives(index, start, limit, data):
    flags = st.lists(st.booleans(), min_size=index.page_count, max_size=index.page_count)
    visible = np.array(data.draw(flags))
    pages = {term: index.text.of(term)[0] for term in index.terms.prefix_range(Layer.EXACT + start)}
    seen = [term for term in pages if visible[pages[term]].any()]
    seen.sort(key=lambda term: (-visible[pages[term]].sum(), -len(pages[term])))
    expected = [written_form(index, term) for term in seen[:limit]]
    assert complete(start, Matcher(index), limit, visible) == expected
