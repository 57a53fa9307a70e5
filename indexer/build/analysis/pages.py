"""The task that reads a batch of stored pages and inverts it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from crawler import LinkvaneError, StoredPage, open_store
from indexer.build.analysis.addresses import site_of, url_words
from indexer.build.analysis.invert import invert
from indexer.build.analysis.layout import Layout, TokenSequence
from indexer.build.analysis.lexicon import Lexicon, borrow_lexicon
from indexer.build.hashing import hash_strings
from indexer.build.merge.duplicates import duplicate_keys
from indexer.build.ragged import number_hashes, starts_of, string_arrays
from indexer.build.settings import IndexSettings
from indexer.document import Document, Link, Section
from indexer.index.arrays import Arrays
from indexer.index.pages import NO_DATE, title_hash
from indexer.index.stored import compress_text
from indexer.reading.page import read_page
from indexer.reading.template.template import Template

LANGUAGE_SAMPLE = 2000  # characters


class PageOrder(NamedTuple):
    """What a worker must know of a page besides what the store holds."""

    template: Template
    path: str  # below the site's root


@dataclass(frozen=True)
class PageBatch:
    store_location: str = field(repr=False)
    settings: IndexSettings
    orders: dict[str, PageOrder]  # by page id


class AnalysedPages(NamedTuple):
    segment: Arrays
    ids: list[str]  # of the segment's pages
    unreadable: dict[str, str]


def analyse_pages(batch: PageBatch) -> AnalysedPages:
    with open_store(batch.store_location) as store:
        pages = sorted(store.pages(list(batch.orders)), key=lambda page: page.id)
    unreadable: dict[str, str] = {}
    # One kind of work at a time keeps its code and tables in the processor's cache.
    documents = list(_documents(pages, batch, unreadable))
    with borrow_lexicon(batch.settings.analyser) as lexicon:
        segment = _Segment(lexicon)
        for page, document in documents:
            segment.add(page, document, batch.orders[page.id].path)
        return AnalysedPages(segment.arrays(), segment.ids, unreadable)


def _documents(
    pages: Iterable[StoredPage], batch: PageBatch, unreadable: dict[str, str]
) -> Iterator[tuple[StoredPage, Document]]:
    for page in pages:
        try:
            document = read_page(page, batch.orders[page.id].template, batch.settings.reading)
        except LinkvaneError as error:
            unreadable[page.id] = str(error)
        except Exception as error:  # parsers fail in many ways, and one page must not stop all
            unreadable[page.id] = f"reading failed with {type(error).__name__}: {error}"
        else:
            document.sections = document.sections or [Section()]
            yield page, document


class _Segment:
    """Takes documents one by one, and keeps of each only what the index needs."""

    _STRINGS = ("pages.id", "pages.url", "pages.title", "language", "kind", "site", "source")

    def __init__(self, lexicon: Lexicon) -> None:
        self.ids: list[str] = []
        self._lexicon = lexicon
        self._sequence = TokenSequence(lexicon)
        self._strings: list[tuple[str, ...]] = []
        self._dates: list[int] = []
        self._title_hashes: list[int] = []
        self._stored: list[bytes] = []
        self._duplicate_keys: list[str] = []
        self._imported: list[bool] = []
        self._links: list[tuple[str, str, bool]] = []
        self._link_counts: list[int] = []

    def add(self, page: StoredPage, document: Document, path: str) -> None:
        language = self._lexicon.analyser.language_of(document.language, _sample(document))
        url, title, kind = document.url, document.title, document.kind
        self.ids.append(page.id)
        self._sequence.add(document, language, url_words(url, path, kind))
        own_url = "" if url == page.id else url
        self._strings.append((page.id, own_url, title, language, kind, site_of(url), page.source))
        self._dates.append(NO_DATE if document.date is None else document.date)
        self._title_hashes.append(title_hash(document.full_title))
        self._stored.append(compress_text(document.description, document.sections))
        self._duplicate_keys += duplicate_keys(document)
        self._imported.append(page.imported)
        links = _distinct_links(document.links, page.id)
        self._links += links
        self._link_counts.append(len(links))

    def arrays(self) -> Arrays:
        layout = Layout(self._sequence)
        arrays = {
            **layout.arrays,
            **invert(layout, self._lexicon),
            **self._link_arrays(),
            "pages.date": np.array(self._dates, np.int64),
            "pages.title_hash": np.array(self._title_hashes, np.uint32),
            "stored": np.frombuffer(b"".join(self._stored), np.uint8),
            "stored.starts": starts_of([len(text) for text in self._stored]),
            "duplicate_keys": hash_strings(self._duplicate_keys).reshape(-1, 2),
            "imported": np.array(self._imported, bool),
        }
        for column, name in enumerate(self._STRINGS):
            arrays |= string_arrays(name, [row[column] for row in self._strings])
        return arrays

    def _link_arrays(self) -> Arrays:
        """Targets are kept as hashes until all pages are known; each text is kept once."""
        texts = [text for _, text, _ in self._links]
        text_hashes = hash_strings(texts)
        _, examples = number_hashes(text_hashes)
        return {
            "found_links.starts": starts_of(self._link_counts),
            "found_links.target": hash_strings([target for target, _, _ in self._links]),
            "found_links.text": text_hashes,
            "found_links.in_content": np.array([link[2] for link in self._links], bool),
            "link_texts.hash": text_hashes[examples],
            **string_arrays("link_texts", [texts[link] for link in examples.tolist()]),
        }


def _distinct_links(links: list[Link], page_id: str) -> list[tuple[str, str, bool]]:
    """Links to other pages, with the one that best describes a target before the others."""
    found = dict.fromkeys(
        [(target, text, in_content) for target, _, text, in_content in links if target != page_id]
    )
    return sorted(found, key=lambda link: 2 * link[2] + bool(link[1]), reverse=True)


def _sample(document: Document) -> str:
    """The start of a page's text, from which its language is told."""
    pieces, length = [document.title, " "], 0
    for section in document.sections:
        for text in (section.heading, " ", *(run.text for run in section.runs), " "):
            pieces.append(text[:LANGUAGE_SAMPLE])
            length += len(text)
            if length >= LANGUAGE_SAMPLE:
                return "".join(pieces)
    return "".join(pieces)
