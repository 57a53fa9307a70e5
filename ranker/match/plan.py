"""From what was typed to what a method needs: words to score by, and the pages that match."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from indexer import Index
from ranker.match.matcher import Matcher
from ranker.match.reader import Reader
from ranker.match.reasons import reason_against
from ranker.parse.query import parse
from ranker.parse.tokens import MAX_NUMBER
from ranker.query.tree import FIELD_COLUMNS, Group, Node, Occur, Phrase, Restriction, Sought, Words
from ranker.rewrite.codes import expand_codes
from ranker.rewrite.repair import Repair, Repairs
from ranker.rewrite.synonyms import Synonyms


@dataclass(slots=True)
class Plan:
    sought: list[Sought]
    allowed: np.ndarray | None  # the matching pages, ascending; None where any sought word will do
    notices: list[str]
    tree: Node | None
    within: np.ndarray | None = None  # with no `allowed`: what filters and exclusions leave
    strict: bool = False
    repairs: Repairs | None = None

    def forget_unknown_words(self) -> None:
        """Tell nobody that the site lacks a word of the query."""
        if self.repairs:
            told = set(self.repairs.notices())
            self.repairs.unknown_words.clear()
            self.notices = [*self.repairs.notices(), *(n for n in self.notices if n not in told)]


def plan_query(
    text: str,
    index: Index,
    *,
    strict: bool = False,
    plain: bool = False,
    default_field: str = "all",
    require_all: bool = False,
    synonyms: Synonyms | None = None,
    codes: bool = False,
    reader: Reader | None = None,
    repair: Repair | None = None,
) -> Plan:
    """`plain` reads no operators; `require_all` makes every plain word required."""
    typed, matcher = Words(text, default_field, require_all), Matcher(index, strict, reader)
    tree, notices = parse(typed, matcher, strict=strict, plain=plain)
    if synonyms:
        tree = synonyms.expand(tree, index)
    if codes and not strict:
        tree = expand_codes(tree, matcher)
    tree, repairs = repair(tree, typed, matcher) if repair else (tree, None)
    if repairs:
        notices = [*repairs.notices(), *notices]
    if tree is typed and not require_all:
        return Plan([Sought(text, 1.0, default_field)], None, notices, tree, None, strict, repairs)
    plan = Plan(list(_sought(tree, matcher)), None, notices, tree, None, strict, repairs)
    if require_all or not _scorer_decides(tree, default_field):
        plan.allowed = matcher.matching(tree)
    elif isinstance(tree, Group) and len(tree.nodes(Occur.SHOULD)) < len(tree.clauses):
        plan.within = matcher.passing(tree)
    return plan


def why_not(plan: Plan, index: Index, page: int) -> str | None:
    """What in the query keeps a page out; None if nothing does."""
    return reason_against(Matcher(index, plan.strict), plan.tree, page) if plan.tree else None


def _scorer_decides(tree: Node, default_field: str) -> bool:
    """Whether the query is plain alternatives, apart from filters and exclusions on top."""

    def is_plain(node: Node) -> bool:
        if isinstance(node, Group):
            return all(
                c.occur is Occur.SHOULD and c.boost and is_plain(c.node) for c in node.clauses
            )
        return isinstance(node, Words) and node.field == default_field

    if not isinstance(tree, Group):
        return is_plain(tree)
    positive = tuple(c for c in tree.clauses if c.occur in (Occur.SHOULD, Occur.MUST))
    return bool(positive) and is_plain(Group(positive))


def _sought(
    node: Node, matcher: Matcher, weight: float = 1.0, synonym: bool = False
) -> Iterator[Sought]:
    if isinstance(node, Group):
        for clause in node.clauses:
            if clause.occur is not Occur.MUST_NOT:
                boosted = min(weight * clause.boost, MAX_NUMBER)
                yield from _sought(clause.node, matcher, boosted, clause.synonym)
    elif isinstance(node, Restriction) or node.field not in FIELD_COLUMNS:
        return
    elif isinstance(node, Words | Phrase):
        yield Sought(node.text, weight, node.field, synonym=synonym)
    elif terms := matcher.terms(node):
        yield Sought(node.text, weight, node.field, terms)
