"""Synonyms in Solr's file format, applied to the query so that the index never changes."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import crawler
from crawler import UsageError
from indexer import Index, Role
from ranker.cache import once_each
from ranker.query.tree import Clause, Group, Node, Occur, Phrase, Words

_Signature = tuple[str, ...]


class Rule(NamedTuple):
    sources: tuple[str, ...]
    targets: tuple[str, ...]  # a source that is not among them is replaced


class Synonyms:
    def __init__(self, rules: list[Rule]) -> None:
        self.rules = rules
        self._table: Callable[[Index], _Table] = once_each(lambda index: _Table(rules, index))

    def expand(self, node: Node, index: Index) -> Node:
        """The tree with each word or run of words that has synonyms turned into alternatives."""
        if isinstance(node, Group):
            return Group(tuple(replace(c, node=self.expand(c.node, index)) for c in node.clauses))
        if not isinstance(node, Words):
            return node
        parts = list(self._parts(node, index))
        if len(parts) == 1:
            return parts[0]
        occur = Occur.MUST if node.every else Occur.SHOULD
        if node.every:
            parts = [part for part in parts if not _is_filler(part, index)]
        return Group(tuple(Clause(occur, part) for part in parts))

    def _parts(self, node: Words, index: Index) -> Iterator[Node]:
        table, tokens = self._table(index), index.analyser.tokens(node.text)
        signatures = [_signature(token, index) for token in tokens]
        done = start = 0
        while start < len(tokens):
            end, targets = table.longest_match(signatures, start)
            if not targets:
                start += 1
                continue
            if done < start:
                yield replace(node, text=" ".join(tokens[done:start]))
            yield _alternatives(replace(node, text=" ".join(tokens[start:end])), targets, index)
            done = start = end
        if not done:
            yield node
        elif done < len(tokens):
            yield replace(node, text=" ".join(tokens[done:]))


class _Table:
    """The rules by the analysed words of their sources, so that case and endings do not matter."""

    def __init__(self, rules: list[Rule], index: Index) -> None:
        self._targets: dict[_Signature, list[str]] = {}
        for rule in rules:
            for source in rule.sources:
                self._targets.setdefault(_signature(source, index), []).extend(rule.targets)
        self._targets.pop((), None)
        self._longest = max(map(len, self._targets), default=0)

    def longest_match(self, tokens: list[_Signature], start: int) -> tuple[int, list[str]]:
        for end in range(min(start + self._longest, len(tokens)), start, -1):
            if targets := self._targets.get(sum(tokens[start:end], ())):
                return end, targets
        return start, []


def _signature(text: str, index: Index) -> _Signature:
    return tuple(
        word.keys[0]
        for word in index.analyser.query_words(text, index.languages)
        if word.role is Role.WORD or (word.role is Role.NAME and not word.form[0].isalnum())
    )


def _alternatives(typed: Words, targets: list[str], index: Index) -> Group:
    others = {_signature(target, index): target for target in targets}
    is_kept = others.pop(_signature(typed.text, index), None) is not None
    clauses = [Clause(Occur.SHOULD, typed)] if is_kept else []
    for signature, text in others.items():
        leaf = Phrase(text, typed.field) if len(signature) > 1 else Words(text, typed.field)
        clauses.append(Clause(Occur.SHOULD, leaf, synonym=is_kept))
    return Group(tuple(clauses))


def _is_filler(part: Node, index: Index) -> bool:
    return isinstance(part, Words) and all(
        word.is_stop for word in index.analyser.query_words(part.text, index.languages)
    )


def load_synonyms(path: Path) -> Synonyms:
    """Lines of `a, b, c` (equivalent) or `a, b => c, d` (replaced); `#` starts a comment line."""
    rules = []
    for number, line in enumerate(crawler.read_text_file(path).splitlines(), 1):
        if not line.strip(" \t,;") or line.lstrip().startswith("#"):
            continue
        sides = [_entries(side) for side in re.split(r"(?<!\\)=>", line)]
        if len(sides) > 2 or not all(sides):
            raise UsageError(
                f"{path}, line {number}: write `a, b, c` for words that mean the same, "
                "or `a, b => c` to replace words."
            )
        rules.append(Rule(sides[0], sides[-1]))
    return Synonyms(rules)


def _entries(side: str) -> tuple[str, ...]:
    """Spreadsheets save a row with semicolons or tabs as well as with commas."""
    entries = re.findall(r"(?:\\.|[^,;\t\\])+", side)
    return tuple(filter(None, (re.sub(r"\\(.)", r"\1", entry).strip(' "') for entry in entries)))
