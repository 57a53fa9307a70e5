"""Finds the page or section that an address names, and gives it as Markdown. Nothing is fetched."""

import logging
import re
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple
from urllib.parse import unquote

import crawler
import indexer
from crawler import LinkvaneError, NotFoundError, UsageError
from indexer import TERM_LEVEL, Field
from linkvane.data_folder import DataFolder
from linkvane.mcp.markdown import escaped, paginate, to_markdown

PAGE_SIZE = 20_000  # characters

log = logging.getLogger(__name__)
_LEVELS = {Field.HEADING1: 1, Field.HEADING2: 2, Field.HEADING3: 3, Field.DEFINITION: TERM_LEVEL}


class Line(NamedTuple):
    text: str
    level: int  # of the section that it starts, or 0
    anchors: Sequence[str]


class Content(NamedTuple):
    lines: list[Line]
    markdown: Callable[[range], str]  # of some of the lines


def read(folder: DataFolder, url: str, page: int | None = None) -> str:
    """One page of the Markdown. By default it is the one that holds the place in the fragment."""
    index = indexer.open_index(folder.data)
    with index.explaining_damage():
        number, fragment = _find_page(folder, index.pages, url.strip())
        info, indexed = index.pages.info(number), _from_index(index, number)
    try:
        content = _from_store(folder, info, indexed) or indexed
        return _excerpt(info, content, fragment, page)
    except RecursionError:  # markup that is nested too deeply to convert
        return _excerpt(info, indexed, fragment, page)


def _excerpt(info: indexer.PageInfo, content: Content, fragment: str, page: int | None) -> str:
    lines = content.lines
    target = _find_line(lines, fragment)
    chosen = range(len(lines)) if target is None else _section_around(lines, target)
    pages = paginate(content.markdown(chosen), PAGE_SIZE)
    if page is None:
        page = 1 if target in (None, chosen.start) else _page_with(pages, lines[target:][:3])
    if not 1 <= page <= len(pages):
        raise UsageError(f"There is no page {page}. Ask for one from 1 to {len(pages)}.")
    head = [f"Title: {info.title}", f"URL: {info.url}"]
    if fragment and target is None:
        head.append("The page has no place that the fragment names, so this is the whole page.")
    elif len(chosen) < len(lines):
        head.append("This is one section. Read the URL above for the whole page.")
    if len(pages) > 1:
        head.append(f"Page {page} of {len(pages)}. For another, repeat the call with `page`.")
    return "\n".join([*head, "", pages[page - 1]])


def _find_page(folder: DataFolder, pages: indexer.Pages, url: str) -> tuple[int, str]:
    """A record's id or a single-page site's route may itself hold a `#`."""
    steering = folder.steering()
    address, _, fragment = url.partition("#")
    for name, rest in ((url, ""), (address, fragment)):
        normalised = None if "#" in name else crawler.normalise_url(name)
        for spelling in filter(None, (name, normalised)):
            for page in _pages_named(pages, spelling):
                if not steering.hides(pages.id(page), pages.url(page)):
                    return page, rest
    # A hidden page gets the same answer, which so does not give away that it exists.
    raise NotFoundError(
        f"The index has no page {address[:300]!r}, and `read` never fetches one. "
        "Use an address that `search` returned."
    )


def _pages_named(pages: indexer.Pages, name: str) -> list[int]:
    if (page := pages.resolve(name)) is not None:
        return [page]
    return [page for page in pages.under((name,)).nonzero()[0].tolist() if pages.url(page) == name]


def _from_index(index: indexer.Index, page: int) -> Content:
    sections = index.stored(page).sections
    fields = index.sections.heading_field[index.sections.first[page] :]
    lines = []
    for number, section in enumerate(sections):
        anchors = sections.anchors(number)
        level = _LEVELS.get(Field(fields[number]), 2) if section.heading else TERM_LEVEL
        for at, text in enumerate([section.heading, *section.text.split("\n")]):
            names = [anchor.id for anchor in anchors if anchor.line == at and anchor.id]
            if at or text or names:
                lines.append(Line(text, 0 if at else level, names))
    is_record = index.pages.info(page).kind == "record"

    def markdown(chosen: range) -> str:
        if is_record:  # its text is as it was given, which may be Markdown already
            return "\n".join(_marked(lines[n].text, lines[n].level) for n in chosen)
        return "\n\n".join(
            _marked(escaped(lines[n].text), lines[n].level) for n in chosen if lines[n].text
        )

    return Content(lines, markdown)


def _marked(text: str, level: int) -> str:
    if not level:
        return text
    return f"**{text}**" if level >= TERM_LEVEL else f"{'#' * level} {text}"


def _from_store(folder: DataFolder, info: indexer.PageInfo, indexed: Content) -> Content | None:
    """The stored page has the markup, and the index says which of its lines are content."""
    if info.kind == "record":
        return None
    try:
        with folder.open_store() as store:
            stored = next(store.pages([info.id]), None)
        if stored is None:
            return None
        content_type = stored.headers.get("content-type", "")
        html = crawler.to_html(stored.body, stored.media_type, content_type)
    except LinkvaneError as error:
        log.info("The index's text stands in for the stored page: %s", error)
        return None
    settings = folder.reading_settings if info.kind == "html" else indexer.ReadingSettings()
    markup = indexer.PageMarkup(html, stored.url, settings)
    texts = {line.text for line in indexed.lines}
    numbers = markup.content(texts)
    lines = []
    for number in numbers:
        line = markup.lines[number]
        lines.append(Line(line.text, markup.level(number), (line.anchor or "", *line.ids)))
    if 2 * len(texts.intersection(line.text for line in lines)) < len(texts):
        return None  # the page has been rewritten since it was indexed
    return Content(lines, lambda chosen: to_markdown(markup.html({numbers[n] for n in chosen})))


def _find_line(lines: Sequence[Line], fragment: str) -> int | None:
    """Where a browser would go: to the passage of a text fragment, or else to the anchor."""
    anchor, _, directives = fragment.partition(":~:")
    names = {anchor, unquote(anchor)} - {""}
    at = next((n for n, line in enumerate(lines) if not names.isdisjoint(line.anchors)), None)
    if directive := re.search(r"(?:^|&)text=(?:[^,&]*-,)?([^,&]+)(?:,-([^,&]+))?", directives):
        passage, following = (_letters(unquote(part or "")) for part in directive.groups())
        texts = [_letters(line.text) for line in lines]
        for number in chain(range(at or 0, len(lines)), range(at or 0)):
            nearby = "".join(texts[number : number + 2])
            if passage and passage in texts[number] and passage + following in nearby:
                return number
    return at


def _section_around(lines: Sequence[Line], target: int) -> range:
    """With its subsections. Terms that follow each other directly share one definition."""
    start = next((n for n in range(target, -1, -1) if lines[n].level), 0)
    level = lines[start].level
    body = start + 1
    while level >= TERM_LEVEL and lines[start].text and body < len(lines):
        if lines[body].level != level or not lines[body].text:
            break
        body += 1
    ends = (n for n in range(body, len(lines)) if 0 < lines[n].level <= (level or lines[n].level))
    return range(start, next(ends, len(lines)))


def _page_with(pages: Sequence[str], lines: Sequence[Line]) -> int:
    """The page that has these lines, or else the first of them."""
    texts = [_letters(re.sub(r"\]\([^\s)]*\)", "", page)) for page in pages]
    for sought in ("".join(line.text for line in lines), lines[0].text):
        letters = _letters(sought)[:200]
        if found := [number for number, text in enumerate(texts, 1) if letters in text]:
            return found[0]
    return 1


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())
