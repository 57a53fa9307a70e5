"""The README and docs/, rendered as HTML."""

import html
import posixpath
import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from string import Template
from urllib.parse import urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

HERE = Path(__file__).parent
# A wheel carries the manual in this package. In a checkout it lies at the root.
ROOT = HERE / "text" if (HERE / "text").is_dir() else HERE.parents[1]

_markdown = MarkdownIt("commonmark").enable("table")


def source_files() -> dict[str, Path]:
    """The manual's files by their path below its root."""
    paths = [ROOT / "README.md", ROOT / "ARCHITECTURE.md", *sorted(ROOT.glob("docs/**/*"))]
    return {path.relative_to(ROOT).as_posix(): path for path in paths if path.is_file()}


def render_manual() -> dict[str, bytes]:
    """The site's files by their path below its root."""
    sources = source_files()
    site = {name: path.read_bytes() for name, path in sources.items() if path.suffix != ".md"}
    pages = {name: parse(path) for name, path in sources.items() if path.suffix == ".md"}
    titles = {name: next(map(_text, _headings(tokens)), name) for name, tokens in pages.items()}
    layout = Template((HERE / "layout.html").read_text("utf-8"))
    for name, tokens in pages.items():
        _point_links_at_site(name, tokens, sources)
        site[_address(name)] = layout.substitute(
            title=html.escape(titles[name]),
            menu=_menu(name, titles),
            content=_markdown.renderer.render(tokens, _markdown.options, {}),
        ).encode()
    return site


def parse(path: Path) -> list[Token]:
    """The page's tokens, with the id on each heading that GitHub would give it."""
    tokens = _markdown.parse(path.read_text("utf-8"))
    seen: Counter[str] = Counter()
    openings = (token for token in tokens if token.type == "heading_open")
    for opening, heading in zip(openings, _headings(tokens), strict=True):
        slug = re.sub(r"[^\w -]", "", _text(heading).lower()).replace(" ", "-")
        opening.attrSet("id", f"{slug}-{seen[slug]}" if seen[slug] else slug)
        seen[slug] += 1
    return tokens


def _headings(tokens: list[Token]) -> Iterator[Token]:
    return (tokens[n + 1] for n, token in enumerate(tokens) if token.type == "heading_open")


def _text(inline: Token) -> str:
    return "".join(child.content for child in inline.children or ())


def _address(name: str) -> str:
    return "index.html" if name == "README.md" else re.sub(r"\.md$", ".html", name)


def _relative(target: str, page: str) -> str:
    return posixpath.relpath(f"/{_address(target)}", f"/{posixpath.dirname(page)}")


def _point_links_at_site(page: str, tokens: list[Token], sources: Collection[str]) -> None:
    """A link to a file outside the manual, such as source code, becomes plain text."""
    for link in (child for token in tokens for child in token.children or ()):
        href = urlsplit(str(link.attrGet("href") or ""))
        if href.scheme or not href.path:
            continue
        target = posixpath.normpath(posixpath.join(posixpath.dirname(page), href.path))
        if target in sources:
            link.attrSet("href", href._replace(path=_relative(target, page)).geturl())
        else:
            del link.attrs["href"]


def _menu(page: str, titles: dict[str, str]) -> str:
    return "\n".join(
        f'<a href="{html.escape(_relative(name, page))}">{html.escape(title)}</a>'
        for name, title in titles.items()
    )
