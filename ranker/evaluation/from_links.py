"""Judgements for a site that has none: a link's text is a query, and its target the answer."""

import re
from collections import defaultdict
from hashlib import blake2b
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from crawler import LinkvaneError
from indexer import Index
from ranker.evaluation.judgements import Qrels, Queries

MAX_QUERIES = 500
HELD_OUT_SHARE = 0.2
MAX_TARGETS = 3
MAX_WORDS = 12
_ORIGIN = re.compile(r"^\w+://[^/]*")  # left out, so that a mirror of a site gets the same sample

LINK_BIAS = (
    "These queries are the text of withheld links. Every answer is a page that somebody links to, "
    "and authors word their links more alike than visitors word their queries. "
    "That favours models that use links, so settle a close call with judgements."
)


class LinkSample(NamedTuple):
    queries: Queries
    qrels: Qrels
    withheld: list[tuple[str, str]]


class HeldOutLinks(NamedTuple):
    sample: LinkSample
    sources: dict[str, set[str]]
    """By query, the pages that it was taken from. They hold its words, and are no rivals."""


def hold_out_links(index: Index, size: int = MAX_QUERIES) -> HeldOutLinks:
    """Withhold all links of a fifth of the linking pages, and take queries from their texts.

    The pages are chosen by path alone, so an answer is as likely to lose a link as its rivals
    are. They take turns to give a query, or one table of contents would give them all.
    """
    links, page_id = index.links, index.pages.id
    by_source = _usable_links(index)
    shuffled = sorted(by_source, key=lambda page: _shuffling_key(_ORIGIN.sub("", page_id(page))))
    held_out = shuffled[: max(1, round(len(shuffled) * HELD_OUT_SHARE))]
    texts = [sorted(by_source[page], key=_shuffling_key) for page in held_out]
    edges_by_text: dict[str, list[int]] = defaultdict(list)
    for page in held_out:
        for text, edge_numbers in by_source[page].items():
            edges_by_text[text] += edge_numbers
    in_turns = dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*texts))))

    withheld = [
        (page_id(page), page_id(links.target[edge]))
        for page in sorted(held_out)
        for edge in links.out_of(page)
    ]
    sample, sources = LinkSample({}, {}, withheld), {}
    for number, text in enumerate(list(in_turns)[:size]):
        key, edges = f"link-{number}", edges_by_text[text]
        sample.queries[key] = links.text(edges[0])
        sample.qrels[key] = {page_id(links.target[edge]): 1 for edge in edges}
        sources[key] = {page_id(links.source[edge]) for edge in edges} - sample.qrels[key].keys()
    return HeldOutLinks(sample, sources)


def sample_links(index: Index, size: int = MAX_QUERIES) -> LinkSample:
    """The queries, answers and withheld links of `hold_out_links`, the same on every call."""
    return hold_out_links(index, size).sample


def _usable_links(index: Index) -> dict[int, dict[str, list[int]]]:
    """By source page and text, the content links whose text could be a query."""
    links, edges_by_text = index.links, defaultdict(list)
    for edge in np.flatnonzero(links.in_content).tolist():
        edges_by_text[" ".join(links.text(edge).casefold().split())].append(edge)
    usable: dict[int, dict[str, list[int]]] = {}
    for text, edges in edges_by_text.items():
        if len(set(links.target[edges].tolist())) <= MAX_TARGETS and _could_be_a_query(text, index):
            for edge in edges:
                usable.setdefault(int(links.source[edge]), {}).setdefault(text, []).append(edge)
    if not usable:
        raise LinkvaneError(
            "No link in the content of these pages has text that could serve as a query. "
            "Give judgements with --queries and --qrels."
        )
    return usable


def _shuffling_key(text: str) -> bytes:
    return blake2b(ascii(text).encode(), digest_size=8).digest()


def _could_be_a_query(text: str, index: Index) -> bool:
    """Not an address, a bare number, a whole paragraph, or stop words alone such as "here"."""
    if "://" in text or len(text.split()) > MAX_WORDS:
        return False
    words = index.analyser.query_words(text, index.languages)
    numbered = re.fullmatch(r"\w+ [a-z]?[\d.]+", text)
    return not numbered and any(
        not word.is_stop and re.search(r"[^\W\d_]", word.form) for word in words
    )
