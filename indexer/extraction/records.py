"""Reads an imported record. Its title and text are taken as given, markup included."""

import re

from crawler import Record, StoredPage
from indexer.document import Document, Field, Link, Run, Section
from indexer.extraction.html.metadata import primary_language
from indexer.extraction.titles import main_heading, opening_words

_HEADING_OR_CODE = re.compile(r"^(?:```.*?^```|(#{1,6}) +(\S[^\n]{0,300})$)", re.M | re.DOTALL)
_MARKDOWN_ANCHOR = re.compile(r"\{#([^\s}]+)\}")
_LINK_TAG = re.compile(r"<a\s[^>]*?\b(?:name|id)\s*=", re.IGNORECASE)


def read_record(page: StoredPage) -> Document:
    record = Record.from_bytes(page.body)
    sections = _sections(record.text)
    title = " ".join(record.title.split())
    return Document(
        id=page.id,
        url=page.url,
        title=title or main_heading(sections[:1]) or opening_words(sections) or page.id,
        title_is_fallback=not title,
        description=record.description,
        language=primary_language(record.language),
        date=record.date,
        kind="record",
        sections=sections,
        links=[Link(target, "", text, True) for target, text in record.links],
    )


def _sections(text: str) -> list[Section]:
    """Start a section at each Markdown heading outside a code block."""
    sections = [Section()]
    position = 0
    for found in _HEADING_OR_CODE.finditer(text):
        if found[1]:
            sections[-1].runs = _runs(text[position : found.start()])
            sections.append(_headed_section(len(found[1]), found[2]))
            position = found.end()
    sections[-1].runs = _runs(text[position:])
    return sections if sections[0].runs or len(sections) == 1 else sections[1:]


def _headed_section(level: int, heading: str) -> Section:
    return Section(_anchor(heading), heading.strip(), Field(min(level, Field.HEADING3)))


def _anchor(heading: str) -> str:
    """The first anchor that a heading gives itself, as `{#care}` or as `<a name="care">`."""
    written = _MARKDOWN_ANCHOR.search(heading)
    before = heading[: written.start()] if written else heading
    return _html_anchor(before) or (written[1] if written else "")


def _html_anchor(markup: str) -> str:
    if not _LINK_TAG.search(markup):
        return ""
    # Hand-written tags vary in their quotes, case and attributes. Few headings have one.
    from bs4 import BeautifulSoup

    links = BeautifulSoup(f"<p>{markup}>", "lxml").find_all("a")  # ">" ends a tag that was cut off
    names = (value for link in links for key, value in link.attrs.items() if key in ("name", "id"))
    return str(next(filter(None, names), ""))


def _runs(text: str) -> list[Run]:
    return [Run(Field.BODY, text.strip())] if text.strip() else []
