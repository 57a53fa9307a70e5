"""The short cuts for ASCII tokens give what the tokeniser gives."""

from hypothesis import example, given, settings
from hypothesis import strategies as st

from indexer import Analyser, AnalyserSettings
from indexer.analysis.tokeniser import names_in

BITS = [
    *("a", "s", "v", "js", "the", "Map", "URL", "IDs", "running", "_", "__", "1", "000", "é"),
    *("Ab" * 8, "x" * 64, "...", "::", ".", ".", "-", "(", ")", *"[]<>,;:\"'-+#=?/@"),
]
ANALYSERS = [Analyser(), Analyser(AnalyserSettings(stemming=False, stopwords=False))]
tokens = st.lists(st.sampled_from(BITS), min_size=1, max_size=7).map("".join)


@settings(max_examples=600)
@given(tokens, st.sampled_from(["en", "de", ""]), st.sampled_from(ANALYSERS))
@example("fromValues(jdk.incubator.VectorSpecies<Byte>,int...);", "en", ANALYSERS[0])
def test_the_names_in_a_token_have_its_terms(token, language, analyser):
    terms, position = [], 0
    for name in names_in(token):
        width, found = analyser.terms(name, language)
        terms += [(position + offset, key) for offset, key in found]
        position += width
    plain = analyser._cut_terms(token, language)
    assert (position, sorted(terms)) == (plain.width, sorted(plain.terms))


@given(
    st.sampled_from(["the", "Running", "die", "houses"]) | st.text("aeinsDy", min_size=1),
    st.sampled_from([("en",), ("de", "en", "zh")]),
    st.sampled_from(ANALYSERS),
)
def test_a_plain_word_of_a_query_is_sought_as_it_is_in_brackets(word, languages, analyser):
    in_brackets = analyser.query_words(f"({word})", languages)
    assert analyser.query_words(word, languages) == in_brackets
