"""A page that is served at every address below it, so that its relative links lead ever deeper."""

from collections.abc import Iterable
from typing import NamedTuple

from crawler.policies.traps import exact_part
from crawler.store.pages import Link, digest_of
from crawler.urls import folder_form, folder_of


class Likeness(NamedTuple):
    """Digests that a page hands down to the URLs found on it. An empty one is not known."""

    content: str = ""
    ways_down: str = ""
    text: str = ""  # known only where the ways down gave cause to read the text

    def packed(self) -> str:
        return " ".join(self)

    @classmethod
    def unpacked(cls, packed: str | None) -> "Likeness":
        return cls(*(packed or "").split(" "))

    @classmethod
    def of(cls, url: str, content: str | None, links: list[Link], gist: str | None) -> "Likeness":
        return cls(content or "", ways_down(url, links), exact_part(gist or ""))


def ways_down(url: str, links: Iterable[Link]) -> str:
    """A digest of the links into folders below the page's own, as seen from there."""
    folder = folder_of(url)
    paths = (link.url[len(folder) :] for link in links if link.url.startswith(folder))
    deeper = " ".join(path for path in paths if "/" in path)
    return deeper and digest_of(deeper)


def may_be_echo(url: str, links: Iterable[Link], referrer: Likeness) -> bool:
    return bool(referrer.ways_down) and referrer.ways_down == ways_down(url, links)


def is_echo(url: str, page: Likeness, referrer_url: str | None, referrer: Likeness) -> bool:
    """Whether a page repeats its referrer and lies deeper, as its links would do again."""
    same_bytes = page.content and page.content == referrer.content
    same_text = page.text and page.ways_down and page[1:] == referrer[1:]
    if not (same_bytes or same_text) or referrer_url is None:
        return False
    is_deeper = folder_of(url) != folder_of(referrer_url) and url.startswith(
        folder_of(referrer_url)
    )
    return is_deeper and folder_form(url) != folder_form(referrer_url)
