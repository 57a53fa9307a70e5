"""Resolves the links of a page."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from crawler import StoredPage, resolve_link
from indexer.document import Link
from indexer.reading.html.lines import WrittenLink

LONGEST_LINK_TEXT = 300

# Files imported with no base URL are resolved as if their folder were the root of this site.
_FOLDER_SITE = "http://folder.invalid/"


def resolve_links(
    page: StoredPage, base_href: str, content: Iterable[WrittenLink], menu: Iterable[WrittenLink]
) -> list[Link]:
    """The page's distinct links to other pages."""
    if not page.url.startswith("file:"):
        return _resolved(page.url, base_href, content, menu)
    source = Path(page.source).as_uri()
    root = (source if source != page.url else source.rpartition("/")[0]).rstrip("/") + "/"
    links = _resolved(_FOLDER_SITE + page.url.removeprefix(root), base_href, content, menu)
    return [link._replace(target=link.target.replace(_FOLDER_SITE, root, 1)) for link in links]


def _resolved(
    url: str, base_href: str, content: Iterable[WrittenLink], menu: Iterable[WrittenLink]
) -> list[Link]:
    base = (resolve_link(url, base_href) or (url,))[0] if base_href else url
    folder = base.partition("?")[0].rpartition("/")[0] + "/"
    links = []
    for in_content, written in ((True, content), (False, menu)):
        for href, text in dict.fromkeys(written):
            address, _, fragment = href.strip().partition("#")
            # Most addresses mean the same throughout a folder, so its pages share the work.
            target = _target(base if address[:1] in "?" else folder, address)
            if target and target != url:
                fragment = unquote(fragment) if "%" in fragment else fragment
                links.append(Link(target, fragment, text[:LONGEST_LINK_TEXT], in_content))
    return links


@lru_cache(maxsize=2**16)
def _target(base: str, address: str) -> str | None:
    resolved = resolve_link(base, address)
    return resolved[0] if resolved else None
