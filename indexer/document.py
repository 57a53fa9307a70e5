"""A page as a reader sees it: what extraction produces and what the index is made from."""

from dataclasses import dataclass, field
from enum import IntEnum, StrEnum
from typing import NamedTuple


class Field(IntEnum):
    """Where in a page a term was counted. The values are columns of the index's count table."""

    TITLE = 0
    HEADING1 = 1
    HEADING2 = 2
    HEADING3 = 3  # and deeper
    DEFINITION = 4  # the term of a definition list
    EMPHASIS = 5
    ABSTRACT = 6
    BODY = 7
    DESCRIPTION = 8
    # The fields below have counts but no positions.
    URL = 9
    FALLBACK_TITLE = 10  # stands in for the title of a page that has none
    # These count again some occurrences of the fields above.
    EARLY = 11  # among the first words of the text
    LABEL = 12  # in a section's heading, and also in that section's element id
    LEAD = 13  # the first word of a paragraph, list item or table cell
    # These are text with positions, like the body, but not the page's own words.
    COMMENT = 14  # written by a reader
    QUOTED = 15  # in a list, the titles and excerpts of other pages


class PageRole(StrEnum):
    """What a page does on its site."""

    ARTICLE = "article"
    CONTENTS = "table of contents"
    LIST = "list"  # made by the site from its articles: by tag, category, author or date
    LATER_LIST = "later page of a list"
    DISCUSSION = "discussion"


class Run(NamedTuple):
    """A stretch of text in one field. It never starts or ends inside a word."""

    field: Field
    text: str


class InnerAnchor(NamedTuple):
    """An element id within a section, such as that of a table's row."""

    line: int  # 0 is the heading, and 1 the first block of the text
    id: str


@dataclass(slots=True)
class Section:
    """A heading or defined term and the text up to the next one.

    A page's first section may have no heading. The runs, joined as they are, give the text;
    a newline in them separates blocks.
    """

    anchor: str = ""
    heading: str = ""
    heading_field: Field = Field.HEADING2
    runs: list[Run] = field(default_factory=list)
    inner_anchors: list[InnerAnchor] = field(default_factory=list)


class Link(NamedTuple):
    target: str  # a page id or a normalised URL, without fragment
    fragment: str
    text: str
    in_content: bool


@dataclass(slots=True)
class Document:
    id: str
    url: str
    title: str
    title_is_fallback: bool = False
    full_title: str = ""  # with the site's name; empty where `title` lacks nothing
    description: str = ""
    language: str = ""  # as declared, primary subtag in lower case; empty if undeclared
    date: int | None = None  # seconds since 1970, UTC
    kind: str = "html"  # html, text, markdown, pdf, docx or record
    sections: list[Section] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    keywords: str = ""  # found like the description, but never shown
    role: PageRole = PageRole.ARTICLE
    guesses: list[str] = field(default_factory=list)  # sentences for the owner, from a fixed set
