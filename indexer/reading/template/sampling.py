"""Which pages share a template, and which of them it is learnt from."""

import heapq
import re
from collections.abc import Iterable
from hashlib import blake2b

from crawler import PageEntry

SAMPLE_SIZE = 64
_LARGEST_SAMPLED_PAGE = 2**20

_LANGUAGES = (
    "ar|bg|bn|ca|cs|da|de|el|en|es|et|eu|fa|fi|fr|he|hi|hr|hu|id|it|ja|ko|lt|lv|ms|nb|nl|no|pl|pt"
    "|ro|ru|sk|sl|sr|sv|ta|th|tr|uk|vi|zh"
)
_SITE = re.compile(
    rf"https?://[^/]+(?:(?:/[^/?]+){{0,3}}?/(?:{_LANGUAGES})(?:[-_][a-z]{{2,4}})?(?=/))?",
    re.IGNORECASE,
)


def template_group(entry: PageEntry) -> str:
    """The page's origin, down to its language folder if it has one: menus are translated too."""
    site = _SITE.match(entry.url)
    return site[0] if site else entry.source


def template_sample(entries: Iterable[PageEntry]) -> list[str]:
    """The ids with the lowest hashes, so that a page coming or going changes at most one."""
    ids = (entry.id for entry in entries if entry.size <= _LARGEST_SAMPLED_PAGE)
    return heapq.nsmallest(SAMPLE_SIZE, ids, key=_hash)


def _hash(page_id: str) -> bytes:
    return blake2b(page_id.encode(), digest_size=8).digest()
