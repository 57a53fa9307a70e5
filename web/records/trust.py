"""How marks become score factors: fully for their maker, and for everybody by trust.

Trust starts at the owner's judgements and spreads one step, to visitors who agree with those whom
the owner's judgements vouch for. Strangers who only agree with each other earn none, however many
they are.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from web.records.marks import Mark

FREE_AGREEMENTS = 3  # so many prove nothing: anybody can approve of a few obvious results
DISAGREEMENT_COST = 2
HALF_TRUST_AT = 10
PEER_AGREEMENT = 0.5
LARGEST_SHARED_FACTOR = 2.0
SAME_QUERY_FACTOR = 4.0
OTHER_QUERY_FACTOR = 1.2

Pair = tuple[str, str]  # query, page id


@dataclass(frozen=True)
class Consensus:
    trust: Mapping[str, float] = field(default_factory=dict)
    factors: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # query -> id ->


def find_consensus(marks: Sequence[Mark], grades: Mapping[str, Mapping[str, int]]) -> Consensus:
    verdicts = {
        (query, page_id): 1 if grade else -1
        for query, pages in grades.items()
        for page_id, grade in pages.items()
    }
    credit: dict[str, float] = defaultdict(float)
    unjudged = []
    for mark in marks:
        if verdict := verdicts.get((mark.query, mark.page_id)):
            credit[mark.visitor] += _credit(mark.vote * verdict)
        else:
            unjudged.append(mark)

    vouched = _trust(credit)
    votes = _votes(unjudged, vouched)
    for mark in unjudged:
        others = votes[mark.query, mark.page_id] - vouched.get(mark.visitor, 0.0) * mark.vote
        credit[mark.visitor] += PEER_AGREEMENT * _credit(mark.vote * math.tanh(others))

    trust = _trust(credit)
    factors: dict[str, dict[str, float]] = defaultdict(dict)
    for (query, page_id), vote in _votes(marks, trust).items():
        if vote and vote * verdicts.get((query, page_id), 0) >= 0:
            factors[query][page_id] = LARGEST_SHARED_FACTOR ** math.tanh(vote)
    return Consensus(trust, dict(factors))


def own_factors(marks: Iterable[Mark], query: str) -> dict[str, float]:
    """A mark decides for its own query, and nudges the same page for other queries."""
    balance: dict[str, int] = defaultdict(int)
    decided = {}
    for mark in marks:
        balance[mark.page_id] += mark.vote
        if mark.query == query:
            decided[mark.page_id] = SAME_QUERY_FACTOR**mark.vote
    nudged = {
        page_id: OTHER_QUERY_FACTOR ** math.copysign(1, votes)
        for page_id, votes in balance.items()
        if votes
    }
    return nudged | decided


def _credit(agreement: float) -> float:
    return agreement if agreement > 0 else DISAGREEMENT_COST * agreement


def _trust(credit: Mapping[str, float]) -> dict[str, float]:
    earned = {visitor: amount - FREE_AGREEMENTS for visitor, amount in credit.items()}
    return {visitor: net / (net + HALF_TRUST_AT) for visitor, net in earned.items() if net > 0}


def _votes(marks: Iterable[Mark], trust: Mapping[str, float]) -> dict[Pair, float]:
    votes: dict[Pair, float] = defaultdict(float)
    for mark in marks:
        votes[mark.query, mark.page_id] += trust.get(mark.visitor, 0.0) * mark.vote
    return votes
