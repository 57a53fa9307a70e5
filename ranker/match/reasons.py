"""Says in words which part of a query keeps a page out."""

from collections.abc import Sequence
from dataclasses import replace

from ranker.match.matcher import Matcher
from ranker.query.tree import (
    FIELD_COLUMNS,
    Group,
    Leaf,
    Node,
    Occur,
    Phrase,
    Restriction,
    Words,
    leaves,
)

_MAX_NAMED = 8


def reason_against(matcher: Matcher, node: Node, page: int) -> str | None:
    """A clause that follows "No match:", or None if the page matches."""
    if matcher.pages(node)[page]:
        return None
    if isinstance(node, Group):
        return _against_group(matcher, node, page)
    if isinstance(node, Restriction):
        return f"it is outside {node.text}"
    if node.field not in FIELD_COLUMNS:
        return f"there is no field named {node.field}"
    if isinstance(node, Words):
        tokens = [replace(node, text=token) for token in node.text.split()]
        lacking = [token for token in tokens if matcher.words(token.text)]
        if node.every:
            lacking = [token for token in lacking if not matcher.pages(token, True)[page]]
            lacking = [t for t in lacking if not matcher.pages(t)[page]] or lacking
        return f"it lacks {_listed(lacking)}"
    every_word = Words(node.text, node.field, every=True)
    if isinstance(node, Phrase) and matcher.pages(every_word)[page]:
        apart = f"within {node.slop} moves of that order" if node.slop else "as that phrase"
        return f"it has the words of “{node.text}”{_in_field(node)}, but not {apart}"
    return f"it lacks {_named(node)}"


def _against_group(matcher: Matcher, group: Group, page: int) -> str:
    for node in group.nodes(Occur.MUST_NOT):
        if matcher.pages(node)[page]:
            held = [leaf for leaf in leaves(node) if matcher.pages(leaf)[page]]
            return f"it has {_listed(held)}, which the query excludes"
    for node in group.nodes(Occur.FILTER):
        if not matcher.pages(node)[page]:
            return f"it is outside {_listed(list(leaves(node)))}"
    for node in group.nodes(Occur.MUST):
        if reason := reason_against(matcher, node, page):
            return f"{reason}, which the query requires"
    optional = group.nodes(Occur.SHOULD)
    if not optional:
        return "the query asks for nothing" if not group.clauses else "the query only excludes"
    reasons = (reason_against(matcher, node, page) for node in optional[:_MAX_NAMED])
    return "; ".join(filter(None, reasons)) or "it has only the query's stop words"


def _listed(found: Sequence[Leaf]) -> str:
    names = [_named(leaf) for leaf in found[:_MAX_NAMED]]
    if len(found) > _MAX_NAMED:
        names.append(f"{len(found) - _MAX_NAMED} more")
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


def _named(leaf: Leaf) -> str:
    if isinstance(leaf, Restriction):
        return leaf.text
    if isinstance(leaf, Words | Phrase):
        return f"{'the phrase ' * isinstance(leaf, Phrase)}“{leaf.text}”{_in_field(leaf)}"
    return f"a word that fits {leaf.text}{_in_field(leaf)}"


def _in_field(leaf: Leaf) -> str:
    return "" if isinstance(leaf, Restriction) or leaf.field == "all" else f" in its {leaf.field}"
