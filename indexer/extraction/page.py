"""Turns one stored page into a `Document`, and resolves its links."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from urllib.parse import unquote

from crawler import (
    KINDS,
    RECORD_TYPE,
    StoredPage,
    UrlPattern,
    parse_date,
    resolve_link,
    spelled_like,
    to_html,
)
from indexer.document import Document, Field, Link, PageRole, Section
from indexer.extraction.comments import mark_comments
from indexer.extraction.content import separate_content
from indexer.extraction.dates import date_in, written_date
from indexer.extraction.html.layout import Layout, lay_out
from indexer.extraction.html.lines import Line, RawLink, Zone, in_zone, outside_zone, plain_text
from indexer.extraction.html.metadata import Metadata, primary_language
from indexer.extraction.lists import Guess, guess_role, quote_entries
from indexer.extraction.records import read_record
from indexer.extraction.sections import split_into_sections
from indexer.extraction.template import Template
from indexer.extraction.titles import (
    download_name,
    fallback_title,
    is_heading_with_id,
    is_internal_id,
    main_heading,
    own_title,
    without_variant,
)
from indexer.settings import ReadingSettings

MAX_LINK_TEXT_LENGTH = 300

# Files imported with no base URL are resolved as if their folder were the root of this site.
_FOLDER_SITE = "http://folder.invalid/"
_PLAIN_SUBFOLDER = re.compile(r"(https?://[\w.:-]+/(?:\w[\w.-]*/){0,20})\w[\w.-]*/", re.ASCII)
_pattern = lru_cache(maxsize=1024)(UrlPattern)


def read_page(page: StoredPage, template: Template, settings: ReadingSettings) -> Document:
    """A pure function of its arguments. Raises `UnreadableError` with the cause."""
    if page.media_type == RECORD_TYPE:
        return read_record(page)
    html = to_html(page.body, page.media_type, page.headers.get("content-type", ""))
    kind = KINDS[page.media_type]
    if kind != "html":  # a file has none of the site's markup
        template, settings = Template(), ReadingSettings()
    layout = lay_out(html, settings)
    separate_content(layout, template)
    if kind != "html" or _matches(settings.articles, page.url):
        layout = replace(layout, is_literal=True)
    comments_anchor = mark_comments(layout)
    guess = _role(page.url, layout, settings)

    content, menus = outside_zone(layout.lines, Zone.MENU), in_zone(layout.lines, Zone.MENU)
    comments = []
    if comments_anchor is not None:
        comments = [line for line in content if line.field is Field.COMMENT]
        content = [line for line in content if line.field is not Field.COMMENT]
    sections = split_into_sections([line for line in content if line.text or line.anchor])
    metadata = layout.metadata
    title = layout.chosen_title or _declared_title(page.url, metadata, template, sections, menus)
    file_name = download_name(page.headers.get("content-disposition", ""))
    stand_in = "" if title else fallback_title(sections, page.url, file_name)
    date, date_source = _date(page, layout)
    guesses = [guess.note, date_source and f"Its date comes from {date_source}."]
    if any(line.text for line in comments):
        (section,) = split_into_sections([line for line in comments if line.text])
        sections.append(replace(section, anchor=comments_anchor or "", heading_field=Field.COMMENT))
        guesses.append("Part of its text was taken as readers' comments.")
    keywords = "" if metadata.keywords in template.stock_texts else metadata.keywords
    menu_links = [*_links_in(menus), *_links_in(comments), *layout.menu_links]
    return Document(
        id=page.id,
        url=page.url,
        title=title or stand_in,
        title_is_fallback=not title,
        full_title=metadata.title if title not in ("", metadata.title) else "",
        description="" if metadata.description in template.stock_texts else metadata.description,
        language=metadata.language or primary_language(page.headers.get("content-language", "")),
        date=date,
        kind=kind,
        sections=sections,
        links=resolve_links(page, metadata.base, _links_in(content), menu_links),
        keywords=f"{keywords} {file_name}".strip(),
        role=guess.role,
        guesses=list(filter(None, guesses)),
    )


def _role(url: str, layout: Layout, settings: ReadingSettings) -> Guess:
    if _matches(settings.articles, url):
        return Guess(PageRole.ARTICLE, "A pattern of `articles` names it.")
    if _matches(settings.lists, url):
        quote_entries(layout)
        return Guess(PageRole.LIST, "A pattern of `lists` names it.")
    return Guess() if layout.is_literal else guess_role(layout, url)


def _matches(patterns: tuple[str, ...], url: str) -> bool:
    return any(_pattern(text).matches(url) for text in patterns)


def _links_in(lines: Sequence[Line]) -> list[RawLink]:
    return [link for line in lines if line.links for link in line.links]


def _declared_title(
    url: str,
    metadata: Metadata,
    template: Template,
    sections: Sequence[Section],
    menus: Sequence[Line],
) -> str:
    heading = main_heading(sections)
    if heading and metadata.title in template.stock_texts:
        return ""
    title = own_title(metadata.title, template.site_names | {metadata.site_name})
    if title == metadata.title and title not in template.site_names:
        title = without_variant(title, template.site_names)
    if heading and heading != title and heading not in template.site_names:
        is_agreed = heading == metadata.short_title and heading in title
        if is_agreed or is_internal_id(title, url) or is_heading_with_id(title, heading, url):
            return heading
    # If the template lacks the site's name, a menu line may give it. The heading must agree.
    without_banner = own_title(title, {line.text for line in menus})
    heading = heading.casefold()
    is_confirmed = without_banner.casefold() in heading and title.casefold() not in heading
    return without_banner if is_confirmed else title


def _date(page: StoredPage, layout: Layout) -> tuple[int | None, str]:
    """The page's date, and where it comes from."""
    if (text := layout.chosen_date) and (date := parse_date(text) or date_in(text)):
        return date, "the selector `date`"
    if layout.metadata.date is not None:
        return layout.metadata.date, "its metadata"
    if written := written_date(layout):
        return written
    if page.modified is not None:
        return page.modified, "a feed, a sitemap or its file"
    date = parse_date(page.headers.get("last-modified", ""))
    return date, "" if date is None else "the Last-Modified header"


def resolve_links(
    page: StoredPage, base_href: str, content: Iterable[RawLink], menu: Iterable[RawLink]
) -> list[Link]:
    """The page's distinct links to other pages."""
    root = page.headers.get("content-base")
    if not root or not page.url.startswith("file:"):
        return _resolved(page.url, base_href, content, menu)
    links = _resolved(_FOLDER_SITE + page.url.removeprefix(root), base_href, content, menu)
    return [link._replace(target=link.target.replace(_FOLDER_SITE, root, 1)) for link in links]


def _resolved(
    url: str, base_href: str, content: Iterable[RawLink], menu: Iterable[RawLink]
) -> list[Link]:
    base = (resolve_link(url, base_href) or (url,))[0] if base_href else url
    folder = base.partition("?")[0].rpartition("/")[0] + "/"
    links = []
    for in_content, written in ((True, content), (False, menu)):
        for href, text in dict.fromkeys(written):
            address, _, fragment = href.partition("#")
            if not address and base == url:
                continue
            # Most addresses resolve alike throughout a folder, so its pages share a cached result.
            target = _target(folder if address[:1] not in "? \t\n" else base, address)
            if target and target != url:
                if "%" in fragment:
                    fragment = unquote(fragment)
                if not text.isalnum() or len(text) > MAX_LINK_TEXT_LENGTH:
                    text = plain_text(text)[:MAX_LINK_TEXT_LENGTH]
                links.append(Link(target, fragment, text, in_content))
    return links


@lru_cache(maxsize=2**16)
def _target(base: str, address: str) -> str | None:
    if address.startswith("../") and (parent := _PLAIN_SUBFOLDER.fullmatch(base)):
        rest = address[3:]  # so that sibling folders share the cached result
        return _target(parent[1], rest if rest.startswith("../") else f"./{rest}")
    resolved = resolve_link(base, address)
    if not resolved:
        return None
    is_absolute = "//" in address and base.startswith(("http://", "https://"))
    return spelled_like(resolved[0], base) if is_absolute else resolved[0]
