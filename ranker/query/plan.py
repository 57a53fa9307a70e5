"""From what was typed to what the scorer needs: words to score by, and the pages that match."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from indexer import Index
from ranker.query.fields import FIELD_COLUMNS
from ranker.query.limits import check_length
from ranker.query.matching.matcher import Matcher
from ranker.query.matching.reasons import reason_against
from ranker.query.synonyms import Synonyms
from ranker.query.syntax.guesses import Guesser
from ranker.query.syntax.lenient import LenientLexer
from ranker.query.syntax.parser import Parser
from ranker.query.syntax.pasted_title import pasted_title
from ranker.query.syntax.strict import StrictLexer
from ranker.query.syntax.tokens import LARGEST_NUMBER
from ranker.query.tree import (
    EVERYTHING,
    Clause,
    Group,
    Node,
    Occur,
    Phrase,
    Restriction,
    Words,
    leaves,
)

_MAY_HAVE_SYNTAX = re.compile(
    r'["“„«*~^\\]|(?<!:):(?!:)|\?\w|(?<!\S)[-+!]|&&|\|\||(?<!\w)[\[{(]|\b(?:AND|OR|NOT)\b'
)


class Sought(NamedTuple):
    """Text to score by, or the `terms` that a wildcard, fuzzy word or range expanded to."""

    text: str
    weight: float = 1.0
    field: str = "all"
    terms: tuple[int, ...] = ()
    synonym: bool = False


@dataclass(slots=True)
class Plan:
    sought: list[Sought]
    allowed: np.ndarray | None  # the pages that match; None where any sought word will do
    notices: list[str]
    tree: Node | None
    within: np.ndarray | None = None  # with no `allowed`: what filters and exclusions leave
    strict: bool = False


def plan_query(
    text: str,
    index: Index,
    *,
    strict: bool = False,
    plain: bool = False,
    default_field: str = "all",
    require_all: bool = False,
    synonyms: Synonyms | None = None,
) -> Plan:
    """`plain` reads no operators; `require_all` makes every plain word required."""
    check_length(text)
    only_words = text.islower() and text.replace(" ", "").isalnum()
    is_text = plain or not (strict or (not only_words and _MAY_HAVE_SYNTAX.search(text)))
    typed = Words(text, default_field, require_all)
    tree: Node = typed
    title = None if strict or only_words else pasted_title(typed, index)
    if is_text and not (require_all or synonyms or title):
        return Plan([Sought(text, 1.0, default_field)], None, [], tree)
    matcher, notices = Matcher(index, strict), list[str]()
    if title:
        tree, notices = title
    elif strict and not is_text:
        tree = Parser(StrictLexer(text).tokens(), matcher.words, require_all).parse(default_field)
    elif not is_text:
        tree, notices = _read_leniently(typed, matcher)
    if synonyms:
        tree = synonyms.expand(tree, index)
    plan = Plan(list(_sought(tree, matcher)), None, notices, tree, strict=strict)
    if require_all or not _scorer_decides(tree, default_field):
        plan.allowed = matcher.pages(tree)
    elif isinstance(tree, Group) and len(tree.nodes(Occur.SHOULD)) < len(tree.clauses):
        plan.within = matcher.passing(tree)
    return plan


def why_not(plan: Plan, index: Index, page: int) -> str | None:
    """What in the query keeps a page out; None if nothing does."""
    return reason_against(Matcher(index, plan.strict), plan.tree, page) if plan.tree else None


def _read_leniently(typed: Words, matcher: Matcher) -> tuple[Node, list[str]]:
    guesser = Guesser(typed.text, matcher)
    tokens = LenientLexer(typed.text, guesser).tokens() if typed.text.strip() else []
    if not tokens:
        return typed, []
    group = _with_exclusions_raised(Parser(tokens, matcher.words, typed.every).parse(typed.field))
    if not group.clauses:
        return typed, guesser.notices
    if any(leaves(group)):
        return group, guesser.notices
    if all(isinstance(leaf, Restriction) for leaf in leaves(group, excluded_too=True)):
        return Group((Clause(Occur.SHOULD, EVERYTHING), *group.clauses)), guesser.notices
    guesser.notice("The query only excluded words, so it was searched as text.")
    return typed, guesser.notices


def _with_exclusions_raised(group: Group) -> Group:
    """`a AND (NOT b)` matches nothing in Lucene, but a person means `a NOT b`."""
    clauses: list[Clause] = []
    for clause in group.clauses:
        if isinstance(clause.node, Group):
            inner = _with_exclusions_raised(clause.node)
            if not any(leaves(inner)) and clause.occur is not Occur.MUST_NOT:
                clauses += inner.clauses
                continue
            clause = replace(clause, node=inner)
        clauses.append(clause)
    return Group(tuple(clauses))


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
                boosted = min(weight * clause.boost, LARGEST_NUMBER)
                yield from _sought(clause.node, matcher, boosted, clause.synonym)
    elif isinstance(node, Restriction) or node.field not in FIELD_COLUMNS:
        return
    elif isinstance(node, Words | Phrase):
        yield Sought(node.text, weight, node.field, synonym=synonym)
    elif terms := matcher.terms(node):
        yield Sought(node.text, weight, node.field, terms)
