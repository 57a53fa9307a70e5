"""Markdown as HTML, with its front matter as metadata and GitHub's anchors on its headings."""

import re
import tomllib
from collections import Counter
from itertools import pairwise

import yaml
from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, html_block
from markdown_it.token import Token

from crawler.formats.markup import ORDINARY_TAGS, html_head
from crawler.formats.mdx import is_mdx, mdx_to_markdown

_FRONT_MATTER = re.compile(r"\s*(---|\+\+\+)[ \t]*\n(.{0,20000}?)\n\1[ \t]*(?:\n|$)", re.DOTALL)
_KEY_AND_VALUE = re.compile(r"^(\w+): +(.*)", re.MULTILINE)
_EXPLICIT_ANCHOR = re.compile(r"\s\{:? ?#([\w.:-]+) ?\}$")
_START_TAG = re.compile(r"<(!--|[a-zA-Z][\w-]*+)(?![^<>]*/>)")
_END_TAG = re.compile(r"(?<!`)</([\w-]+)\s*>|-->")
_VOID_WITH_ATTRIBUTES = re.compile(r"<(?:area|embed|input|link|meta|source|track)\s", re.IGNORECASE)


def _closed_tags(html: str) -> set[str]:
    return {name.lower() or "!--" for name in _END_TAG.findall(html)}


def _is_word(tag: re.Match[str], closed: set[str]) -> bool:
    """Whether this is a placeholder, as in `run <script>`, which would hide the text after it."""
    name = tag[1].lower()
    is_void = _VOID_WITH_ATTRIBUTES.match(tag.string, tag.start())
    return not (name in closed or name in ORDINARY_TAGS or is_void)


def _html_block(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    tag = _START_TAG.match(state.src, state.bMarks[line] + state.tShift[line])
    if tag and _is_word(tag, state.env["closed"]):
        return False
    return html_block(state, line, end, silent)


def _new_parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": 100}).enable(["table", "strikethrough"])
    interrupts = ["paragraph", "reference", "blockquote"]
    parser.block.ruler.at("html_block", _html_block, {"alt": interrupts})
    return parser


_PARSER = _new_parser()
_MDX_PARSER = _new_parser().disable("code")  # MDX indents the text inside its components


def markdown_to_html(text: str) -> str:
    metadata, text = _split_front_matter(text)

    def first(*keys: str) -> str:
        values = (metadata.get(key) for key in keys)
        return next((str(v) for v in values if v and not isinstance(v, list | dict)), "")

    parser, text = (_MDX_PARSER, mdx_to_markdown(text)) if is_mdx(text) else (_PARSER, text)
    closed = _closed_tags(text)
    tokens = parser.parse(text, {"closed": closed})
    _show_placeholders(tokens, closed)
    _anchor_headings(tokens)
    head = html_head(
        title=first("title"),
        description=first("description", "summary"),
        language=first("lang", "language"),
        date=first("lastmod", "updated", "date"),
    )
    return head + str(_PARSER.renderer.render(tokens, _PARSER.options, {}))


def _split_front_matter(text: str) -> tuple[dict[str, object], str]:
    found = _FRONT_MATTER.match(text)
    if not found:
        return {}, text
    try:
        # The base loader leaves every value a string: `lang: no` is Norwegian, not false.
        is_yaml = found[1] == "---"
        metadata = yaml.load(found[2], yaml.BaseLoader) if is_yaml else tomllib.loads(found[2])
    except (yaml.YAMLError, ValueError, RecursionError):
        metadata = dict(_KEY_AND_VALUE.findall(found[2]))  # such as a title with a bare colon
    if not isinstance(metadata, dict) or not metadata:
        return {}, text
    return {key.lower(): value for key, value in metadata.items()}, text[found.end() :]


def _show_placeholders(tokens: list[Token], closed: set[str]) -> None:
    """A tag inside a paragraph has to be closed in that paragraph."""
    for token in tokens:
        if token.type == "html_block":
            token.content = _START_TAG.sub(
                lambda tag: f"&lt;{tag[1]}" if _is_word(tag, closed) else tag[0], token.content
            )
        tags = [child for child in token.children or () if child.type == "html_inline"]
        closed_here = _closed_tags("".join(tag.content for tag in tags))
        for child in tags:
            if (start := _START_TAG.match(child.content)) and _is_word(start, closed_here):
                child.type = "text"


def _anchor_headings(tokens: list[Token]) -> None:
    uses: Counter[str] = Counter()
    for opening, inline in pairwise(tokens):
        if opening.type != "heading_open" or not inline.children:
            continue
        last = inline.children[-1]
        if explicit := _EXPLICIT_ANCHOR.search(last.content):
            last.content = last.content[: explicit.start()]
            opening.attrSet("id", explicit[1])
            continue
        words = "".join(child.content for child in inline.children if child.type != "html_inline")
        slug = re.sub(r"[^\w\- ]", "", words.strip().lower()).replace(" ", "-")
        opening.attrSet("id", f"{slug}-{uses[slug]}" if uses[slug] else slug)
        uses[slug] += 1
