"""What the results show of a hit beside its text: where it leads, its facts and its versions."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from web.access import sees_everything
from web.api.parameters import Json
from web.languages import current_language, gettext
from web.presentation.navigation import link

_WEB_SCHEME = re.compile(r"https?://", re.IGNORECASE)
_PLAIN_TYPES = ("html", "record")


class Fact(NamedTuple):
    kind: str
    text: str


def is_web_address(url: object) -> bool:
    return isinstance(url, str) and _WEB_SCHEME.match(url) is not None


def destination(page: Mapping[str, str]) -> str | None:
    """A result links to its URL. With no web address, it links to its details if they are open."""
    if is_web_address(page["url"]):
        return page["url"]
    return link("pages.details", id=page["id"]) if sees_everything() else None


def facts_of(hits: Sequence[Json]) -> list[list[Fact]]:
    """What sets each hit apart. A date or a language that all of them share tells nothing."""
    reader = current_language()
    days = [(hit["date"] or "")[:10] for hit in hits]
    shows_days = len(hits) == 1 or len(set(days)) > 1
    shows_languages = len({hit["language"] for hit in hits} - {None}) > 1
    listed = []
    for hit, day in zip(hits, days, strict=True):
        facts = [Fact("pinned", gettext("Pinned"))] if hit.get("pinned") else []
        if hit["type"] and hit["type"] not in _PLAIN_TYPES:
            facts.append(Fact("type", hit["type"].upper()))
        if shows_languages and hit["language"] not in (None, reader.code):
            facts.append(Fact("language", reader.name_of(hit["language"])))
        if shows_days and day:
            facts.append(Fact("date", reader.date(day)))
        listed.append(facts)
    return listed


def versions_and_copies(duplicates: Sequence[Json]) -> tuple[list[Json], list[Json]]:
    versions: list[Json] = []
    copies: list[Json] = []
    for page in duplicates:
        (versions if page.get("version") and is_web_address(page["url"]) else copies).append(page)
    return versions, copies
