"""Merges the segments' postings, one range of terms at a time."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from crawler import Progress
from indexer.build.files.writer import ArrayWriter
from indexer.build.merge.parts import Part, release_all
from indexer.build.merge.term_range import TermRange, Unsorted, sort_range
from indexer.build.ragged import distinct, is_first, narrow, number_type, starts_of
from indexer.build.workers.workers import Workers
from indexer.index.postings import SLOTS
from indexer.index.strings import END, Strings

RANGE_SIZE = 1_000_000  # postings and positions in one task
_TERM_COST = 8  # a term takes about as much work as this many postings
_SAMPLES_PER_RANGE = 8
_TEXT_STARTS = ("text.starts", "gaps.starts")


class _Source:
    """One kind of postings, text or anchors, in all the segments that have it."""

    def __init__(self, name: str, parts: list[Part]) -> None:
        self.name = name
        self.parts = parts
        self.terms = [Strings(part.segment, "terms") for part in parts]
        self.counts, self._new_codes = self._merge_count_tables()

    def _merge_count_tables(self) -> tuple[np.ndarray, list[np.ndarray]]:
        """The distinct rows in use, sorted, and each segment's map from its codes to these."""
        tables = [part.segment[f"{self.name}.counts"] for part in self.parts]
        rows = np.concatenate(tables, dtype=np.int32)
        used = np.flatnonzero(np.concatenate([self._codes_in_use(part) for part in self.parts]))
        used = used[np.lexsort(rows[used].T)]
        is_new = is_first(*rows[used].T)
        codes = np.zeros(len(rows), number_type(int(is_new.sum())))
        codes[used] = np.cumsum(is_new) - 1
        return rows[used[is_new]], np.split(codes, starts_of([len(t) for t in tables])[1:-1])

    def _codes_in_use(self, part: Part) -> np.ndarray:
        kept = part.numbers >= 0
        in_use = np.full(len(part.segment[f"{self.name}.counts"]), kept.all())
        if not kept.all():
            pages, codes = part.segment[f"{self.name}.pages"], part.segment[f"{self.name}.codes"]
            for start in range(0, len(pages), RANGE_SIZE):
                piece = slice(start, start + RANGE_SIZE)
                in_use[codes[piece][kept[pages[piece]]]] = True
                part.release()
        return in_use

    def samples(self) -> Iterator[tuple[bytes, int]]:
        """Evenly spread terms of each segment, with the work from each up to the next."""
        step = max(RANGE_SIZE // (_SAMPLES_PER_RANGE * len(self.parts)), 1)
        for part, terms in zip(self.parts, self.terms, strict=True):
            work = part.segment[f"{self.name}.starts"] + _TERM_COST * np.arange(len(terms) + 1)
            if self.name == "text":
                work += part.segment["gaps.starts"]
            picked = distinct(np.searchsorted(work, np.arange(0, work[-1], step), "right") - 1)
            amounts = np.diff(work[picked], append=work[-1])
            yield from zip(map(terms.encoded, picked.tolist()), amounts.tolist(), strict=True)
            part.release()

    def between(self, low: bytes, high: bytes) -> Unsorted:
        pieces = [
            self._piece(part, codes, terms.count_below(low), terms.count_below(high))
            for part, codes, terms in zip(self.parts, self._new_codes, self.terms, strict=True)
        ]
        unsorted = Unsorted(*map(np.concatenate, zip(*pieces, strict=True)))
        release_all(self.parts)
        return unsorted

    def _piece(self, part: Part, new_codes: np.ndarray, first: int, stop: int) -> Unsorted:
        def rows(name: str, starts: str) -> np.ndarray:
            return part.segment[name][part.segment[starts][first] : part.segment[starts][stop]]

        name, starts = self.name, f"{self.name}.starts"
        codes = rows(f"{name}.codes", starts)
        has_gaps = name == "text"
        return Unsorted(
            terms=rows("terms", "terms.starts"),
            lengths=np.diff(part.segment[starts][first : stop + 1]),
            pages=part.numbers.take(rows(f"{name}.pages", starts)),
            codes=new_codes.take(codes),
            slots=_slots(part, codes, first, stop) if has_gaps else codes[:0],
            gaps=rows("gaps", "gaps.starts") if has_gaps else codes[:0],
        )


def _slots(part: Part, codes: np.ndarray, first: int, stop: int) -> np.ndarray:
    """The number of gaps of each posting of a range of terms."""
    starts, gap_starts = (part.segment[name][first : stop + 1] for name in _TEXT_STARTS)
    has_gaps = np.repeat(np.diff(gap_starts) > 0, np.diff(starts))
    return np.multiply(part.segment["text.counts"][:, SLOTS][codes], has_gaps, dtype=np.int32)


def merge_postings(
    text_parts: list[Part],
    anchor_parts: list[Part],
    page_count: int,
    index: ArrayWriter,
    workers: Workers,
    progress: Progress,
) -> None:
    text, anchors = _Source("text", text_parts), _Source("anchors", anchor_parts)
    index.add({"text.counts": narrow(text.counts), "anchors.counts": narrow(anchors.counts)})
    bounds = list(pairwise(_range_bounds([*text.samples(), *anchors.samples()])))
    tasks = (TermRange(text.between(*pair), anchors.between(*pair), page_count) for pair in bounds)
    hashes = []
    for done, merged in enumerate(workers.map(sort_range, tasks), 1):
        index.append_strings("terms", merged.terms)
        hashes.append(merged.hashes)
        for name, postings in ("text", merged.text), ("anchors", merged.anchors):
            index.append_rows(name, postings.lengths)
            index.add({f"{name}.pages": postings.pages, f"{name}.codes": postings.codes})
        index.append_rows("gaps", merged.text.gap_lengths)
        index.append("gaps", merged.text.gaps)
        progress("Merging", done, len(bounds))
    index.add_hash_table("terms", np.concatenate(hashes))
    for name in "terms", "text", "anchors", "gaps":
        index.narrow_starts(name)


def _range_bounds(samples: list[tuple[bytes, int]]) -> list[bytes]:
    """Terms that cut the dictionary into ranges of about equal work."""
    bounds, work = [b""], 0
    for term, amount in sorted(samples):
        if work >= RANGE_SIZE and term != bounds[-1]:
            bounds.append(term)
            work = 0
        work += amount
    return [*bounds, END]
