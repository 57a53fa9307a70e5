"""Decides which pages and link texts must be inverted again, and hands them to the workers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from crawler import PageEntry, Progress, open_store
from indexer.building.inversion.link_text import LinkTextBatch, invert_link_text
from indexer.building.inversion.pages import (
    InvertedPages,
    PageBatch,
    PageContext,
    invert_pages,
    path_below_root,
    site_roots,
)
from indexer.building.merge.graph import PageLinks
from indexer.building.segments import PreviousGeneration, Segment, Spool
from indexer.building.workers import Result, Workers
from indexer.building.writer import ArrayWriter
from indexer.extraction.template import Template, learn_template, template_group, template_sample
from indexer.index.arrays import Arrays
from indexer.index.strings import Strings, hash_strings
from indexer.ragged import row_ranges, scramble, starts_of
from indexer.settings import IndexSettings, ReadingSettings

BATCH_BYTES = 8_000_000
PAGE_OVERHEAD = 2_000  # even an empty page is as much work as this many bytes
BATCH_LINKS = 100_000
_BATCHES_PER_WORKER = 4


@dataclass(frozen=True)
class Job:
    """What all the steps of one build share."""

    settings: IndexSettings
    previous: PreviousGeneration
    index: ArrayWriter  # the new generation
    cache: ArrayWriter  # arrays that only builds need: this one, and the next to skip pages
    workers: Workers
    progress: Progress

    def reporting(self, stage: str, results: Iterable[Result], total: int) -> Iterator[Result]:
        """Pass results on, and report each as one step of this stage."""
        self.progress(stage, 0, total)
        for done, result in enumerate(results, 1):
            self.progress(stage, done, total)
            yield result


@dataclass
class ReadPages:
    count: int
    segments: list[Segment]
    reused: int
    unreadable: dict[str, str]


def read_pages(entries: list[PageEntry], store_location: str, job: Job) -> ReadPages:
    """Invert the new and changed pages, and number all. `entries` are sorted by id."""
    work = np.array([entry.size + PAGE_OVERHEAD for entry in entries], np.int64)
    if not job.previous.arrays:
        job.workers.expect(int(work.sum()))
    contexts = _contexts(entries, store_location, job)
    keys = hash_strings(
        f"{entry.id} {entry.source} {entry.digest} {template.digest} {path}"
        for entry, (template, path) in zip(entries, contexts, strict=True)
    ) ^ hash_strings([repr(job.settings)])
    earlier = job.previous.rows_with("page_key", keys)
    stale = np.flatnonzero(earlier < 0)
    job.workers.expect(int(work[stale].sum()))

    reader = _Reader({entries[n].id: n for n in stale.tolist()}, job)
    batches = (
        PageBatch(store_location, job.settings, {entries[n].id: contexts[n] for n in stale[a:b]})
        for a, b in row_ranges(starts_of(work[stale]), _batch_size(work[stale], job))
    )
    spool = Spool(reader.read(batches), job.cache.folder)

    indexed = earlier >= 0
    indexed[np.concatenate(reader.entries_read)] = True
    numbers = (np.cumsum(indexed) - 1).astype(np.int32)
    job.cache.append("page_key", keys[indexed])
    segments = [
        Segment(arrays, numbers[read], spool.release)
        for arrays, read in zip(spool.arrays, reader.entries_read, strict=True)
    ]
    return ReadPages(
        count=int(indexed.sum()),
        segments=segments + job.previous.as_segments(earlier[indexed]),
        reused=len(entries) - len(stale),
        unreadable=reader.unreadable,
    )


class _Reader:
    """Runs the batches, and records which pages each segment turned out to hold."""

    def __init__(self, entry_numbers: dict[str, int], job: Job) -> None:
        self.entries_read: list[np.ndarray] = []
        self.unreadable: dict[str, str] = {}
        self._entry_numbers = entry_numbers
        self._job = job

    def read(self, batches: Iterable[PageBatch]) -> Iterator[Arrays]:
        done, total = 0, len(self._entry_numbers)
        self._job.progress("Reading pages", done, total)
        for segment, ids, unreadable in self._invert(batches):
            self.entries_read.append(np.fromiter(map(self._entry_numbers.get, ids), np.int64))
            self.unreadable |= unreadable
            done += len(ids) + len(unreadable)
            self._job.progress("Reading pages", done, total)
            yield segment

    def _invert(self, batches: Iterable[PageBatch]) -> Iterator[InvertedPages]:
        return self._job.workers.map(invert_pages, batches, on_crash=self._isolate)

    def _isolate(self, batch: PageBatch) -> Iterable[InvertedPages]:
        """Halve a batch that kills its worker, until only the page to blame is left out."""
        contexts = list(batch.contexts.items())
        if len(contexts) <= 1:
            nothing = invert_pages(replace(batch, contexts={}))
            cause = "the process that read it crashed or ran out of memory"
            return [nothing._replace(unreadable=dict.fromkeys(batch.contexts, cause))]
        halves = contexts[: len(contexts) // 2], contexts[len(contexts) // 2 :]
        return self._invert(replace(batch, contexts=dict(half)) for half in halves)


def _contexts(entries: list[PageEntry], store_location: str, job: Job) -> list[PageContext]:
    roots = site_roots(entry.url for entry in entries)
    templates = learn_templates(entries, store_location, job)
    return [
        PageContext(template, path_below_root(entry.url, roots))
        for entry, template in zip(entries, templates, strict=True)
    ]


def _batch_size(work: np.ndarray, job: Job) -> int:
    """Large batches repeat fewer terms, but every worker must stay busy until the end."""
    if job.workers.count == 1:
        return BATCH_BYTES
    share = int(work.sum()) // (_BATCHES_PER_WORKER * job.workers.count)
    return min(BATCH_BYTES, share + 1)


@dataclass(frozen=True)
class _Sample:
    store_location: str = field(repr=False)
    settings: ReadingSettings
    ids: list[str]


def learn_templates(entries: list[PageEntry], store_location: str, job: Job) -> list[Template]:
    """The template of each entry."""
    names = [template_group(entry) for entry in entries]
    groups = defaultdict(list)
    for name, entry in zip(names, entries, strict=True):
        groups[name].append(entry)
    samples = (
        _Sample(store_location, job.settings.reading, template_sample(members))
        for members in groups.values()
    )
    learnt = job.workers.map(_learn, samples, _learn_nothing)
    learnt = job.reporting("Learning templates", learnt, len(groups))
    templates = dict(zip(groups, learnt, strict=True))
    return [templates[name] for name in names]


def _learn(sample: _Sample) -> Template:
    with open_store(sample.store_location) as store:
        pages = sorted(store.pages(sample.ids), key=lambda page: page.id)
    return learn_template(pages, sample.settings)


def _learn_nothing(sample: _Sample) -> list[Template]:
    """Stands in when a sampled page crashes the parser. `_Reader` later names that page."""
    return [learn_template([], sample.settings)]


def read_link_text(links: PageLinks, ids: list[str], job: Job) -> list[Segment]:
    """Invert the text of the links into each page, unless those links are unchanged."""
    keys = _inlink_keys(links, ids, job)
    job.cache.append("inlink_key", keys)
    earlier = job.previous.rows_with("inlink_key", keys)

    stale = np.flatnonzero(earlier[links.target] < 0)
    stale = np.sort(links.target[stale].astype(np.int64) << 32 | stale) & 0xFFFFFFFF
    inlinks = np.bincount(links.target[stale])
    targets = np.flatnonzero(inlinks).astype(np.int32)
    starts = starts_of(inlinks[targets])
    ranges = list(row_ranges(starts, BATCH_LINKS))

    batches = (_batch(links, stale[starts[a] : starts[b]], job) for a, b in ranges)
    inverted = job.workers.map(invert_link_text, batches)
    spool = Spool(job.reporting("Reading link text", inverted, len(ranges)), job.cache.folder)
    segments = [
        Segment(arrays, targets[first:stop], spool.release)
        for arrays, (first, stop) in zip(spool.arrays, ranges, strict=True)
    ]
    return segments + job.previous.as_segments(earlier)


def _inlink_keys(links: PageLinks, ids: list[str], job: Job) -> np.ndarray:
    """For each page, a hash of everything that the postings of its link text depend on."""
    pages = hash_strings(ids)
    languages = hash_strings(f"{job.settings} {name}" for name in job.index.facts["language"])
    keys = scramble(pages + languages[job.index.read("pages.language")])
    texts = job.cache.read("link_texts.hash")
    np.add.at(keys, links.target, scramble(pages[links.source] + 3 * texts[links.text]))
    return keys


def _batch(links: PageLinks, chosen: np.ndarray, job: Job) -> LinkTextBatch:
    source, target, text = (column[chosen] for column in links)
    table = {name: job.index.read(name) for name in ("link_texts", "link_texts.starts")}
    texts, languages = Strings(table, "link_texts"), job.index.facts["language"]
    pairs = text.astype(np.int64) << 32 | job.index.read("pages.language")[target]
    distinct_pairs, numbers = np.unique(pairs, return_inverse=True)
    found = [(texts.key(n >> 32), languages[n & 0xFFFFFFFF]) for n in distinct_pairs.tolist()]
    return LinkTextBatch(job.settings.analyser, found, target, source, numbers)
