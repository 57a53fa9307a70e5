"""Finds a code however the site divides it: `750ml` as `750 ml`, `KX410B` as `KX-410-B`.

A code is a run of a query's words that holds a digit. Its letters and digits are cut in every way
whose pieces some page has side by side, and each such spelling joins the query as a phrase.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, chain, islice, pairwise, product
from typing import NamedTuple

import numpy as np

from indexer import Layer, Role
from ranker.query.tree import Clause, Group, Node, Occur, Phrase, Site, Words, leaves

MAX_CODE_LENGTH = 24  # letters and digits
MAX_CODE_TOKENS = 6
MAX_SPELLINGS = 4  # of one code
MAX_LOOK_UPS = 2000  # of pieces, for one query
_LONG_NUMBER = 6  # digits. A shorter number is another one when divided: 311, 3.11
_LONG_NUMBER_BESIDE_LETTERS = 4
_MAX_ACRONYM_LENGTH = 5  # more letters in a row are a word, and stay together

_DIGIT = re.compile(r"\d")
_RUN = re.compile(r"\d+|\D+")
_PAGE_SHIFT = 32

_Spelling = tuple[str, ...]


class _Code(NamedTuple):
    text: str  # its letters and digits
    cuts: list[int]  # the offsets at which a piece may end
    fixed: set[int]  # those at which one must


def expand_codes(node: Node, site: Site) -> Node:
    """The tree with the site's other spellings of each code as alternatives."""
    for leaf in leaves(node, excluded_too=True):
        if _DIGIT.search(leaf.text) and site.index.analyser.has_variants:
            return _Speller(site).expand(node)
    return node


class _Speller:
    """Serves one query."""

    def __init__(self, site: Site) -> None:
        self._index = site.index
        self._site = site
        self._terms: dict[str, list[int]] = {}
        self._locations: dict[str, np.ndarray] = {}
        self._look_ups_left = MAX_LOOK_UPS

    def expand(self, node: Node) -> Node:
        if isinstance(node, Group):
            return Group(tuple(replace(c, node=self.expand(c.node)) for c in node.clauses))
        if not isinstance(node, Words | Phrase) or not _DIGIT.search(node.text):
            return node
        runs = list(self._runs(node.text.split(), node.field))
        if not any(others for _, others in runs):
            return node
        if isinstance(node, Phrase):
            texts = islice(product(*([typed, *others] for typed, others in runs)), MAX_SPELLINGS**2)
            return self._alternatives([replace(node, text=" ".join(text)) for text in texts])
        parts = [
            self._alternatives(
                [replace(node, text=typed), *(Phrase(text, node.field) for text in others)]
            )
            for typed, others in runs
            if others or not (node.every and all(w.is_stop for w in self._site.words(typed)))
        ]
        occur = Occur.MUST if node.every else Occur.SHOULD
        return Group(tuple(Clause(occur, part) for part in parts))

    def _alternatives(self, spellings: list[Words | Phrase]) -> Node:
        """The first spelling that the site has counts in full, and the others as synonyms."""
        if len(spellings) == 1:
            return spellings[0]
        held = (leaf for leaf in spellings if self._site.pages(Phrase(leaf.text, leaf.field)).any())
        main = next(held, spellings[0])
        return Group(
            tuple(Clause(Occur.SHOULD, leaf, synonym=leaf is not main) for leaf in spellings)
        )

    def _runs(self, tokens: list[str], field: str) -> Iterator[tuple[str, list[str]]]:
        """The query in stretches, each with its other spellings. A longer code comes first."""
        done = start = 0
        while start < len(tokens):
            for end in range(min(start + MAX_CODE_TOKENS, len(tokens)), start, -1):
                if others := self._other_spellings(tokens[start:end], field):
                    if done < start:
                        yield " ".join(tokens[done:start]), []
                    yield " ".join(tokens[start:end]), others
                    done = start = end
                    break
            else:
                start += 1
        if done < len(tokens):
            yield " ".join(tokens[done:]), []

    def _other_spellings(self, tokens: list[str], field: str) -> list[str]:
        """Those that find a page which the tokens as typed do not."""
        if self._look_ups_left <= 0 or not _may_be_a_code(tokens):
            return []
        text = " ".join(tokens)
        forms = [[w.form for w in self._site.words(t) if w.role is Role.WORD] for t in tokens]
        typed = tuple(chain(*forms))
        code = _code(typed, text)
        if code is None or not all(forms):
            return []
        if len(tokens) > 1:
            # A token at either end that stays apart is no part of the code: `base 64 encode`.
            first, last = (len("".join(forms[at]).replace("_", "")) for at in (0, -1))
            apart = first, len(code.text) - last
            code = code._replace(cuts=[cut for cut in code.cuts if cut not in apart])
        found = [*islice(self._spellings(code, typed), MAX_SPELLINGS)]
        with_underscores = "_".join(_RUN.findall(code.text))
        if self._terms_of(with_underscores) and (with_underscores,) not in (typed, *found):
            found.append((with_underscores,))
        if not found:
            return []
        pages = self._site.pages
        missed = ~pages(Phrase(text, field))
        texts = map(" ".join, found)
        return [other for other in texts if (pages(Phrase(other, field)) & missed).any()]

    def _spellings(self, code: _Code, typed: _Spelling) -> Iterator[_Spelling]:
        """Positions are read only for pieces from which terms lead on to the code's end."""
        onward: dict[int, list[int]] = {}

        def ends_from(start: int) -> list[int]:
            if start not in onward:
                last = min((cut for cut in code.fixed if cut > start), default=len(code.text))
                onward[start] = [
                    end
                    for end in reversed(code.cuts)
                    if start < end <= last
                    and self._terms_of(code.text[start:end])
                    and (end == len(code.text) or ends_from(end))
                ]
            return onward[start]

        def extend(
            pieces: _Spelling, start: int, expected: np.ndarray | None
        ) -> Iterator[_Spelling]:
            for end in ends_from(start):
                longer = (*pieces, code.text[start:end])
                self._look_ups_left -= 1
                if longer == typed or self._look_ups_left < 0:
                    continue
                found = self._locate(longer[-1], expected)
                if len(found):
                    yield from [longer] if end == len(code.text) else extend(longer, end, found + 1)

        ends_from(0)
        edges = {(start, end) for start, ends in onward.items() for end in ends}
        is_only_typed = edges == set(pairwise(accumulate(map(len, typed), initial=0)))
        return iter(()) if is_only_typed else extend((), 0, None)

    def _terms_of(self, piece: str) -> list[int]:
        """The terms with positions under which a page holds the piece as a word."""
        if piece not in self._terms:
            self._look_ups_left -= 1
            index = self._index
            words = index.analyser.query_words(piece, index.languages, variants=False)
            keys = [key for word in words[:1] for key in word.keys]
            terms = [index.terms.find(key) for key in keys if key[0] in (Layer.STEM, Layer.STOP)]
            self._terms[piece] = [term for term in terms if term >= 0]
        return self._terms[piece]

    def _locate(self, piece: str, among: np.ndarray | None) -> np.ndarray:
        """Where the piece stands. A location is a page and a position in one number."""
        if piece not in self._locations:
            found = map(self._index.positions, self._terms_of(piece))
            each = [pages.astype(np.int64) << _PAGE_SHIFT | at for pages, at in found]
            self._locations[piece] = np.sort(np.concatenate(each), kind="stable")
        locations = self._locations[piece]
        if among is None or not len(locations):
            return locations
        nearest = locations.take(np.searchsorted(locations, among), mode="clip")
        return np.asarray(among[nearest == among])


def _may_be_a_code(tokens: list[str]) -> bool:
    """Of two tokens side by side, one has a digit, unless both are as short as acronyms."""
    has_digit = [bool(_DIGIT.search(token)) for token in tokens]
    return any(has_digit) and all(
        any(has_digit[at - 1 : at + 1]) or len(tokens[at - 1] + tokens[at]) <= _MAX_ACRONYM_LENGTH
        for at in range(1, len(tokens))
    )


def _code(words: _Spelling, written: str) -> _Code | None:
    pieces = [piece for word in words for piece in word.split("_") if piece]
    text = "".join(pieces)
    digits = sum(map(str.isdigit, text))
    is_long = digits >= (_LONG_NUMBER if text.isdigit() else _LONG_NUMBER_BESIDE_LETTERS)
    if len(text) > MAX_CODE_LENGTH or not text.isalnum() or (text.isdigit() and not is_long):
        return None
    has_fraction = digits < _LONG_NUMBER and re.search(r"\d[.,]\d{1,2}(?!\d)", written)
    keeps_numbers = bool(has_fraction) or not is_long
    typed_cuts = set(accumulate(map(len, pieces)))
    cuts = set(typed_cuts)
    for run in _RUN.finditer(text):
        is_divisible = not keeps_numbers if run[0].isdigit() else len(run[0]) <= _MAX_ACRONYM_LENGTH
        cuts.update(range(run.start() + 1, run.end()) if is_divisible else (), [run.end()])
    fixed = {cut for cut in typed_cuts if keeps_numbers and text[cut - 1 : cut + 1].isdigit()}
    return _Code(text, sorted(cuts), fixed)
