"""The Boolean model, and its extension by p-norms (Salton, Fox and Wu, 1983)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ranker.explanation import Explanation
from ranker.match.matcher import Matcher
from ranker.query.tree import FIELD_COLUMNS, Group, Node, Occur, Phrase, Restriction, Sought, Words
from ranker.score.method import Method, Request, Scores
from ranker.vectors.query_vector import Word, query_vector

FUZZY_ABOVE = 50
"""A larger p is taken as infinite, since its powers would underflow."""


class BooleanMethod(Method):
    requires_all_words = True

    def score(self, request: Request) -> Scores:
        pages = request.pages_with(np.zeros(request.space.index.page_count, dtype=bool))
        return Scores(pages, np.ones(len(pages)), lambda _: Explanation(1.0, "matches the query"))


class PNormMethod(Method):
    grades_exclusions = True

    def score(self, request: Request) -> Scores:
        """A page matches exactly, or by holding a sought word and satisfying the query at all."""
        evaluator, plan = _Evaluator(request), request.plan
        degree = evaluator.degree(plan.tree or Group(()))
        matched = evaluator.holds_a_word & (degree.values > 1e-12)
        if plan.allowed is not None:
            matched[plan.allowed] = True
        pages = np.flatnonzero(matched)
        return Scores(pages, degree.values[pages], degree.explain)


class Degree(NamedTuple):
    """How far each page satisfies a part of the query, from 0 to 1."""

    values: np.ndarray
    explain: Callable[[int], Explanation]
    weight: float = 1.0


def degree_not(operand: Degree, label: str = "NOT") -> Degree:
    def explain(page: int) -> Explanation:
        return Explanation.of("difference", label, [Explanation(1.0, "one"), operand.explain(page)])

    return Degree(np.maximum(1 - operand.values, 0), explain, operand.weight)


def degree_or(operands: Sequence[Degree], p: float, label: str = "OR") -> Degree:
    """(Σ aᵖxᵖ / Σ aᵖ)^(1/p) for weights a, which is max(a·x) / max(a) when p is infinite."""
    if len(operands) == 1:
        return operands[0]._replace(weight=1.0)
    weights = np.array([operand.weight for operand in operands])
    weights = weights / weights.max() if weights.any() else weights + 1
    fuzzy = p > FUZZY_ABOVE
    shares = (weights if fuzzy else weights**p / (weights**p).sum()).tolist()
    values = np.zeros(len(operands[0].values))
    for operand, share in zip(operands, shares, strict=True):
        values = (np.maximum if fuzzy else np.add)(
            values, share * operand.values ** (1 if fuzzy else p)
        )

    def explain(page: int) -> Explanation:
        parts = [operand.explain(page) for operand in operands]
        if not fuzzy:
            parts = [Explanation.of("power", "to the p", [x, Explanation(p, "p")]) for x in parts]
        parts = [
            Explanation.of("product", "weighted", [part, Explanation(share, "its weight")])
            for part, share in zip(parts, shares, strict=True)
        ]
        if fuzzy:
            return Explanation.of("max", label, parts)
        mean = Explanation.of("sum", "mean", parts)
        return Explanation.of("power", label, [mean, Explanation(1 / p, "1/p")])

    return Degree(values if fuzzy else values ** (1 / p), explain)


def degree_and(operands: Sequence[Degree], p: float) -> Degree:
    """NOT (NOT x OR NOT y …), which is the minimum when p is infinite."""
    if len(operands) == 1:
        return operands[0]._replace(weight=1.0)
    shortfall = degree_or([degree_not(x, "shortfall") for x in operands], p, "mean shortfall")
    return degree_not(shortfall, "AND")


class _Evaluator:
    def __init__(self, request: Request) -> None:
        self._space = request.space
        self._lookup = request.lookup
        self._p = request.space.model.p
        self._matcher = Matcher(request.space.index, request.plan.strict)
        self._nowhere = np.zeros(request.space.index.page_count)
        self.holds_a_word = self._nowhere > 0
        for word in request.vector.words:
            self.holds_a_word |= self._word(word).values > 0

    def degree(self, node: Node) -> Degree:
        if isinstance(node, Group):
            return self._group(node)
        if isinstance(node, Restriction) or node.field not in FIELD_COLUMNS:
            return self._crisp(self._matcher.pages(node), node.text)
        is_text = isinstance(node, Words | Phrase)
        terms = () if isinstance(node, Words | Phrase) else self._matcher.terms(node)
        sought = [Sought(node.text, 1.0, node.field, terms)] if is_text or terms else []
        words = [self._word(word) for word in query_vector(self._lookup, sought).words]
        if not words:
            return self._crisp(self._nowhere, f"“{node.text}”")
        if isinstance(node, Phrase):
            phrase = self._crisp(self._matcher.pages(node), f"the phrase “{node.text}”")
            return _gated(degree_and(words, self._p), phrase)
        return degree_or(words, self._p)

    def _group(self, group: Group) -> Degree:
        required, optional, gates = [], [], []
        for clause in group.clauses:
            degree = self.degree(clause.node)._replace(weight=clause.boost)
            if clause.occur is Occur.MUST_NOT:
                degree = degree_not(degree)
            if clause.occur is Occur.SHOULD:
                optional.append(degree)
            elif clause.occur is Occur.FILTER or isinstance(clause.node, Restriction):
                gates.append(degree)
            else:
                required.append(degree)
        if optional:
            required.append(degree_or(optional, self._p))
        whole = degree_and(required, self._p) if required else self._crisp(self._nowhere, "no word")
        for gate in gates:
            whole = _gated(whole, gate)
        return whole

    def _word(self, word: Word) -> Degree:
        """tf × idf / the largest idf, capped at 1."""
        values, largest_idf = self._nowhere.copy(), self._space.idf(1) or 1.0
        for term in word.terms:
            for source in self._space.sources(word.field):
                pages, weights = source.weights(term.number)
                values[pages] = np.maximum(values[pages], weights * term.idf / largest_idf)
        np.minimum(values, 1, out=values)
        label = f"“{word.form}”: tf × idf / the largest idf"
        return Degree(values, lambda page: Explanation(float(values[page]), label))

    def _crisp(self, holds: np.ndarray, label: str) -> Degree:
        return Degree(holds * 1.0, lambda page: Explanation(float(holds[page]), label))


def _gated(degree: Degree, gate: Degree) -> Degree:
    def explain(page: int) -> Explanation:
        return Explanation.of("product", "only where", [degree.explain(page), gate.explain(page)])

    return Degree(degree.values * gate.values, explain)
