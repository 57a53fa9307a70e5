"""Resolves the links of a page."""

import re
from collections.abc import Iterable
from functools import lru_cache
from urllib.parse import unquote

from crawler import StoredPage, resolve_link, spelled_like
from indexer.document import Link
from indexer.reading.html.lines import WrittenLink, plain_text

LONGEST_LINK_TEXT = 300

# Files imported with no base URL are resolved as if their folder were the root of this site.
_FOLDER_SITE = "http://folder.invalid/"
_PLAIN_SUBFOLDER = re.compile(r"(https?://[\w.:-]+/(?:\w[\w.-]*/){0,20})\w[\w.-]*/", re.ASCII)


def resolve_links(
    page: StoredPage, base_href: str, content: Iterable[WrittenLink], menu: Iterable[WrittenLink]
) -> list[Link]:
    """The page's distinct links to other pages."""
    root = page.headers.get("content-base")
    if not root or not page.url.startswith("file:"):
        return _resolved(page.url, base_href, content, menu)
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
            address, _, fragment = href.partition("#")
            if not address and base == url:
                continue
            # Most addresses mean the same throughout a folder, so its pages share the work.
            target = _target(folder if address[:1] not in "? \t\n" else base, address)
            if target and target != url:
                if "%" in fragment:
                    fragment = unquote(fragment)
                if not text.isalnum() or len(text) > LONGEST_LINK_TEXT:
                    text = plain_text(text)[:LONGEST_LINK_TEXT]
                links.append(Link(target, fragment, text, in_content))
    return links


@lru_cache(maxsize=2**16)
def _target(base: str, address: str) -> str | None:
    if address.startswith("../") and (parent := _PLAIN_SUBFOLDER.fullmatch(base)):
        rest = address[3:]  # neighbouring folders share the work too
        return _target(parent[1], rest if rest.startswith("../") else f"./{rest}")
    resolved = resolve_link(base, address)
    if not resolved:
        return None
    is_absolute = "//" in address and base.startswith(("http://", "https://"))
    return spelled_like(resolved[0], base) if is_absolute else resolved[0]
