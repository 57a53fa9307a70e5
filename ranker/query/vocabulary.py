"""The site's words as written, which wildcards, fuzzy words and ranges expand to."""

import fnmatch
import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator

import numpy as np
import regex

from indexer import Index, Layer, fold, term_text
from ranker.cache import once_each
from ranker.query.limits import Budget
from ranker.query.tree import Expansion, Fuzzy, Pattern, Range

MAX_FUZZY_TERMS = 50  # the nearest, as in Lucene
_MAX_REPEATS = 1000
_MAX_CHARACTERS_READ = 30_000
_LAYERS = (Layer.EXACT, Layer.STOP)

# Not a name such as `os.path` or `--quiet`, whose words are terms too.
is_word = regex.compile(r"\w[\w']*(?:\+\+|#)?").fullmatch
_WILDCARD_PART = re.compile(r"\\?.", re.DOTALL)
_REGEX_PART = re.compile(r'\[(?:\\.|[^\]\\])*\]|"[^"]*"|\\.|.', re.DOTALL)


class NearWords:
    """An edit changes a word's length by at most one, and adds and removes at most one letter.

    Those tests run on arrays, and leave few words to be compared letter by letter.
    """

    def __init__(self, words: list[str]) -> None:
        self._words = words
        self._lengths = np.fromiter(map(len, words), np.int16, len(words))
        starts = np.cumsum(self._lengths) - self._lengths
        self._letters = np.bitwise_or.reduceat(_letter_bits("".join(words)), starts)

    def within(self, edits: int, word: str) -> Iterator[tuple[int, int]]:
        """Each one's distance and place in the list. A transposition is one edit."""
        from rapidfuzz.distance import OSA

        letters = np.bitwise_or.reduce(_letter_bits(word))
        likely = np.abs(self._lengths - min(len(word), 10_000)) <= edits
        likely &= np.bitwise_count(self._letters & ~letters) <= edits
        likely &= np.bitwise_count(letters & ~self._letters) <= edits
        for place in np.flatnonzero(likely).tolist():
            distance = OSA.distance(word, self._words[place], score_cutoff=edits)
            if distance <= edits:
                yield distance, place


def _letter_bits(text: str) -> np.ndarray:
    letters = np.frombuffer(text.encode("utf-32-le", "replace"), np.uint32)
    return np.uint32(1) << (letters & 31)


def expand(index: Index, node: Expansion, budget: Budget) -> list[int]:
    """The numbers of the terms that a leaf stands for, in any field."""
    budget.check()
    if isinstance(node, Fuzzy):
        return [term for _, term in nearest(index, fold(node.word), node.edits)][:MAX_FUZZY_TERMS]
    if isinstance(node, Range):
        return _between(index, node)
    prefix, matches = _wildcard(node) if node.syntax == "wildcard" else ("", _regex(node, budget))
    return [
        term
        for layer in _LAYERS
        for term, word in zip(*_starting_with(index, layer, prefix), strict=True)
        if matches(word)
    ]


def nearest(index: Index, word: str, edits: int) -> list[tuple[int, int]]:
    """(distance, term) for the words within `edits` of one. A transposition is one edit."""
    return sorted(
        (distance, terms[place])
        for (terms, words), near in zip(_all_words(index), _near_words(index), strict=True)
        for distance, place in near.within(edits, word)
        if is_word(words[place]) or not is_word(word)
    )


def written_form(index: Index, term: int) -> str:
    """An exact term in lower case, with the accents that the index has folded away."""
    key = index.terms.key(term)
    word = term_text(key)
    if word.isascii() and index.languages == ("en",):
        return word
    pages = index.text.of(term)[0]
    if not len(pages) or (word.isascii() and page_language(index, int(pages[0])) == "en"):
        return word
    page = int(pages[0])
    texts = (f"{section.heading} {section.text}" for section in index.stored(page).sections)
    text = " ".join([index.pages.title(page), *texts])[:_MAX_CHARACTERS_READ]
    found = index.analyser.finder.first(text, page_language(index, page), key)
    return found.lower().replace("i\N{COMBINING DOT ABOVE}", "i") if found else word


def commonest(index: Index, start: str, limit: int) -> list[tuple[int, int]]:
    """The exact terms with this start that most pages hold, each with its number of pages."""
    terms = index.terms.prefix_range(Layer.EXACT + start)
    starts = index.text.starts[terms.start : terms.stop + 1].astype(np.int64)
    counts = starts[1:] - starts[:-1]
    least = np.partition(counts, -limit)[-limit] if len(counts) > limit else 0
    rows = (counts >= least).nonzero()[0]
    rows = rows[(-counts[rows]).argsort(kind="stable")[:limit]]
    return [*zip((rows + terms.start).tolist(), counts[rows].tolist(), strict=True)]


def page_language(index: Index, page: int) -> str:
    code: int = index.pages.language.item(page)
    return index.languages[code]


def _starting_with(index: Index, layer: Layer, prefix: str) -> tuple[range, list[str]]:
    terms = index.terms.prefix_range(layer + prefix)
    return terms, [key[1:] for key in index.terms.keys(terms)]


@once_each
def _all_words(index: Index) -> list[tuple[range, list[str]]]:
    return [_starting_with(index, layer, "") for layer in _LAYERS]


@once_each
def _near_words(index: Index) -> list[NearWords]:
    return [NearWords(words) for _, words in _all_words(index)]


def _between(index: Index, node: Range) -> list[int]:
    find_first = bisect_left if node.includes_low else bisect_right
    find_end = bisect_right if node.includes_high else bisect_left
    found = []
    for terms, words in _all_words(index):
        first = 0 if node.low is None else find_first(words, fold(node.low))
        end = len(words) if node.high is None else find_end(words, fold(node.high))
        found += [terms[place] for place in range(first, end) if is_word(words[place])]
    return found


def _wildcard(node: Pattern) -> tuple[str, Callable[[str], object]]:
    """The letters that every match starts with, and the test of a match."""
    parts = _WILDCARD_PART.findall(fold(node.source))
    fixed = next((at for at, part in enumerate(parts) if part in ("*", "?")), len(parts))
    glob = "".join(
        f"[{part[-1]}]" if part in ("\\*", "\\?", "\\[", "[") else part[-1] for part in parts
    )
    # fnmatch writes an expression that never backtracks far.
    matches = re.compile(fnmatch.translate(glob)).match
    prefix = "".join(part[-1] for part in parts[:fixed])
    if is_word("".join(part[-1] for part in parts if part not in ("*", "?"))):
        return prefix, lambda word: matches(word) and is_word(word)
    return prefix, matches


def compile_regex(source: str) -> regex.Pattern[str]:
    """Lucene's basic regular expressions. Raises ValueError for any other."""
    translated = []
    for part in _REGEX_PART.findall(fold(source)):
        if part in ("&", "~", "<"):
            raise ValueError(f"its operator {part} is not supported")
        if part[0] == '"' and len(part) > 1:
            part = f"(?:{regex.escape(part[1:-1])})"
        translated.append({"^": r"\^", "$": r"\$", "@": ".*", "(": "(?:"}.get(part, part))
    expression = "".join(translated)
    repeats = (max(int(count), 1) for count in re.findall(r"\{(\d+)", expression))
    if math.prod(repeats) > _MAX_REPEATS:
        raise ValueError(f"it repeats more than {_MAX_REPEATS} times")
    try:
        return regex.compile(expression)
    except (regex.error, RecursionError, OverflowError) as error:
        raise ValueError(str(error)) from None


def _regex(node: Pattern, budget: Budget) -> Callable[[str], object]:
    expression = compile_regex(node.source)

    def matches(word: str) -> object:
        try:
            return is_word(word) and expression.fullmatch(word, timeout=budget.check())
        except TimeoutError:
            raise budget.refusal() from None

    return matches
