"""How votes become score factors: in full for the voter, and weighted by trust for everybody.

Trust starts at the owner's judgements and spreads one step, to visitors who agree with those whom
the owner's judgements vouch for. Strangers who only agree with each other earn none, however many
they are.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

FREE_AGREEMENTS = 3  # these earn no trust, since anybody can approve of a few obvious results
DISAGREEMENT_COST = 2
HALF_TRUST_AT = 10
PEER_AGREEMENT = 0.5
MAX_SHARED_FACTOR = 2.0
SAME_QUERY_FACTOR = 4.0
OTHER_QUERY_FACTOR = 1.2

Pair = tuple[str, str]  # query, page id


class Vote(NamedTuple):
    visitor: str
    query: str
    page_id: str
    value: int  # 1 relevant, -1 not relevant
    made: float


@dataclass(frozen=True)
class Consensus:
    trust: Mapping[str, float] = field(default_factory=dict)
    factors: Mapping[str, Mapping[str, float]] = field(default_factory=dict)  # by query and id


def find_consensus(votes: Sequence[Vote], grades: Mapping[str, Mapping[str, int]]) -> Consensus:
    verdicts = {
        (query, page_id): 1 if grade else -1
        for query, pages in grades.items()
        for page_id, grade in pages.items()
    }
    credit: dict[str, float] = defaultdict(float)
    unjudged = []
    for vote in votes:
        if verdict := verdicts.get((vote.query, vote.page_id)):
            credit[vote.visitor] += _credit(vote.value * verdict)
        else:
            unjudged.append(vote)

    vouched = _trust(credit)
    tally = _tally(unjudged, vouched)
    for vote in unjudged:
        others = tally[vote.query, vote.page_id] - vouched.get(vote.visitor, 0.0) * vote.value
        credit[vote.visitor] += PEER_AGREEMENT * _credit(vote.value * math.tanh(others))

    trust = _trust(credit)
    factors: dict[str, dict[str, float]] = defaultdict(dict)
    for (query, page_id), net in _tally(votes, trust).items():
        if net and net * verdicts.get((query, page_id), 0) >= 0:
            factors[query][page_id] = MAX_SHARED_FACTOR ** math.tanh(net)
    return Consensus(trust, dict(factors))


def own_factors(votes: Iterable[Vote], query: str) -> dict[str, float]:
    """A vote decides for its own query, and nudges the same page for other queries."""
    balance: dict[str, int] = defaultdict(int)
    decided = {}
    for vote in votes:
        balance[vote.page_id] += vote.value
        if vote.query == query:
            decided[vote.page_id] = SAME_QUERY_FACTOR**vote.value
    nudged = {
        page_id: OTHER_QUERY_FACTOR ** math.copysign(1, net)
        for page_id, net in balance.items()
        if net
    }
    return nudged | decided


def _credit(agreement: float) -> float:
    return agreement if agreement > 0 else DISAGREEMENT_COST * agreement


def _trust(credit: Mapping[str, float]) -> dict[str, float]:
    earned = {visitor: amount - FREE_AGREEMENTS for visitor, amount in credit.items()}
    return {visitor: net / (net + HALF_TRUST_AT) for visitor, net in earned.items() if net > 0}


def _tally(votes: Iterable[Vote], trust: Mapping[str, float]) -> dict[Pair, float]:
    tally: dict[Pair, float] = defaultdict(float)
    for vote in votes:
        tally[vote.query, vote.page_id] += trust.get(vote.visitor, 0.0) * vote.value
    return tally
