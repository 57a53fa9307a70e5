"""Resolves the links found in pages to page numbers, and writes the link graph."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from indexer.building.segments import Segment
from indexer.building.writer import ArrayWriter
from indexer.document import PageRole
from indexer.index.strings import hash_strings
from indexer.ragged import distinct, find, is_first, narrow, row_numbers, row_ranges, spans

LINKS_AT_ONCE = 500_000
_LISTS = (PageRole.LIST, PageRole.LATER_LIST)


class PageLinks(NamedTuple):
    """Links between pages of the index, in order of source."""

    source: np.ndarray
    target: np.ndarray
    text: np.ndarray  # numbers in the table of link texts


def merge_link_texts(segments: list[Segment], index: ArrayWriter, cache: ArrayWriter) -> None:
    """Write each text that some link has, once, in the order of their hashes."""
    wanted = distinct(cache.read("found_links.text"))
    lengths = np.zeros(len(wanted), np.int64)
    supplies = []
    for arrays, _, release in segments:
        numbers = find(wanted, arrays["link_texts.hash"])
        rows = np.flatnonzero(numbers >= 0)
        rows = rows[lengths[numbers[rows]] == 0]
        lengths[numbers[rows]] = np.diff(arrays["link_texts.starts"])[rows]
        supplies.append((rows, numbers[rows]))
        release()

    starts = np.cumsum(lengths) - lengths
    texts = np.empty(lengths.sum(), np.uint8)
    for (arrays, _, release), (rows, numbers) in zip(segments, supplies, strict=True):
        for first in range(0, len(rows), LINKS_AT_ONCE // 10):
            some = slice(first, first + LINKS_AT_ONCE // 10)
            sizes = lengths[numbers[some]]
            found = spans(arrays["link_texts.starts"][rows[some]], sizes)
            texts[spans(starts[numbers[some]], sizes)] = arrays["link_texts"][found]
        release()
    index.append("link_texts", texts)
    index.append_rows("link_texts", lengths)
    cache.append("link_texts.hash", wanted)


def write_graph(
    addresses: Mapping[str, int],
    without: Collection[tuple[str, str]],
    index: ArrayWriter,
    cache: ArrayWriter,
) -> PageLinks:
    """`addresses` gives the page of each id and alias; `without` names pairs to leave out.

    Returns the links that are in content.
    """
    resolver = _Resolver(addresses, without, cache)
    # A site makes its lists, and the links to and from them, by template. Those are no votes.
    is_list = np.isin(index.facts["role"], _LISTS)[index.read("pages.role")]
    content = []
    edge_texts = []
    for first, stop in row_ranges(resolver.starts, LINKS_AT_ONCE):
        links, in_content = resolver.links_of(first, stop)
        in_content = in_content & ~is_list[links.source] & ~is_list[links.target]
        content.append([column[in_content] for column in links])
        pairs = _pair_keys(links.source, links.target)
        order = np.argsort(pairs, kind="stable")
        edges = order[is_first(pairs[order])]  # a page's best link to each target comes first
        index.append_rows("links", np.bincount(links.source[edges] - first, None, stop - first))
        index.add({"links.target": links.target[edges], "links.in_content": in_content[edges]})
        edge_texts.append(links.text[edges])
    index.append("links.text", narrow(np.concatenate(edge_texts)))
    targets = resolver.pages_at(cache.read("found_fragments.target"))
    _write_fragments(targets, cache.read("found_fragments.hashes"), index)
    return PageLinks(*map(np.concatenate, zip(*content, strict=True)))


def _write_fragments(targets: np.ndarray, hashes: np.ndarray, index: ArrayWriter) -> None:
    """For each page and link text, keep the fragment to which most pages link with that text."""
    targets, hashes = targets[targets >= 0], hashes[targets >= 0]
    keys, anchors = targets.astype(np.uint64) << 32 | hashes >> 32, hashes.astype(np.uint32)
    order = np.lexsort([anchors, keys])
    firsts = np.flatnonzero(is_first(keys[order], anchors[order]))
    votes, pairs = np.diff(firsts, append=len(order)), order[firsts]
    pairs = pairs[np.lexsort([-votes, keys[pairs]])]
    best = pairs[is_first(keys[pairs])]
    index.add({"fragments.key": keys[best], "fragments.anchor": anchors[best]})


class _Resolver:
    def __init__(
        self, addresses: Mapping[str, int], without: Collection[tuple[str, str]], cache: ArrayWriter
    ) -> None:
        hashes = hash_strings(addresses)
        order = np.argsort(hashes)
        self._hashes = hashes[order]
        self._pages = np.append(np.fromiter(addresses.values(), np.int32)[order], np.int32(-1))
        known = [(addresses[a], addresses[b]) for a, b in without if addresses.keys() >= {a, b}]
        self._without = distinct(_pair_keys(*np.array(known, np.int64).reshape(-1, 2).T))
        self._notes = cache
        self.starts = cache.read("found_links.starts")

    def pages_at(self, address_hashes: np.ndarray) -> np.ndarray:
        """-1 where the index has no such page."""
        pages: np.ndarray = self._pages[find(self._hashes, address_hashes)]
        return pages

    def links_of(self, first: int, stop: int) -> tuple[PageLinks, np.ndarray]:
        """The links of a range of pages that belong in the graph, and which are in content."""
        rows = slice(self.starts[first], self.starts[stop])
        read = self._notes.read
        source = row_numbers(np.diff(self.starts[first : stop + 1])) + np.int32(first)
        target = self.pages_at(read("found_links.target")[rows])
        kept = (target >= 0) & (target != source)
        kept &= find(self._without, _pair_keys(source, target)) < 0
        text = find(read("link_texts.hash"), read("found_links.text")[rows][kept])
        links = PageLinks(source[kept], target[kept], text.astype(np.int32))
        return links, read("found_links.in_content")[rows][kept]


def _pair_keys(source: np.ndarray, target: np.ndarray) -> np.ndarray:
    keys: np.ndarray = source.astype(np.int64) << 32 | target
    return keys
