"""Chooses how to read a query: as plain words, as a pasted title, strictly or leniently."""

import re
from dataclasses import replace

from indexer import Index
from ranker.parse.guesses import Guesser
from ranker.parse.lenient import LenientLexer
from ranker.parse.parser import Parser
from ranker.parse.strict import StrictLexer
from ranker.query.filters import Filters
from ranker.query.limits import check_length
from ranker.query.tree import (
    EVERYTHING,
    Clause,
    Group,
    Node,
    Occur,
    Restriction,
    Site,
    Words,
    leaves,
)

_MAY_HAVE_SYNTAX = re.compile(
    r'["“„«*~^\\]|(?<!:):(?!:)|\?\w|(?<!\S)[-+!]|&&|\|\||(?<!\w)[\[{(]|\b(?:AND|OR|NOT)\b'
)
_MAY_HAVE_SITE_NAME = re.compile(r"[^\w\s]\s|\s\(|[|｜]")


def parse(typed: Words, site: Site, *, strict: bool, plain: bool) -> tuple[Node, list[str]]:
    """The query's tree, and notices of what was guessed. `plain` reads no operators."""
    text = typed.text
    check_length(text)
    if strict:
        if plain:
            return typed, []
        return Parser(StrictLexer(text).tokens(), site.words, typed.every).parse(typed.field), []
    if text.islower() and text.replace(" ", "").isalnum():
        return typed, []
    if title := _pasted_title(typed, site.index):
        return title
    if plain or not _MAY_HAVE_SYNTAX.search(text):
        return typed, []
    return _read_leniently(typed, site)


def _read_leniently(typed: Words, site: Site) -> tuple[Node, list[str]]:
    guesser = Guesser(typed.text, site)
    tokens = LenientLexer(typed.text, guesser).tokens() if typed.text.strip() else []
    if not tokens:
        return typed, []
    group = _with_exclusions_raised(Parser(tokens, site.words, typed.every).parse(typed.field))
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


def _pasted_title(typed: Words, index: Index) -> tuple[Node, list[str]] | None:
    """Recognises a page's whole title, as copied from a browser's tab or a bookmark.

    The site's name in it is no part of the indexed title, and would only draw other pages.
    Translations may share the title, so the page's language is kept where it tells them apart.
    """
    pages = (
        index.pages.with_full_title(typed.text) if _MAY_HAVE_SITE_NAME.search(typed.text) else []
    )
    if not pages:
        return None
    title = replace(typed, text=index.pages.title(pages[0]))
    notice = f"The query is a page's title, so “{title.text}” was searched without the site's name"
    language, *others = {index.languages[index.pages.language[page]] for page in pages}
    if others or len(index.languages) == 1:
        return title, [f"{notice}."]
    within = Restriction(f"lang:{language}", Filters(language=language))
    group = Group((Clause(Occur.SHOULD, title), Clause(Occur.FILTER, within)))
    return group, [f"{notice}, in {within.text}."]
