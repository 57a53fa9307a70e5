"""Groups the pages that are copies or versions of one page.

Overlap of text alone would also join pages that are merely alike, such as the reference pages of
two number types. So two pages must first have the same name, by one of two rules.

Overlap is estimated from signatures: one-permutation MinHash (Li, Owen and Zhang, 2012) of runs of
three words, keeping one byte of each minimum.
"""

import re
from collections.abc import Iterator
from urllib.parse import unquote

import numpy as np

from indexer.document import Document
from indexer.extraction.conventions import CURRENT_VERSIONS, FUTURE_VERSIONS, PAST_VERSIONS
from indexer.index.strings import dictionary_hashes, hash_strings
from indexer.ragged import is_first, scramble

COPY_OVERLAP = 0.8  # for pages with the same title
VERSION_OVERLAP = 0.5  # for pages whose addresses also differ only in a version

NO_KEY = hash_strings([""])[0]

_PAIRS_AT_ONCE = 100_000
_RELEASES = "|".join((*CURRENT_VERSIONS, *FUTURE_VERSIONS, *PAST_VERSIONS))
VERSION = r"(?:v|version[ =-]?|release[ =-]?)\d+(?:\.(?:\d+|x))*|\d+(?:\.(?:\d+|x))+"
_VERSION_IN_TITLE = re.compile(rf"\b(?:version )?(?:{VERSION})(?:-?(?:a|b|rc|dev)\d*)?\b")
_LOOSE_VERSION_IN_TITLE = re.compile(rf"{_VERSION_IN_TITLE.pattern}|\b(?:\d+|{_RELEASES})\b")
_VERSION_IN_URL = re.compile(
    rf"(?<![a-z0-9])(?:{VERSION})(?![a-z0-9])|(?<=/)(?:\d+|{_RELEASES})(?=/)"
)
_LOCALE = r"[a-z]{2}(?:[-_][a-z]{2,4})?"
_LOCALE_IN_URL = re.compile(
    rf"(?<=/){_LOCALE}(?:/|$)|(?<=//)(?:www|{_LOCALE})\.|\.{_LOCALE}(?=\.html)"
    rf"|[?&](?:lang|language|locale|hl|uselang)={_LOCALE}\b",
    re.IGNORECASE,
)
_SECTIONS_COMPARED = 5
_LINES_COMPARED = 3
_WORD = re.compile(r"\w+[+#]*")

_BINS = 128
_EMPTY_BIN = 0
_NOTHING = np.iinfo(np.uint64).max


def duplicate_keys(document: Document) -> tuple[str, str, str]:
    """A page's name by the rules for copies, for versions and for untranslated copies."""
    title = document.title.casefold()
    origin, path = re.split(r"(?<!/)/(?!/)|$", unquote(document.url).casefold(), maxsplit=1)
    address = _WORD.findall(_VERSION_IN_URL.sub("", f"/{path}"))
    return (
        " ".join(_WORD.findall(_VERSION_IN_TITLE.sub("", title))),
        " ".join([*_WORD.findall(_LOOSE_VERSION_IN_TITLE.sub("", title)), origin, *address]),
        f"{without_locale(document.url)} {text}" if (text := _longest_lines(document)) else "",
    )


def without_locale(url: str) -> str:
    return _LOCALE_IN_URL.sub("", url)


def _longest_lines(document: Document) -> str:
    """Stands for a page's text, whatever notice in another language has been added to it.

    Signatures cannot, since they are made of stems, and so depend on the declared language.
    """
    sections = document.sections[:_SECTIONS_COMPARED]
    text = "\n".join(["".join([run.text for run in each.runs]) for each in sections])
    lines = sorted(text.split("\n"), key=len, reverse=True)[:_LINES_COMPARED]
    while 2 * sum(map(len, lines[:-1])) > len(text):
        lines.pop()
    return "".join(lines)


def duplicate_groups(
    signatures: np.ndarray, keys: np.ndarray, languages: np.ndarray, imported: np.ndarray
) -> np.ndarray:
    """For each page, the lowest page number in its group."""
    group = np.arange(len(signatures), dtype=np.int32)
    eligible = np.flatnonzero(~imported)
    for rule, min_overlap in enumerate([COPY_OVERLAP, VERSION_OVERLAP]):
        names = scramble(keys[eligible, rule] + languages[eligible])
        for left, right in _candidates(eligible, names, signatures):
            apart = group[left] != group[right]
            left, right = left[apart], right[apart]
            alike = overlap(signatures[left], signatures[right]) >= min_overlap
            group = join_groups(group, left[alike], right[alike])
    return group


def _candidates(
    pages: np.ndarray, names: np.ndarray, signatures: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs of pages with the same name and the same four bytes somewhere in their signatures.

    Each page is paired with just one other per band, so the work is linear even if all are alike.
    """
    _, name_numbers, name_counts = np.unique(names, return_inverse=True, return_counts=True)
    shared = name_counts[name_numbers] > 1
    pages, name_numbers = pages[shared], name_numbers[shared]
    if not len(pages):
        return
    for band in signatures[pages].view("<u4").T:
        buckets = name_numbers << 32 | band
        order = np.argsort(buckets, kind="stable")
        followers = np.flatnonzero(~is_first(buckets[order]))
        for start in range(0, len(followers), _PAIRS_AT_ONCE):
            some = followers[start : start + _PAIRS_AT_ONCE]
            yield pages[order[some - 1]], pages[order[some]]


def join_groups(group: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Union-find on arrays: point each pair's higher group at its lower one, until all agree."""
    while (group[left] != group[right]).any():
        ends = group[left], group[right]
        np.minimum.at(group, np.maximum(*ends), np.minimum(*ends))
        while (group[group] != group).any():
            group = group[group]
    return group


def text_signatures(
    terms: np.ndarray, words: np.ndarray, pages: np.ndarray, page_count: int
) -> np.ndarray:
    """One row of `_BINS` bytes per page, from the term and the page of each word in order."""
    hashes = scramble(dictionary_hashes(terms.tobytes()))[words]
    shingles = scramble(hashes[:-2] + 3 * hashes[1:-1] + 5 * hashes[2:])
    within_page = pages[:-2] == pages[2:]
    shingles = shingles[within_page]
    cells = pages[2:][within_page] * _BINS + (shingles & np.uint64(_BINS - 1)).astype(np.int64)
    minima = np.full(page_count * _BINS, _NOTHING)
    np.minimum.at(minima, cells, shingles)
    bins = np.where(minima == _NOTHING, _EMPTY_BIN, minima % 255 + 1)
    return bins.astype(np.uint8).reshape(-1, _BINS)


def overlap(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """For pairs of signatures, the share of all their word runs that both texts hold."""
    filled = (left != _EMPTY_BIN) | (right != _EMPTY_BIN)
    agreeing = ((left == right) & filled).sum(axis=1)
    shares: np.ndarray = agreeing / np.maximum(filled.sum(axis=1), 1)
    return shares
