"""Learns a site's template from a sample of its pages."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from crawler import KINDS, StoredPage, UnreadableError, to_html
from indexer.document import Field
from indexer.reading.html.layout import Layout, lay_out
from indexer.reading.html.lines import Line, Zone
from indexer.reading.settings import ReadingSettings
from indexer.reading.template.template import Template, key_of
from indexer.reading.titles import learn_site_names

_LEAST_PAGES = 3
_CONSTANT_SHARE = 0.8
_VERSION_OVERLAP = 0.8
_SHORTEST_CONSTANT_TEXT = 20
_LEAST_PAGES_OF_ONE_TITLE = 8


def learn_template(pages: Sequence[StoredPage], settings: ReadingSettings) -> Template:
    layouts = _layouts(sorted(pages, key=lambda page: page.id), settings)
    titles = [layout.metadata.title for layout in layouts]
    samples = [
        [line for line in layout.lines if line.text and line.zone not in (Zone.MENU, Zone.KEPT)]
        for layout in layouts
    ]
    common = _repeated_margins(samples) | _repeated_links(samples)
    if not _are_versions_of_one_page(titles):
        common |= _repeated_text(samples)
    template = Template(
        common_lines=common,
        constant_lines=common & _constant_lines(samples),
        site_names=learn_site_names(titles),
        stock_texts=_stock(titles) | _stock([layout.metadata.description for layout in layouts]),
    )
    return _without_idle_lines(template, samples)


def _layouts(pages: Iterable[StoredPage], settings: ReadingSettings) -> list[Layout]:
    layouts = []
    for page in pages:
        if KINDS.get(page.media_type) == "html":
            try:
                html = to_html(page.body, page.media_type, page.headers.get("content-type", ""))
            except UnreadableError:
                continue  # reported when the page itself is read
            layouts.append(lay_out(html, settings))
    return layouts


def _quorum(page_count: int) -> int:
    """How many pages make a line common: most of a small sample, a quarter of a large one."""
    return min(math.ceil(0.6 * page_count), max(10, page_count // 4))


def _on_at_least(least: float, pages: Iterable[Iterable[str]]) -> frozenset[str]:
    counts = Counter(text for texts in pages for text in set(texts))
    return frozenset(text for text, count in counts.items() if count >= least)


def _stock(texts: list[str]) -> frozenset[str]:
    least = max(_LEAST_PAGES, _CONSTANT_SHARE * len(texts))
    return _on_at_least(least, ([text] for text in texts if text))


def _repeated_margins(samples: list[list[Line]]) -> frozenset[str]:
    margins = ((key_of(line) for line in lines if line.zone is Zone.MARGIN) for lines in samples)
    return _on_at_least(max(2, _quorum(len(samples)) // 2), margins)


def _repeated_links(samples: list[list[Line]]) -> frozenset[str]:
    links = ((key_of(line) for line in lines if line.is_links) for lines in samples)
    return _on_at_least(max(_LEAST_PAGES, _quorum(len(samples))), links)


def _repeated_text(samples: list[list[Line]]) -> frozenset[str]:
    """The lines that many pages share, where versions of one page count once."""
    pages = [{key_of(line) for line in lines} for lines in samples]
    distinct = _without_versions(pages)
    repeated = _on_at_least(_LEAST_PAGES, pages)
    repeated &= _on_at_least(max(2, _quorum(len(distinct))), distinct)
    left_empty = sum(
        all(key_of(line) in repeated or line.is_links or line.is_heading for line in lines)
        for lines in samples
    )
    # If most pages say nothing else, this is what they are there to say.
    return repeated if 2 * left_empty <= len(samples) else frozenset()


def _without_versions(pages: list[set[str]]) -> list[set[str]]:
    everywhere = _on_at_least(len(pages), pages)
    distinct: list[set[str]] = []
    for page in pages:
        own = page - everywhere
        enough = _VERSION_OVERLAP * sum(map(len, own))
        if not any(own and sum(map(len, own & other)) >= enough for other in distinct):
            distinct.append(page)
    return distinct


def _are_versions_of_one_page(titles: list[str]) -> bool:
    """Whether a small site has one title throughout, but for its version numbers."""
    subjects = {re.sub(r"[\d.]+", "", title) for title in titles}
    is_numbered = len(set(titles)) > 1
    return len(subjects) == 1 and is_numbered and len(titles) < _LEAST_PAGES_OF_ONE_TITLE


def _constant_lines(samples: list[list[Line]]) -> frozenset[str]:
    """Links, sentences and main headings that nearly every page has. Labels are not among them."""

    def stands_alone(line: Line) -> bool:
        if line.field in (Field.BODY, Field.ABSTRACT):
            return line.is_links or len(line.text) >= _SHORTEST_CONSTANT_TEXT
        return line.field is Field.HEADING1

    pages = ((key_of(line) for line in lines if stands_alone(line)) for lines in samples)
    return _on_at_least(math.floor(_CONSTANT_SHARE * len(samples)), pages)


def _without_idle_lines(template: Template, samples: list[list[Line]]) -> Template:
    """Forget the common lines that mostly stand amid content, which also steadies the digest."""
    removed = ((key_of(line) for line in template.lines_in(lines)) for lines in samples)
    active = _on_at_least(max(2, _quorum(len(samples)) // 2), removed)
    return replace(template, common_lines=active, constant_lines=template.constant_lines & active)
