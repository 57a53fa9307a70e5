"""The pages of a site or collection, in the forms that the peers take."""

import html
import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from selectolax.lexbor import LexborHTMLParser

Queries = dict[str, str]
Rankings = dict[str, list[str]]
"""Each query's page ids, the best first."""

DEPTH = 10
MAIN = "main, [role=main]"
MENUS = "script, style, nav, [role=navigation], .navheader, .navfooter, .footer"


class PeerMissingError(Exception):
    """The peer cannot run here. The message says what to install."""


@dataclass(frozen=True)
class Page:
    id: str
    title: str
    headings: str
    body: str


@dataclass(frozen=True)
class Corpus:
    """`source` is a site's folder or a collection's corpus.jsonl."""

    source: Path
    scratch: Path

    @property
    def is_site(self) -> bool:
        return self.source.is_dir()

    @cached_property
    def pages(self) -> list[Page]:
        """For the libraries, which read no HTML: the content without its menus."""
        if self.is_site:
            return [self._read(path) for path in sorted(self.source.rglob("*.html"))]
        records = map(json.loads, self.source.read_bytes().splitlines())
        return [Page(each["_id"], each.get("title", ""), "", each["text"]) for each in records]

    @cached_property
    def folder(self) -> Path:
        """For the engines that read HTML files. A collection's records become numbered files."""
        if self.is_site:
            return self.source
        folder = self.scratch / "html"
        folder.mkdir()
        for number, page in enumerate(self.pages):
            title, body = html.escape(page.title), html.escape(page.body)
            (folder / f"{number}.html").write_text(
                f'<html lang="en"><meta charset="utf-8"><title>{title}</title><body><p>{body}',
                "utf-8",
            )
        return folder

    def id_of(self, path: str) -> str:
        """The id of the page at this path below `folder`."""
        path = re.sub("/$", "/index.html", path).lstrip("/")
        return path if self.is_site else self.pages[int(path.removesuffix(".html"))].id

    def _read(self, path: Path) -> Page:
        tree = LexborHTMLParser(path.read_text("utf-8", "replace"))
        title = " ".join(node.text() for node in tree.css("head > title"))
        for node in reversed(tree.css(MENUS)):
            node.decompose()
        content = tree.css_first(MAIN) or tree.body
        headings = " ".join(
            node.text(separator=" ") for node in content.css("h1, h2, h3, h4, h5, h6")
        )
        page_id = path.relative_to(self.source).as_posix()
        return Page(page_id, title, headings, content.text(separator=" "))


def words(query: str) -> list[str]:
    """The query without anything that a peer could take for an operator."""
    return re.findall(r"\w+", query.lower())
