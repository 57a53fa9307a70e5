"""Repairs a query from the site's own vocabulary. docs/repair.md gives the rules.

A word that the site lacks is replaced. A word that it has is still searched for, beside guesses at
what else it may mean, so every page that holds the words as typed still matches.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import regex

from indexer import QueryWord, Role, fold
from ranker.query.tree import Group, Guess, Node, Occur, Site, Words, leaves
from ranker.query.vocabulary import written_form
from ranker.rewrite.readings import Reading, Reason, Speller, best_first
from ranker.rewrite.tokens import Token, Tokens

MAX_REPAIRS = 8
"""Readings are sought at this many places of a query."""
MAX_GUESSES = 8
"""For one place."""
LIGHTEST_GUESS = 0.02
LIGHTEST_SPELLING = 0.1
"""Another spelling of a whole word is announced, so it must be worth a notice."""
MIN_START = 2
"""A single letter is not completed."""

BESIDE_WORD = 0.5
"""The most that a guess weighs beside a word that the site has."""
BESIDE_HEADING = 0.15
"""The most that a completion weighs beside a word that the site has in a heading."""
BESIDE_STRAY = 0.1
"""What its correction weighs beside a stray word. The few pages that have that word stay first."""
IN_A_ROW = 2.0
"""Against the name that they spell, the use of words as they were typed counts this much more."""
APART = 0.2
"""What words weigh beside the name that they spell, if no page has them in a row."""
PIECE = 0.05
"""What the pieces of `get_name` weigh beside `getName`, which replaces it."""

_CONTEXT_TOKENS = 3
_STAYS_LITERAL = r'"[^"]*"|“[^”]*”|\w+:[^\s:]+|(?<!\S)[-!]\S+'


class Change(NamedTuple):
    typed: str
    searched: str
    reason: Reason


@dataclass(slots=True)
class Repairs:
    """What repair did to one query."""

    corrected: str | None = None  # the query with its changes; None if it has none
    changes: list[Change] = field(default_factory=list)
    guesses: list[Guess] = field(default_factory=list)
    also_searched: list[str] = field(default_factory=list)  # the best guess beside whole words
    unknown_words: list[str] = field(default_factory=list)  # those that nothing is near to

    @property
    def completes(self) -> bool:
        return any(change.reason is Reason.COMPLETED for change in self.changes)

    def notices(self) -> Iterator[str]:
        if self.corrected:
            yield f"Showing results for “{self.corrected}”."
        if self.also_searched:
            yield f"Also searched for “{'”, “'.join(self.also_searched)}”."
        for word in self.unknown_words:
            yield f"This site does not have the word “{word}”."


class Repair(NamedTuple):
    """How to repair a query."""

    tokens: Tokens
    all_words: bool  # and not only those that the site lacks
    partial: bool  # the last word may be unfinished

    def __call__(self, tree: Node, typed: Words, site: Site) -> tuple[Node, Repairs | None]:
        for leaf in leaves(tree):
            if isinstance(leaf, Words) and (self.partial or not self.tokens.are_clean(leaf.text)):
                break
        else:
            return tree, None
        repairer = _Repairer(self, typed, site)
        tree, repairs = repairer.node(tree), repairer.done
        if repairs.changes:
            repairs.corrected = _with_changes(typed.text, repairs.changes)
        return tree, repairs


class _Repairer:
    """Serves one query."""

    def __init__(self, repair: Repair, typed: Words, site: Site) -> None:
        self._tokens, self._all_words, partial = repair
        self._partial = partial and not typed.text[-1:].isspace()
        self._lexicon = self._tokens.lexicon
        self._typed = typed
        self._site = site
        self._tries_left = MAX_REPAIRS
        self.done = Repairs()

    def node(self, node: Node) -> Node:
        """Phrases, fields, patterns, exclusions and words that have synonyms stay as they are."""
        if isinstance(node, Group) and not any(each.synonym for each in node.clauses):
            clauses = (
                each if each.occur is Occur.MUST_NOT else replace(each, node=self.node(each.node))
                for each in node.clauses
            )
            return Group(tuple(clauses))
        if not isinstance(node, Words) or node.field != self._typed.field:
            return node
        changes = len(self.done.changes)
        text = " ".join(self._texts(self._tokens.of(node.text)))
        return replace(node, text=text) if self.done.changes[changes:] else node

    def _texts(self, tokens: list[Token]) -> Iterator[str]:
        start = 0
        while start < len(tokens):
            end = self._tokens.end_of_name(tokens, start)
            if name := self._as_one_name(tokens[start:end], self._speller(tokens, start, end)):
                yield name
            else:
                yield from (self._token(tokens, at) for at in range(start, end))
            start = end

    def _speller(self, tokens: list[Token], start: int, end: int) -> Speller:
        sides = tokens[max(start - _CONTEXT_TOKENS, 0) : start], tokens[end : end + _CONTEXT_TOKENS]
        before, after = ([word for token in side for word in token.words] for side in sides)
        return Speller(self._lexicon, self._site, before, after)

    def _as_one_name(self, run: list[Token], speller: Speller) -> str | None:
        """The name that replaces several words whose letters it has, if one does."""
        lexicon, is_lacking = self._lexicon, any(token.lacking for token in run)
        if not (run[1:] or run[0].is_unwritten) or not (is_lacking or self._all_words):
            return None
        reason = Reason.JOINED if run[1:] else Reason.RESPELT
        names = best_first(speller.respellings(" ".join(token.name for token in run), reason))
        if not names or not self._may_try():
            return None
        name, typed = names[0].form, " ".join(token.text for token in run)
        words, named = [word for token in run for word in token.words], lexicon.words(name)
        if all(word.is_stop for word in named):
            return None
        if is_lacking:
            if run[1:] and any(token.lacking and token.has_respelling for token in run):
                return None
            return self._change(typed, run[0].opens, names, run[-1].closes)
        if run[1:] and all(word.is_stop for word in words):  # "what is" does not mean `whatis`
            return None
        in_a_row, as_name = speller.use_in_a_row(typed), speller.use(name)
        if in_a_row or not (typed == self._typed.text.strip() or lexicon.is_in_a_heading(name)):
            self._guess_beside(words, names, as_name / (as_name + IN_A_ROW * in_a_row))
            return None
        self._guess(named, [Reading(word.form, Reason.AS_TYPED, 1) for word in words], APART)
        return self._change(typed, run[0].opens, names, run[-1].closes)

    def _token(self, tokens: list[Token], at: int) -> str:
        token = tokens[at]
        is_last = at + 1 == len(tokens) and self._typed.text.rstrip().endswith(token.text)
        speller = self._speller(tokens, at, at + 1)
        is_unfinished = is_last and self._partial and len(token.name) >= MIN_START
        if is_unfinished and (completed := self._completed(token, speller)):
            return completed
        if token.lacking:
            return self._corrected(token, speller, is_last)
        if not self._all_words:
            return token.text
        if token.has_respelling and not token.is_unwritten and self._may_try():
            names = best_first(speller.respellings(token.name))
            other = speller.use(names[0].form) if names else 0.0
            weight = other and other / (other + speller.use(token.name))
            self._guess_beside(token.words, names, weight)
        for form, meant in token.slips:
            words = [word for word in token.words if word.form == form]
            weight = BESIDE_WORD if self._lexicon.term(form) < 0 else BESIDE_STRAY
            self._guess_beside(words, [Reading(meant, Reason.CORRECTED, 1)], weight)
        return token.text

    def _completed(self, token: Token, speller: Speller) -> str | None:
        """Completes a name. A word that the site lacks has other readings too, and comes later."""
        if not token.is_unwritten and (token.lacking or not self._all_words):
            return None
        readings = best_first(speller.completions(token.name + token.closes))
        if readings and token.is_unwritten:
            return self._change(token.text, token.opens, readings, "")
        if readings:
            # The less the site makes of the word as typed, the more its completions weigh.
            best, own = readings[0].likelihood, speller.use(token.name)
            most = BESIDE_HEADING if self._lexicon.is_in_a_heading(token.name) else BESIDE_WORD
            is_open = not own or token.closes
            self._guess(token.words[-1:], readings, 1 if is_open else most * best / (best + own))
        return None

    def _corrected(self, token: Token, speller: Speller, is_last: bool) -> str:
        text = token.text
        for word in token.lacking:
            place = regex.search(rf"(?<!\w){regex.escape(word)}(?!\w)", text)
            if not (place and self._may_try()):
                continue
            is_end = is_last and place.end() == len(text)
            if readings := speller.read(fold(word), is_last=is_end, partial=self._partial):
                text = self._change(text, text[: place.start()], readings, text[place.end() :])
            elif token.name and word not in self.done.unknown_words:  # not a pasted address
                self.done.unknown_words.append(word)
        return text

    def _may_try(self) -> bool:
        self._tries_left -= 1
        return self._tries_left >= 0

    def _change(self, typed: str, opens: str, readings: list[Reading], closes: str) -> str:
        """Search for the likeliest reading, with the others as guesses beside it."""
        best, *others = readings
        searched = opens + self._written(best.form) + closes
        self.done.changes.append(Change(typed, searched, best.reason))
        if others and " " not in best.form:
            weight = _relative(others[0], best)
            self._guess(self._lexicon.words(best.form)[-1:], others, weight)
        if best.reason is Reason.RESPELT:
            pieces = (word.form for word in self._site.words(typed) if word.role is Role.PIECE)
            readings = [Reading(piece, Reason.AS_TYPED, 1) for piece in pieces]
            self._guess(self._lexicon.words(best.form)[-1:], readings, PIECE)
        return searched

    def _guess_beside(
        self, words: Sequence[QueryWord], readings: list[Reading], weight: float
    ) -> None:
        if weight >= LIGHTEST_SPELLING:
            self._guess(words, readings, weight)
            if (written := self._written(readings[0].form)) not in self.done.also_searched:
                self.done.also_searched.append(written)

    def _guess(self, words: Sequence[QueryWord], readings: list[Reading], weight: float) -> None:
        """`weight` is that of the first reading."""
        covers = tuple(word.form for word in words)
        for reading in readings[:MAX_GUESSES]:
            own = weight * _relative(reading, readings[0])
            if own >= LIGHTEST_GUESS and " " not in reading.form:
                self.done.guesses.append(Guess(covers, reading.form, own, reading.reason))

    def _written(self, forms: str) -> str:
        index, term = self._lexicon.index, self._lexicon.term
        return " ".join(written_form(index, term(form)) for form in forms.split())


def _relative(reading: Reading, best: Reading) -> float:
    """The root keeps a less likely reading in sight."""
    return float((reading.likelihood / best.likelihood) ** 0.5)


def _with_changes(query: str, changes: list[Change]) -> str:
    for typed, searched, _ in changes:
        spaced = r"\s+".join(map(re.escape, typed.split()))
        found = re.finditer(rf"((?<!\w){spaced}(?!\w))|{_STAYS_LITERAL}", query)
        if place := next((each for each in found if each[1]), None):
            query = query[: place.start()] + searched + query[place.end() :]
    return query
