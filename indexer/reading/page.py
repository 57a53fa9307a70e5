"""Reads one stored page into a `Document`."""

from collections.abc import Sequence

from crawler import KINDS, RECORD_TYPE, StoredPage, parse_date, to_html
from indexer.document import Document, Section
from indexer.reading.content import separate_content
from indexer.reading.html.layout import lay_out
from indexer.reading.html.lines import Line, WrittenLink, Zone, in_zone, outside_zone
from indexer.reading.html.metadata import Metadata, primary_language
from indexer.reading.links import resolve_links
from indexer.reading.records import read_record
from indexer.reading.sections import split_into_sections
from indexer.reading.settings import ReadingSettings
from indexer.reading.template.template import Template
from indexer.reading.titles import (
    main_heading,
    name_in_address,
    opening_words,
    own_title,
    without_variant,
)


def read_page(page: StoredPage, template: Template, settings: ReadingSettings) -> Document:
    """A pure function of its arguments. Raises `UnreadableError` with the cause."""
    if page.media_type == RECORD_TYPE:
        return read_record(page)
    html = to_html(page.body, page.media_type, page.headers.get("content-type", ""))
    kind = KINDS[page.media_type]
    if kind != "html":  # a file has none of the site's markup
        template, settings = Template(), ReadingSettings()
    layout = lay_out(html, settings)
    separate_content(layout.lines, template)
    content, menus = outside_zone(layout.lines, Zone.MENU), in_zone(layout.lines, Zone.MENU)
    sections = split_into_sections([line for line in content if line.text or line.anchor])
    metadata = layout.metadata
    title = _declared_title(metadata, template, sections, menus)
    return Document(
        id=page.id,
        url=page.url,
        title=title
        or main_heading(sections)
        or opening_words(sections)
        or name_in_address(page.url),
        title_is_fallback=not title,
        full_title=metadata.title if title not in ("", metadata.title) else "",
        description="" if metadata.description in template.stock_texts else metadata.description,
        language=metadata.language or primary_language(page.headers.get("content-language", "")),
        date=_date(page, metadata),
        kind=kind,
        sections=sections,
        links=resolve_links(
            page, metadata.base, _links_in(content), [*_links_in(menus), *layout.menu_links]
        ),
    )


def _links_in(lines: Sequence[Line]) -> list[WrittenLink]:
    return [link for line in lines if line.links for link in line.links]


def _declared_title(
    metadata: Metadata, template: Template, sections: Sequence[Section], menus: Sequence[Line]
) -> str:
    heading = main_heading(sections)
    if heading and metadata.title in template.stock_texts:
        return ""
    title = own_title(metadata.title, template.site_names | {metadata.site_name})
    if title == metadata.title and title not in template.site_names:
        title = without_variant(title, template.site_names)
    # A name that the template does not know may still stand in the page's banner.
    without_banner = own_title(title, {line.text for line in menus})
    heading = heading.casefold()
    is_confirmed = without_banner.casefold() in heading and title.casefold() not in heading
    return without_banner if is_confirmed else title


def _date(page: StoredPage, metadata: Metadata) -> int | None:
    dates = (metadata.date, page.modified, parse_date(page.headers.get("last-modified", "")))
    return next((date for date in dates if date is not None), None)
