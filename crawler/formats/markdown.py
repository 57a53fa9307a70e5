"""Markdown as HTML, with its front matter as metadata and GitHub's anchors on its headings."""

import re
import time
import tomllib
from collections import Counter
from itertools import pairwise

import yaml
from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from crawler.errors import UnreadableError
from crawler.formats.markup import html_head

MAX_SECONDS = 60

_FRONT_MATTER = re.compile(r"\s*(---|\+\+\+)[ \t]*\n(.{0,20000}?)\n\1[ \t]*(?:\n|$)", re.DOTALL)
_KEY_AND_VALUE = re.compile(r"^(\w+): +(.*)", re.MULTILINE)
_EXPLICIT_ANCHOR = re.compile(r"\s\{:? ?#([\w.:-]+) ?\}$")
_PARSER = MarkdownIt("commonmark", {"maxNesting": 100}).enable(["table", "strikethrough"])


def _check_deadline(state: StateBlock | StateInline, *_: object) -> bool:
    """A parser rule that only checks the clock: long runs of brackets are very slow to parse."""
    if time.thread_time() > state.env["deadline"]:
        raise UnreadableError(f"the Markdown takes more than {MAX_SECONDS} s to read")
    return False


_PARSER.block.ruler.before("table", "deadline", _check_deadline)
_PARSER.inline.ruler.after("text", "deadline", _check_deadline)


def markdown_to_html(text: str) -> str:
    metadata, text = _split_front_matter(text)

    def first(*keys: str) -> str:
        values = (metadata.get(key) for key in keys)
        return next((str(v) for v in values if v and not isinstance(v, list | dict)), "")

    tokens = _PARSER.parse(text, {"deadline": time.thread_time() + MAX_SECONDS})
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
