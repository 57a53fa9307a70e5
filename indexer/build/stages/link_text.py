"""Has the text of the links into each page analysed, unless those links are as they were."""

from collections.abc import Iterator

import numpy as np

from indexer.build.analysis.anchors import AnchorBatch, analyse_anchors
from indexer.build.files.spool import Spool
from indexer.build.hashing import hash_strings, scramble
from indexer.build.merge.graph import PageLinks
from indexer.build.merge.parts import Part
from indexer.build.ragged import row_ranges, starts_of
from indexer.build.stages.job import Job
from indexer.index.arrays import Arrays
from indexer.index.strings import Strings

BATCH_LINKS = 100_000


def read_link_text(links: PageLinks, ids: list[str], job: Job) -> list[Part]:
    keys = _inlink_keys(links, ids, job)
    job.notes.append("inlink_key", keys)
    earlier = job.previous.rows_with("inlink_key", keys)

    stale = np.flatnonzero(earlier[links.target] < 0)
    stale = np.sort(links.target[stale].astype(np.int64) << 32 | stale) & 0xFFFFFFFF
    inlinks = np.bincount(links.target[stale])
    targets = np.flatnonzero(inlinks).astype(np.int32)
    starts = starts_of(inlinks[targets])
    ranges = list(row_ranges(starts, BATCH_LINKS))

    def segments() -> Iterator[Arrays]:
        batches = (_batch(links, stale[starts[a] : starts[b]], job) for a, b in ranges)
        for done, segment in enumerate(job.workers.map(analyse_anchors, batches), 1):
            job.progress("Reading link text", done, len(ranges))
            yield segment

    spool = Spool(segments(), job.notes.folder)
    parts = [
        Part(segment, targets[first:stop], spool.release)
        for segment, (first, stop) in zip(spool.segments, ranges, strict=True)
    ]
    return parts + job.previous.as_parts(earlier)


def _inlink_keys(links: PageLinks, ids: list[str], job: Job) -> np.ndarray:
    """For each page, a hash of everything that the postings of its link text depend on."""
    pages = hash_strings(ids)
    languages = hash_strings(f"{job.settings} {name}" for name in job.index.facts["language"])
    keys = scramble(pages + languages[job.index.read("pages.language")])
    texts = job.notes.read("link_texts.hash")
    np.add.at(keys, links.target, scramble(pages[links.source] + 3 * texts[links.text]))
    return keys


def _batch(links: PageLinks, chosen: np.ndarray, job: Job) -> AnchorBatch:
    source, target, text = (column[chosen] for column in links)
    table = {name: job.index.read(name) for name in ("link_texts", "link_texts.starts")}
    texts, languages = Strings(table, "link_texts"), job.index.facts["language"]
    pairs = text.astype(np.int64) << 32 | job.index.read("pages.language")[target]
    distinct_pairs, label = np.unique(pairs, return_inverse=True)
    labels = [
        (texts.key(pair >> 32), languages[pair & 0xFFFFFFFF]) for pair in distinct_pairs.tolist()
    ]
    return AnchorBatch(job.settings.analyser, labels, target, source, label)
