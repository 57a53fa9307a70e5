"""What a page declares about itself: title, description, language, date and base address."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from selectolax.lexbor import LexborNode

from crawler import parse_date

MAX_KEYWORDS_LENGTH = 1000

_DESCRIPTION_NAMES = (
    "description",
    "og:description",
    "twitter:description",
    "dc.description",
    "dcterms.description",
    "citation_abstract",
    "dcterms.abstract",
    "abstract",
)
_KEYWORD_NAMES = ("keywords", "news_keywords", "dc.subject", "citation_keywords")
_TITLE_NAMES = ("og:title", "twitter:title", "dc.title", "citation_title")
_LANGUAGE_NAMES = ("content-language", "dc.language", "og:locale")
# When a page was last changed says more about its age than when it first appeared.
_DATE_NAMES = (
    *("article:modified_time", "og:updated_time", "datemodified", "dcterms.modified"),
    *("last-modified", "article:published_time", "datepublished", "date", "dc.date"),
    *("dcterms.date", "dcterms.issued", "dc.date.issued", "dcterms.created"),
    *("citation_publication_date", "citation_date"),
)
_LINKED_DATA_DATE = re.compile(r'"(dateModified|datePublished)"\s*:\s*"([^"]+)"')
_LANGUAGE_TAG = re.compile(r"\s*([a-z]{2,3})(?:[-_][\w-]*)?\s*", re.IGNORECASE)
_PAGE_BLOCKS = ("article", "div", "main")
_UNDETERMINED_LANGUAGES = ("und", "mul", "zxx")


@dataclass(frozen=True)
class Metadata:
    title: str
    short_title: str  # as given for sharing the page, so often without the names around it
    site_name: str
    description: str
    language: str
    date: int | None
    base: str
    keywords: str
    body_classes: str


def read_metadata(root: LexborNode, elements: Sequence[LexborNode]) -> Metadata:
    """`elements` are the page's title, base, meta, script and time elements, in order."""
    declared: dict[str, str] = {}
    for element in elements:
        for name, value in _declarations(element):
            if value and not value.isspace():
                declared.setdefault(name, value)

    def first(*names: str) -> str:
        return next((" ".join(declared[name].split()) for name in names if name in declared), "")

    dates = (parse_date(declared[name]) for name in _DATE_NAMES if name in declared)
    return Metadata(
        title=first("<title>", *_TITLE_NAMES),
        short_title=first(*_TITLE_NAMES),
        site_name=first("og:site_name"),
        description=first(*_DESCRIPTION_NAMES),
        language=_language_attribute(root) or primary_language(first(*_LANGUAGE_NAMES)),
        date=next((date for date in dates if date is not None), None),
        base=declared.get("<base>", ""),
        keywords=first(*_KEYWORD_NAMES)[:MAX_KEYWORDS_LENGTH],
        body_classes=(body.attributes.get("class") or "") if (body := root.parser.body) else "",
    )


def primary_language(tag: str) -> str:
    """`pt` for `pt-BR`; empty for a list of languages and for anything else that is not one."""
    found = _LANGUAGE_TAG.fullmatch(tag)
    return found[1].lower() if found and found[1].lower() not in _UNDETERMINED_LANGUAGES else ""


def _declarations(element: LexborNode) -> Iterator[tuple[str, str | None]]:
    attributes = element.attributes
    match element.tag:
        case "meta":
            for key in ("name", "property", "http-equiv", "itemprop"):
                if name := attributes.get(key):
                    yield name.lower(), attributes.get("content")
        case "title":
            yield "<title>", element.text()
        case "base":
            yield "<base>", attributes.get("href")
        case "time":
            yield (attributes.get("itemprop") or "").lower(), attributes.get("datetime")
        case "script" if attributes.get("type") == "application/ld+json":
            for name, date in _LINKED_DATA_DATE.findall(element.text()):
                yield name.lower(), date


def _language_attribute(root: LexborNode) -> str:
    """The language of the body or the page, or else of the first block that declares one."""
    bodies = [child for child in root.iter() if child.tag == "body"]
    blocks = (block for body in bodies for block in body.iter() if block.tag in _PAGE_BLOCKS)
    for element in chain(bodies, [root], blocks):
        attributes = element.attributes
        if language := primary_language(attributes.get("lang") or attributes.get("xml:lang") or ""):
            return language
    return ""
