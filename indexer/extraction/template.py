"""A site's template: the text that its pages share, learnt from a sample and left out of each."""

import heapq
import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from hashlib import blake2b
from itertools import groupby

from crawler import KINDS, PageEntry, StoredPage, UnreadableError, to_html
from indexer.document import Field
from indexer.extraction.html.layout import Layout, lay_out
from indexer.extraction.html.lines import Line, Zone
from indexer.extraction.titles import learn_site_names
from indexer.settings import ReadingSettings

SAMPLE_SIZE = 64
_MAX_SAMPLED_PAGE_BYTES = 2**20

_LANGUAGES = (
    "ar|bg|bn|ca|cs|da|de|el|en|es|et|eu|fa|fi|fr|he|hi|hr|hu|id|it|ja|ko|lt|lv|ms|nb|nl|no|pl|pt"
    "|ro|ru|sk|sl|sr|sv|ta|th|tr|uk|vi|zh"
)
_SITE = re.compile(
    rf"https?://[^/]+(?:(?:/[^/?]+){{0,3}}?/(?:{_LANGUAGES})(?:[-_][a-z]{{2,4}})?(?=/))?",
    re.IGNORECASE,
)

_MIN_PAGES = 3
_CONSTANT_SHARE = 0.8
_VERSION_OVERLAP = 0.8
_MIN_CONSTANT_LENGTH = 20
_MIN_PAGES_OF_ONE_TITLE = 8


def key_of(line: Line) -> str:
    """A line's text and kind, so that a heading differs from a menu link with the same words."""
    return (">" if line.links else " " if line.anchor is None else "#") + line.text


@dataclass(frozen=True)
class Template:
    """The empty template, `Template()`, takes nothing out."""

    common_lines: frozenset[str] = frozenset()  # left out at the top or bottom of a page
    constant_lines: frozenset[str] = frozenset()  # the common lines that are left out anywhere
    site_names: frozenset[str] = frozenset()  # what titles begin or end with
    stock_texts: frozenset[str] = frozenset()  # shared titles, descriptions and keywords

    @cached_property
    def digest(self) -> str:
        content = json.dumps([sorted(texts) for texts in astuple(self)])
        return blake2b(content.encode(), digest_size=16).hexdigest()

    def lines_in(self, lines: Sequence[Line]) -> Iterator[Line]:
        """The lines, among a page's lines outside its menus, that belong to the template.

        A common line amid content, such as "Returns" or "Examples", is part of that content.
        """
        common = self.common_lines
        shown = [line for line in lines if line.text] if common else []
        for is_common, group in groupby(shown, lambda line: key_of(line) in common):
            if not is_common:
                continue
            run = list(group)
            if run[0] is shown[0] or run[-1] is shown[-1] or any(map(self._is_fixed, run)):
                while run and run[-1] is not shown[-1] and self._heads_content(run[-1]):
                    run.pop()
                yield from run

    def _is_fixed(self, line: Line) -> bool:
        return line.zone is Zone.MARGIN or key_of(line) in self.constant_lines

    def _heads_content(self, line: Line) -> bool:
        is_label = line.field is not Field.BODY and line.field is not Field.ABSTRACT
        return is_label and not self._is_fixed(line) and line.text not in self.site_names


def template_group(entry: PageEntry) -> str:
    """The page's origin, down to its language folder if it has one: menus are translated too."""
    site = _SITE.match(entry.url)
    return site[0] if site else entry.source


def template_sample(entries: Iterable[PageEntry]) -> list[str]:
    """The ids with the lowest hashes, so that a page coming or going changes at most one."""
    ids = (entry.id for entry in entries if entry.size <= _MAX_SAMPLED_PAGE_BYTES)
    return heapq.nsmallest(SAMPLE_SIZE, ids, key=_hash)


def _hash(page_id: str) -> bytes:
    return blake2b(page_id.encode(), digest_size=8).digest()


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
    site_names = learn_site_names(titles)
    template = Template(
        common_lines=common,
        constant_lines=common & _constant_lines(samples, site_names),
        site_names=site_names,
        stock_texts=_shared_texts(titles)
        | _shared_texts([layout.metadata.description for layout in layouts])
        | _shared_texts([layout.metadata.keywords for layout in layouts]),
    )
    return _without_unused_lines(template, samples)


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


def _min_common_pages(page_count: int) -> int:
    """How many pages make a line common: most of a small sample, a quarter of a large one."""
    return min(math.ceil(0.6 * page_count), max(10, page_count // 4))


def _on_at_least(least: float, pages: Iterable[Iterable[str]]) -> frozenset[str]:
    counts = Counter(text for texts in pages for text in set(texts))
    return frozenset(text for text, count in counts.items() if count >= least)


def _shared_texts(texts: list[str]) -> frozenset[str]:
    least = max(_MIN_PAGES, _CONSTANT_SHARE * len(texts))
    return _on_at_least(least, ([text] for text in texts if text))


def _repeated_margins(samples: list[list[Line]]) -> frozenset[str]:
    margins = ((key_of(line) for line in lines if line.zone is Zone.MARGIN) for lines in samples)
    return _on_at_least(max(2, _min_common_pages(len(samples)) // 2), margins)


def _repeated_links(samples: list[list[Line]]) -> frozenset[str]:
    links = ((key_of(line) for line in lines if line.is_links) for lines in samples)
    return _on_at_least(max(_MIN_PAGES, _min_common_pages(len(samples))), links)


def _repeated_text(samples: list[list[Line]]) -> frozenset[str]:
    """The lines that many pages share, where versions of one page count once."""
    pages = [{key_of(line) for line in lines} for lines in samples]
    distinct = _without_versions(pages)
    repeated = _on_at_least(_MIN_PAGES, pages)
    repeated &= _on_at_least(max(2, _min_common_pages(len(distinct))), distinct)
    left_empty = sum(
        all(key_of(line) in repeated or line.is_links or line.is_heading for line in lines)
        for lines in samples
    )
    # If most pages would be left empty, the repeated text is their content.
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
    return len(subjects) == 1 and is_numbered and len(titles) < _MIN_PAGES_OF_ONE_TITLE


def _constant_lines(samples: list[list[Line]], site_names: frozenset[str]) -> frozenset[str]:
    """Links, sentences and main headings that nearly every page has. Labels are not among them."""

    names = tuple(site_names)  # as in "From Our Wiki", below each title

    def stands_alone(line: Line) -> bool:
        if line.field in (Field.BODY, Field.ABSTRACT):
            is_long = len(line.text) >= _MIN_CONSTANT_LENGTH
            return is_long or line.is_links or line.text.endswith(names)
        return line.field is Field.HEADING1

    pages = ((key_of(line) for line in lines if stands_alone(line)) for lines in samples)
    return _on_at_least(math.floor(_CONSTANT_SHARE * len(samples)), pages)


def _without_unused_lines(template: Template, samples: list[list[Line]]) -> Template:
    """Drop common lines that are rarely left out, so that they cannot change the digest."""
    removed = ((key_of(line) for line in template.lines_in(lines)) for lines in samples)
    active = _on_at_least(max(2, _min_common_pages(len(samples)) // 2), removed)
    return replace(template, common_lines=active, constant_lines=template.constant_lines & active)
