"""Has the new and changed pages read, and numbers all pages."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from crawler import PageEntry
from indexer.build.analysis.addresses import path_below_root, site_roots
from indexer.build.analysis.pages import AnalysedPages, PageBatch, PageOrder, analyse_pages
from indexer.build.files.spool import Spool
from indexer.build.hashing import hash_strings
from indexer.build.merge.parts import Part
from indexer.build.ragged import row_ranges, starts_of
from indexer.build.stages.job import Job
from indexer.build.stages.templates import learn_templates
from indexer.index.arrays import Arrays

BATCH_BYTES = 8_000_000
PAGE_OVERHEAD = 2_000  # even an empty page is as much work as this many bytes
_BATCHES_PER_WORKER = 4


@dataclass
class ReadPages:
    ids: list[str]  # by page number
    parts: list[Part]
    reused: int
    unreadable: dict[str, str]


def read_pages(entries: list[PageEntry], store_location: str, job: Job) -> ReadPages:
    """`entries` are in the order of their ids."""
    work = np.array([entry.size + PAGE_OVERHEAD for entry in entries], np.int64)
    if not job.previous.segment:
        job.workers.expect(int(work.sum()))
    orders = _orders(entries, store_location, job)
    keys = hash_strings(
        f"{entry.id} {entry.source} {entry.digest} {template.digest} {path}"
        for entry, (template, path) in zip(entries, orders, strict=True)
    ) ^ hash_strings([repr(job.settings)])
    earlier = job.previous.rows_with("page_key", keys)
    stale = np.flatnonzero(earlier < 0)
    job.workers.expect(int(work[stale].sum()))

    reader = _Reader({entries[n].id: n for n in stale.tolist()}, job)
    batches = (
        PageBatch(store_location, job.settings, {entries[n].id: orders[n] for n in stale[a:b]})
        for a, b in row_ranges(starts_of(work[stale]), _batch_size(work[stale], job))
    )
    spool = Spool(reader.segments(batches), job.notes.folder)

    indexed = earlier >= 0
    indexed[np.concatenate(reader.entries_read)] = True
    numbers = (np.cumsum(indexed) - 1).astype(np.int32)
    job.notes.append("page_key", keys[indexed])
    parts = [
        Part(segment, numbers[read], spool.release)
        for segment, read in zip(spool.segments, reader.entries_read, strict=True)
    ]
    return ReadPages(
        ids=[entry.id for entry in compress(entries, indexed)],
        parts=parts + job.previous.as_parts(earlier[indexed]),
        reused=len(entries) - len(stale),
        unreadable=reader.unreadable,
    )


class _Reader:
    """Runs the batches, and notes which pages each segment turned out to hold."""

    def __init__(self, entry_numbers: dict[str, int], job: Job) -> None:
        self.entries_read: list[np.ndarray] = []
        self.unreadable: dict[str, str] = {}
        self._entry_numbers = entry_numbers
        self._job = job

    def segments(self, batches: Iterable[PageBatch]) -> Iterator[Arrays]:
        done, total = 0, len(self._entry_numbers)
        self._job.progress("Reading pages", done, total)
        for segment, ids, unreadable in self._analyse(batches):
            self.entries_read.append(np.fromiter(map(self._entry_numbers.get, ids), np.int64))
            self.unreadable |= unreadable
            done += len(ids) + len(unreadable)
            self._job.progress("Reading pages", done, total)
            yield segment

    def _analyse(self, batches: Iterable[PageBatch]) -> Iterator[AnalysedPages]:
        return self._job.workers.map(analyse_pages, batches, on_crash=self._isolate)

    def _isolate(self, batch: PageBatch) -> Iterable[AnalysedPages]:
        """Halve a batch that kills its worker, until only the page to blame is left out."""
        orders = list(batch.orders.items())
        if len(orders) <= 1:
            nothing = analyse_pages(replace(batch, orders={}))
            cause = "the process that read it crashed or ran out of memory"
            return [nothing._replace(unreadable=dict.fromkeys(batch.orders, cause))]
        halves = orders[: len(orders) // 2], orders[len(orders) // 2 :]
        return self._analyse(replace(batch, orders=dict(half)) for half in halves)


def _orders(entries: list[PageEntry], store_location: str, job: Job) -> list[PageOrder]:
    roots = site_roots(entry.url for entry in entries)
    templates = learn_templates(entries, store_location, job)
    return [
        PageOrder(template, path_below_root(entry.url, roots))
        for entry, template in zip(entries, templates, strict=True)
    ]


def _batch_size(work: np.ndarray, job: Job) -> int:
    """Large batches repeat fewer terms, but every worker must stay busy until the end."""
    if job.workers.count == 1:
        return BATCH_BYTES
    share = int(work.sum()) // (_BATCHES_PER_WORKER * job.workers.count)
    return min(BATCH_BYTES, share + 1)
