"""The task that reads a batch of stored pages and inverts it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from os.path import commonprefix
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from crawler import EXTENSIONS, LinkvaneError, StoredPage, open_store
from indexer.analysis.languages import SAMPLE_LENGTH
from indexer.building.duplicates import duplicate_keys
from indexer.building.inversion.lexicon import Lexicon, borrow_lexicon
from indexer.building.inversion.positions import TokenSequence, TokenTable
from indexer.building.inversion.postings import invert
from indexer.document import Document, Link, Section
from indexer.extraction.page import read_page
from indexer.extraction.template import Template
from indexer.index.arrays import Arrays
from indexer.index.fragments import named_fragments
from indexer.index.pages import NO_DATE, title_hash
from indexer.index.stored import compress_text
from indexer.index.strings import hash_strings, string_arrays
from indexer.ragged import number_hashes, starts_of
from indexer.settings import IndexSettings

_STRING_ARRAYS = (
    "pages.id",
    "pages.url",
    "pages.title",
    "language",
    "kind",
    "site",
    "source",
    "role",
    "guesses",
)

_ADDRESS = re.compile(
    r"(?P<origin>(?:https?|file)://(?:[^/?#]*@)?(?P<site>[^/?#]*))?(?P<path>[^?#]*)"
)
_ENDINGS = (*EXTENSIONS, ".php", ".asp", ".aspx", ".jsp", ".cfm", ".cgi")
_FILE_ENDING = re.compile(
    rf"(?:(?:^|/)index)?(?:{'|'.join(map(re.escape, _ENDINGS))})$", re.IGNORECASE
)


class PageContext(NamedTuple):
    """What a worker must know of a page besides what the store holds."""

    template: Template
    path: str  # below the site's root


@dataclass(frozen=True)
class PageBatch:
    store_location: str = field(repr=False)
    settings: IndexSettings
    contexts: dict[str, PageContext]  # by page id


class InvertedPages(NamedTuple):
    arrays: Arrays
    ids: list[str]  # of the segment's pages
    unreadable: dict[str, str]


def invert_pages(batch: PageBatch) -> InvertedPages:
    with open_store(batch.store_location) as store:
        pages = sorted(store.pages(list(batch.contexts)), key=lambda page: page.id)
    unreadable: dict[str, str] = {}
    # One kind of work at a time keeps its code and tables in the processor's cache.
    documents = list(_documents(pages, batch, unreadable))
    with borrow_lexicon(batch.settings.analyser) as lexicon:
        segment = _SegmentWriter(lexicon)
        for page, document in documents:
            segment.add(page, document, batch.contexts[page.id].path)
        return InvertedPages(segment.arrays(), segment.ids, unreadable)


def _documents(
    pages: Iterable[StoredPage], batch: PageBatch, unreadable: dict[str, str]
) -> Iterator[tuple[StoredPage, Document]]:
    for page in pages:
        try:
            document = read_page(page, batch.contexts[page.id].template, batch.settings.reading)
        except LinkvaneError as error:
            unreadable[page.id] = str(error)
        except Exception as error:  # parsers fail in many ways, and one page must not stop all
            unreadable[page.id] = f"reading failed with {type(error).__name__}: {error}"
        else:
            document.sections = document.sections or [Section()]
            yield page, document


class _SegmentWriter:
    """Takes documents one by one, and keeps of each only what the index needs."""

    def __init__(self, lexicon: Lexicon) -> None:
        self.ids: list[str] = []
        self._lexicon = lexicon
        self._sequence = TokenSequence(lexicon)
        self._strings: dict[str, list[str]] = {name: [] for name in _STRING_ARRAYS}
        self._dates: list[int] = []
        self._title_hashes: list[int] = []
        self._stored: list[bytes] = []
        self._duplicate_keys: list[str] = []
        self._imported: list[bool] = []
        self._links: list[Link] = []
        self._link_counts: list[int] = []
        self._fragments: list[list[tuple[str, int]]] = []

    def add(self, page: StoredPage, document: Document, path: str) -> None:
        language = self._lexicon.analyser.language_of(document.language, _sample(document))
        url, title, kind = document.url, document.title, document.kind
        self.ids.append(page.id)
        self._sequence.add(document, language, url_words(url, path, kind))
        own_url = "" if url == page.id else url
        strings: tuple[str, ...] = (
            page.id,
            own_url,
            title,
            language,
            kind,
            _split(url).site,
            page.source,
        )
        strings += document.role, "\n".join(document.guesses)
        for name, string in zip(_STRING_ARRAYS, strings, strict=True):
            self._strings[name].append(string)
        self._dates.append(NO_DATE if document.date is None else document.date)
        self._title_hashes.append(title_hash(document.full_title))
        self._stored.append(compress_text(document.description, document.sections))
        self._duplicate_keys += duplicate_keys(document)
        self._imported.append(page.imported)
        links = _distinct_links(document.links, page.id)
        self._links += links
        self._link_counts.append(len(links))
        self._fragments.append(named_fragments(document.links))

    def arrays(self) -> Arrays:
        table = TokenTable(self._sequence)
        arrays = {
            **table.arrays,
            **invert(table, self._lexicon),
            **self._link_arrays(),
            "pages.date": np.array(self._dates, np.int64),
            "pages.title_hash": np.array(self._title_hashes, np.uint32),
            "stored": np.frombuffer(b"".join(self._stored), np.uint8),
            "stored.starts": starts_of([len(text) for text in self._stored]),
            "duplicate_keys": hash_strings(self._duplicate_keys).reshape(-1, 3),
            "imported": np.array(self._imported, bool),
        }
        for name, strings in self._strings.items():
            arrays |= string_arrays(name, strings)
        return arrays

    def _link_arrays(self) -> Arrays:
        """Targets are kept as hashes until all pages are known; each text is kept once."""
        texts = [link.text for link in self._links]
        text_hashes = hash_strings(texts)
        _, examples = number_hashes(text_hashes)
        fragments = [fragment for of_page in self._fragments for fragment in of_page]
        return {
            "found_fragments.starts": starts_of([*map(len, self._fragments)]),
            "found_fragments.target": hash_strings([target for target, _ in fragments]),
            "found_fragments.hashes": np.array([hashes for _, hashes in fragments], np.uint64),
            "found_links.starts": starts_of(self._link_counts),
            "found_links.target": hash_strings([link.target for link in self._links]),
            "found_links.text": text_hashes,
            "found_links.in_content": np.array([link.in_content for link in self._links], bool),
            "link_texts.hash": text_hashes[examples],
            **string_arrays("link_texts", [texts[link] for link in examples.tolist()]),
        }


def _distinct_links(links: list[Link], page_id: str) -> list[Link]:
    """Links to other pages, fragments aside. Those in content, then those with text, come first."""
    found = {(link.target, link.text, link.in_content): link for link in links}
    outgoing = [link for link in found.values() if link.target != page_id]
    return sorted(outgoing, key=lambda link: 2 * link.in_content + bool(link.text), reverse=True)


def _sample(document: Document) -> str:
    """The start of a page's text, from which its language is detected."""
    pieces, length = [document.title, " "], 0
    for section in document.sections:
        for text in (section.heading, " ", *(run.text for run in section.runs), " "):
            pieces.append(text[:SAMPLE_LENGTH])
            length += len(text)
            if length >= SAMPLE_LENGTH:
                return "".join(pieces)
    return "".join(pieces)


class _Address(NamedTuple):
    origin: str
    site: str  # the host and port; empty for a page that is not on the web
    path: str


def _split(url: str) -> _Address:
    match = _ADDRESS.match(url)
    assert match, "every part of the pattern is optional"
    return _Address(*match.groups(""))


def site_roots(urls: Iterable[str]) -> dict[str, str]:
    """For each origin, the deepest folder that holds all its pages.

    The root does not depend on how the pages came, so a crawl and its export have the same terms.
    """
    paths = defaultdict(list)
    for origin, _, path in map(_split, urls):
        paths[origin].append(path)
    prefixes = {origin: commonprefix(found) for origin, found in paths.items()}  # noqa: RUF071
    return {origin: prefix[: prefix.rfind("/") + 1] for origin, prefix in prefixes.items()}


def path_below_root(url: str, roots: dict[str, str]) -> str:
    origin, _, path = _split(url)
    return path.removeprefix(roots[origin])


def url_words(url: str, path: str, kind: str) -> str:
    """The words of a page's path below its root. A record's id is no address, and has none."""
    if kind == "record" and not _split(url).site:
        return ""
    return _FILE_ENDING.sub("", unquote(path)).replace("/", " ")
