"""Reads an imported record. Its title and text are taken as given, and never parsed as HTML."""

import re

from crawler import Record, StoredPage
from indexer.document import Document, Field, Link, Run, Section
from indexer.extraction.html.metadata import primary_language
from indexer.extraction.titles import main_heading, opening_words

_HEADING_OR_CODE = re.compile(r"^(?:```.*?^```|(#{1,6}) +(\S[^\n]{0,300})$)", re.M | re.DOTALL)
_WRITTEN_ANCHOR = re.compile(r"""<a (?:name|id)=["']([^"']+)["']|\{#([^\s}]+)\}""")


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
    written = _WRITTEN_ANCHOR.search(heading)
    anchor = written[1] or written[2] if written else ""
    return Section(anchor, heading.strip(), Field(min(level, Field.HEADING3)))


def _runs(text: str) -> list[Run]:
    return [Run(Field.BODY, text.strip())] if text.strip() else []
