"""Finds the versions of a manual and the untranslated copies of a page, and which one to show."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from indexer.analysis.languages import detect_language
from indexer.building.duplicates import (
    NO_KEY,
    VERSION,
    duplicate_groups,
    join_groups,
    without_locale,
)
from indexer.building.merge.pages import write_category
from indexer.building.writer import ArrayWriter
from indexer.extraction.conventions import CURRENT_VERSIONS, FUTURE_VERSIONS, PAST_VERSIONS
from indexer.index.pages import Standing
from indexer.index.stored import StoredTexts

_NAMES = "|".join((*CURRENT_VERSIONS, *FUTURE_VERSIONS, *PAST_VERSIONS))
_VERSION_IN_PATH = re.compile(
    rf"(?:(?<=/)(?:\d+|{_NAMES})|(?<=[/_-])(?:{VERSION})(?:[-.]?(?:a|b|rc|dev|alpha|beta)\d*)?)/"
    r"|[?&]version=[\w.]+",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"\d{1,9}")
_PRERELEASE = re.compile(r"\d[-.]?(?:a|b|rc|dev)")
_SECTIONS_SAMPLED = 5
_UNNAMED = "current"  # the version whose addresses name none

_Family: TypeAlias = dict[str, int]
"""One page of a manual: its number in each version."""


class Editions(NamedTuple):
    """Each has one item per page."""

    group: np.ndarray
    standing: np.ndarray
    version: list[str]


def write_editions(ids: Sequence[str], index: ArrayWriter, cache: ArrayWriter) -> None:
    """Write each page's group of near-duplicates, its version and its standing in the group."""
    signatures, keys, imported = map(cache.read, ("signature", "duplicate_keys", "imported"))
    languages = index.read("pages.language")
    group = duplicate_groups(signatures, keys, languages, imported)
    # An imported page is never folded into another.
    crawled = ["" if is_imported else url for url, is_imported in zip(ids, imported, strict=True)]
    editions = _find_versions(crawled, group, keys[:, 1])
    stored = StoredTexts(index.read("stored").data, index.read("stored.starts").data)

    def is_as_declared(page: int) -> bool:
        sample = " ".join(section.text for section in stored(page).sections[:_SECTIONS_SAMPLED])
        return bool(detect_language(sample) == index.facts["language"][languages[page]])

    texts = np.where(imported, NO_KEY, keys[:, 2])
    editions = _fold_untranslated(editions, ids, texts, is_as_declared)
    index.add({"pages.group": editions.group, "pages.standing": editions.standing})
    write_category("version", editions.version, index)


def _find_versions(ids: Sequence[str], group: np.ndarray, names: np.ndarray) -> Editions:
    """`names` are equal for pages with the same title and address but for a version."""
    standing, versions = np.zeros(len(ids), np.uint8), [""] * len(ids)
    pairs = []
    for families in _manuals(ids, group, names):
        current = max((version for family in families for version in family), key=_preference)
        for family in families:
            best = max(family, key=_preference)
            for version, page in family.items():
                versions[page] = version
                if version != best:
                    standing[page] = Standing.OTHER_VERSION
                elif version != current:
                    standing[page] = Standing.NOT_IN_CURRENT_VERSION
                if names[page] == names[family[best]]:
                    pairs.append((page, family[best]))
    return Editions(join_groups(group, *_columns(pairs)), standing, versions)


def _manuals(ids: Sequence[str], group: np.ndarray, names: np.ndarray) -> Iterator[list[_Family]]:
    """The folders whose subfolders are versions of one another."""
    folders: dict[str, dict[str, _Family]] = defaultdict(lambda: defaultdict(dict))
    for page, url in enumerate(ids):
        if found := _VERSION_IN_PATH.search(url, url.find("/", url.find("//") + 2)):
            version = found[0].lower().removesuffix("/").rpartition("=")[2]
            folders[url[: found.start()]][url[found.end() :]][version] = page
    numbers = {url: page for page, url in enumerate(ids)} if folders else {}
    for start, families in folders.items():
        for rest, family in families.items():
            if start + rest in numbers and not rest.startswith("?"):
                family[_UNNAMED] = numbers[start + rest]
        shared = [family for family in families.values() if len(family) > 1]
        if _are_versions(shared, group, names):
            # Without its version, the address of a manual's first page may be that of a portal.
            first = families.get("", {})
            if _UNNAMED in first and sum(_UNNAMED in each for each in shared) == 1:
                del first[_UNNAMED]
            yield list(families.values())


def _are_versions(families: list[_Family], group: np.ndarray, names: np.ndarray) -> bool:
    def count_alike(by: np.ndarray) -> int:
        return sum(len({by[page] for page in each.values()}) < len(each) for each in families)

    half = len(families) / 2
    # A bare number may be that of an issue or a product, so only the texts can tell.
    if all(name.isdecimal() for family in families for name in family.keys() - {_UNNAMED}):
        return count_alike(group) >= max(2, half)
    return count_alike(group) >= max(1, half) or count_alike(names) >= max(2, half)


def _preference(version: str) -> tuple[int, ...]:
    if version in CURRENT_VERSIONS:
        return 3, -CURRENT_VERSIONS.index(version)
    if version in PAST_VERSIONS:
        return (0,)
    is_future = version in FUTURE_VERSIONS or _PRERELEASE.search(version)
    return 1 if is_future else 2, *map(int, _NUMBER.findall(version))


def _fold_untranslated(
    editions: Editions,
    ids: Sequence[str],
    texts: np.ndarray,
    is_as_declared: Callable[[int], bool],
) -> Editions:
    """`texts` are equal for pages with the same text, and the same address but for a locale.

    The original is the page that is written in the language that it declares.
    """
    _, numbers, counts = np.unique(texts, return_inverse=True, return_counts=True)
    copies = defaultdict(list)
    for page in np.flatnonzero((counts[numbers] > 1) & (texts != NO_KEY)).tolist():
        copies[numbers[page]].append(page)
    pairs = []
    for pages in copies.values():
        original = max(pages, key=lambda n: (is_as_declared(n), without_locale(ids[n]) == ids[n]))
        for page in set(pages) - {original}:
            editions.standing[page] = editions.standing[page] or Standing.UNTRANSLATED
            pairs.append((page, original))
    return editions._replace(group=join_groups(editions.group, *_columns(pairs)))


def _columns(pairs: list[tuple[int, int]]) -> tuple[np.ndarray, np.ndarray]:
    left, right = np.array(pairs, np.int64).reshape(-1, 2).T
    return left, right
