import contextlib
import itertools
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ranker.match.matcher import Matcher
from ranker.match.plan import plan_query, why_not
from ranker.query.limits import QuerySyntaxError
from ranker.rewrite.completion import complete
from ranker.rewrite.spelling import suggest
from tests.support.corpus import index_of

FRAGMENTS = [
    *'+-!(){}[]^"~*?:\\/“”', *[" "] * 8, " AND ", " OR ", "NOT ", "&&", " TO ", "boat", "old",
    "the", "NULL", "title:", "site:", "path:", "lang:", "date:", "2024", "0.5", "9" * 30, "图书",
    "é", "\n",
]  # fmt: skip
ANY_QUERY = st.text() | st.lists(st.sampled_from(FRAGMENTS), max_size=14).map("".join)
WORDS = ["ant", "bee", "cat", "the"]
TEXTS = [random.Random(seed).choices(WORDS, k=1 + seed % 9) for seed in range(40)]


@pytest.fixture(scope="module")
def random_index(tmp_path_factory):
    pages = {f"{number:02}": {"text": " ".join(words)} for number, words in enumerate(TEXTS)}
    return index_of(tmp_path_factory.mktemp("random"), pages)


@settings(max_examples=300)
@given(ANY_QUERY, st.booleans(), st.booleans())
def test_any_text_has_a_plan_that_explains_its_misses(index, query, strict, require_all):
    with contextlib.suppress(*[QuerySyntaxError] * strict):
        plan = plan_query(query, index, strict=strict, require_all=require_all)
        assert all(np.isfinite(part.weight) for part in plan.sought)
        if plan.allowed is not None:
            reasons = [why_not(plan, index, page) for page in range(index.page_count)]
            assert [page for page, why in enumerate(reasons) if why is None] == list(plan.allowed)


@given(ANY_QUERY)
def test_any_text_can_be_corrected_and_completed(index, query):
    assert suggest(query, index) != query
    assert len(complete(query, Matcher(index), 3)) <= 3


def has_phrase(text, phrase, slop):
    for places in itertools.permutations(range(len(text)), len(phrase)):
        moves = [place - offset for offset, place in enumerate(places)]
        if [text[place] for place in places] == phrase and max(moves) - min(moves) <= slop:
            return True
    return False


@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=3), st.integers(0, 5))
def test_phrases_agree_with_trying_every_placement(random_index, phrase, slop):
    plan = plan_query(f'"{" ".join(phrase)}"~{slop}', random_index)
    expected = [page for page, text in enumerate(TEXTS) if has_phrase(text, phrase, slop)]
    assert plan.allowed.tolist() == expected


def written(formula):
    if isinstance(formula, str):
        return formula
    left, operator, right = formula
    return f"({written(left)} {operator} {written(right)})"


def holds(formula, text):
    if isinstance(formula, str):
        return formula in text
    left, right = holds(formula[0], text), holds(formula[2], text)
    return {"AND": left and right, "OR": left or right, "NOT": left and not right}[formula[1]]


FORMULAS = st.recursive(
    st.sampled_from(WORDS[:3]),
    lambda inner: st.tuples(inner, st.sampled_from(["AND", "OR", "NOT"]), inner),
    max_leaves=8,
)


@given(FORMULAS, st.booleans(), st.booleans())
def test_operators_agree_with_logic(random_index, formula, strict, require_all):
    plan = plan_query(written(formula), random_index, strict=strict, require_all=require_all)
    matched = Matcher(random_index, strict).pages(plan.tree)
    assert matched.tolist() == [holds(formula, text) for text in TEXTS]
