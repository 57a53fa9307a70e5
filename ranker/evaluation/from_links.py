"""Judgements for a site that has none: a link's text is a query, and its target the answer."""

import re
import zlib
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from crawler import LinkvaneError
from indexer import Index
from ranker.evaluation.judgements import Qrels, Queries

MAX_QUERIES = 500
MAX_SHARE = 0.2
MAX_TARGETS = 3
MAX_WORDS = 12

LINK_BIAS = (
    "These queries are the text of withheld links, so every answer is a page that somebody "
    "links to. That favours models that use links, and says nothing of pages without any. "
    "But where a page's links all have one text, such as its title, it loses them all while its "
    "rivals keep theirs, which counts against those models. Settle a close call with judgements."
)


class LinkSample(NamedTuple):
    queries: Queries
    qrels: Qrels
    withheld: list[tuple[str, str]]


def sample_links(index: Index, size: int = MAX_QUERIES) -> LinkSample:
    """Choose up to a fifth of the distinct link texts as queries, the same ones on every call.

    Every link with a chosen text is withheld: one left in the index would give the answer away.
    """
    links, page_id = index.links, index.pages.id
    edges_by_text = defaultdict(list)
    for edge in np.flatnonzero(links.in_content).tolist():
        edges_by_text[" ".join(links.text(edge).casefold().split())].append(edge)
    usable = [
        text
        for text, edges in edges_by_text.items()
        if len(set(links.target[edges].tolist())) <= MAX_TARGETS and _could_be_a_query(text, index)
    ]
    if not usable:
        raise LinkvaneError(
            "No link in the content of these pages has text that could serve as a query. "
            "Give judgements with --queries and --qrels."
        )
    usable.sort(key=lambda text: (zlib.crc32(text.encode()), text))
    sample = LinkSample({}, {}, [])
    for number, text in enumerate(usable[: min(size, max(1, int(len(usable) * MAX_SHARE)))]):
        edges = edges_by_text[text]
        pairs = [(page_id(links.source[edge]), page_id(links.target[edge])) for edge in edges]
        sample.queries[f"link-{number}"] = links.text(edges[0])
        sample.qrels[f"link-{number}"] = {target: 1 for _, target in pairs}
        sample.withheld.extend(pairs)
    return sample


def _could_be_a_query(text: str, index: Index) -> bool:
    """Not an address, a bare number, a whole paragraph, or stop words alone such as "here"."""
    if "://" in text or len(text.split()) > MAX_WORDS:
        return False
    words = index.analyser.query_words(text, index.languages)
    numbered = re.fullmatch(r"\w+ [a-z]?[\d.]+", text)
    return not numbered and any(
        not word.is_stop and re.search(r"[^\W\d_]", word.form) for word in words
    )
