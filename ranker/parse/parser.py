"""Builds the query tree from either lexer's tokens, by the rules of Lucene's classic parser.

AND and OR have no precedence there: each only marks the clauses beside it as required or not.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from crawler import UsageError
from ranker.parse.tokens import Kind, Token, restriction_leaf
from ranker.query.limits import MAX_DEPTH, QuerySyntaxError, QueryTooLargeError
from ranker.query.tree import (
    FILTER_NAMES,
    Clause,
    Group,
    Leaf,
    Node,
    Occur,
    Phrase,
    Restriction,
    Words,
    leaves,
)


@dataclass(slots=True)
class _Item:
    conjunction: Kind | None
    occur: Occur
    node: Node
    boost: float
    is_plain: bool  # no operator touches it


class Parser:
    """`has_terms` tells text that can be searched for from mere punctuation, which is dropped."""

    def __init__(
        self, tokens: Iterable[Token], has_terms: Callable[[str], object], require_all: bool
    ) -> None:
        self._tokens = list(tokens)
        last = self._tokens[-1] if self._tokens else Token(Kind.END, "", 0)
        self._tokens.append(Token(Kind.END, "", last.offset + len(last.text)))
        self._at = 0
        self._has_terms = has_terms
        self._require_all = require_all

    def parse(self, default_field: str) -> Group:
        group = self._group(default_field, 0)
        if (token := self._tokens[self._at]).kind is Kind.CLOSE:
            raise QuerySyntaxError("this bracket closes nothing", token.offset)
        return group

    def _take(self, *kinds: Kind) -> Token | None:
        token = self._tokens[self._at]
        if token.kind not in kinds:
            return None
        self._at += 1
        return token

    def _group(self, field: str, depth: int) -> Group:
        if depth > MAX_DEPTH:
            raise QueryTooLargeError(
                f"The query nests brackets more than {MAX_DEPTH} levels deep. Remove some."
            )
        items: list[_Item] = []
        conjunction = None
        while True:
            modifier = self._take(Kind.REQUIRE, Kind.EXCLUDE)
            node, boost = self._operand(field, depth)
            if conjunction and items:
                self._join(items[-1], conjunction.kind)
            if node:
                kind = conjunction.kind if conjunction else None
                occur = self._occur(kind, modifier.kind if modifier else None)
                items.append(_Item(kind, occur, node, boost, not (conjunction or modifier)))
            if self._tokens[self._at].kind in (Kind.CLOSE, Kind.END):
                return self._assembled(items)
            conjunction = self._take(Kind.AND, Kind.OR)

    def _operand(self, field: str, depth: int) -> tuple[Node | None, float]:
        if named := self._take(Kind.FIELD):
            field = named.text
        if token := self._take(Kind.LEAF):
            return self._in_field(token, field), token.boost
        if opening := self._take(Kind.OPEN):
            group = self._group(field, depth + 1)
            if not (closing := self._take(Kind.CLOSE)):
                raise QuerySyntaxError("this bracket is never closed", opening.offset)
            return (group if group.clauses else None), closing.boost
        token = self._tokens[self._at]
        found = "the end of the query" if token.kind is Kind.END else token.text
        raise QuerySyntaxError(f"expected a word, phrase or group but found {found}", token.offset)

    def _in_field(self, token: Token, field: str) -> Leaf | None:
        leaf = token.leaf
        if leaf is None or isinstance(leaf, Restriction):
            return leaf
        if isinstance(leaf, Words | Phrase) and not self._has_terms(leaf.text):
            return None
        if field in FILTER_NAMES:
            try:
                return restriction_leaf(field, leaf.text)
            except UsageError:
                pass  # it is then text in a field that no page has
        return leaf if leaf.field == field else replace(leaf, field=field)

    def _occur(self, conjunction: Kind | None, modifier: Kind | None) -> Occur:
        if modifier is Kind.EXCLUDE:
            return Occur.MUST_NOT
        if self._require_all:
            return Occur.SHOULD if conjunction is Kind.OR else Occur.MUST
        return Occur.MUST if modifier or conjunction is Kind.AND else Occur.SHOULD

    def _join(self, previous: _Item, conjunction: Kind) -> None:
        previous.is_plain = False
        if previous.occur is Occur.MUST_NOT:
            return
        if conjunction is Kind.AND:
            previous.occur = Occur.MUST
        elif self._require_all:
            previous.occur = Occur.SHOULD

    def _assembled(self, items: list[_Item]) -> Group:
        """Runs of plain words become one leaf, and restrictions become filters."""
        clauses: list[Clause] = []
        filters: dict[str, list[Node]] = {}
        filter_name, after_plain_words = None, False
        for item in items:
            node = item.node
            if item.occur is not Occur.MUST_NOT and (name := _filter_name(node)):
                # A page has one site, so `site:a site:b` can only mean either.
                joined = item.conjunction is Kind.OR and filter_name
                filter_name = filter_name if joined else name
                filters.setdefault(filter_name or name, []).append(node)
                continue
            is_plain = item.is_plain and item.boost == 1 and isinstance(node, Words)
            if isinstance(node, Words):
                last = clauses[-1].node if is_plain and after_plain_words else None
                if isinstance(last, Words) and last.field == node.field:
                    clauses.pop()
                    node = Words(f"{last.text} {node.text}", node.field)
                node = Words(node.text, node.field, self._require_all)
            clauses.append(Clause(item.occur, node, item.boost))
            filter_name, after_plain_words = None, is_plain
        clauses += [Clause(Occur.FILTER, _either(nodes)) for nodes in filters.values()]
        return Group(tuple(clauses))


def _filter_name(node: Node) -> str | None:
    """What the node restricts by, if it does nothing else."""
    if isinstance(node, Restriction):
        return node.text.partition(":")[0] if node.filters else None
    if isinstance(node, Group) and node.nodes(Occur.FILTER):
        inner = list(leaves(node))
        if all(isinstance(leaf, Restriction) for leaf in inner):
            return " ".join(leaf.text for leaf in inner)
    return None


def _either(nodes: list[Node]) -> Node:
    return Group(tuple(Clause(Occur.SHOULD, node) for node in nodes)) if nodes[1:] else nodes[0]
