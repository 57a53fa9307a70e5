"""The task that inverts the text of the links into a batch of pages."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from indexer.analysis.analyser import AnalyserSettings
from indexer.analysis.terms import Layer
from indexer.building.inversion.lexicon import LINE_END, NUMBER_BYTES, borrow_lexicon, unpack
from indexer.index.arrays import Arrays
from indexer.ragged import distinct, is_first, narrow, row_numbers, spans, starts_of


@dataclass(frozen=True)
class AnchorBatch:
    """Links in order of target and then source."""

    settings: AnalyserSettings
    labels: list[tuple[str, str]]  # each distinct link text, with its target's language
    target: np.ndarray
    source: np.ndarray
    label: np.ndarray


def analyse_anchors(batch: AnchorBatch) -> Arrays:
    """A segment whose pages are the batch's targets, numbered from 0."""
    with borrow_lexicon(batch.settings) as lexicon:
        cut = lexicon.analyser.tokens
        labels = [
            [*map(lexicon.tokens_of(language).__getitem__, cut(text.replace(LINE_END, " ")))]
            for text, language in batch.labels
        ]
        stretches = [*chain.from_iterable(labels)]  # of text between spaces
        stretch_label = row_numbers([*map(len, labels)])
        token_stretch = row_numbers(np.fromiter(map(len, stretches), np.int64) // NUMBER_BYTES)
        tokens, token_label = unpack(b"".join(stretches)), stretch_label[token_stretch]
        with_words = distinct(token_stretch[lexicon.widths(tokens) > 0])
        is_alone = np.bincount(stretch_label[with_words], minlength=len(labels)) == 1
        found, vocabulary = lexicon.expand(tokens)

    terms = found.term
    kept = ~vocabulary.in_layer(Layer.STOP)[terms]
    label_lengths = np.bincount(token_label[found.token[kept]], minlength=len(labels))
    lengths = label_lengths[batch.label]
    link_terms = terms[kept][spans(starts_of(label_lengths)[batch.label], lengths)]

    new_pair = is_first(batch.target, batch.source)
    pair_page = (np.cumsum(is_first(batch.target)) - 1)[new_pair]
    link_keys = (np.cumsum(new_pair) - 1) << 1 | ~is_alone[batch.label]
    keys = np.sort(link_terms.astype(np.int64) << 32 | np.repeat(link_keys, lengths))
    # A linking page counts once for a term, and as "alone" if any of its links is.
    keys = keys[is_first(keys >> 1)]
    term, page, alone = keys >> 32, pair_page[(keys & 0xFFFFFFFF) >> 1], 1 - (keys & 1)
    return {**vocabulary.arrays, **_postings(term, page, alone, len(vocabulary))}


def _postings(term: np.ndarray, page: np.ndarray, alone: np.ndarray, term_count: int) -> Arrays:
    firsts = np.flatnonzero(is_first(term, page))
    rows, codes = np.unique(np.add.reduceat(1 << 32 | alone, firsts), return_inverse=True)
    return {
        "anchors.starts": np.searchsorted(term[firsts], np.arange(term_count + 1)),
        "anchors.pages": narrow(page[firsts]),
        "anchors.codes": narrow(codes),
        "anchors.counts": np.column_stack([rows >> 32, rows & 0xFFFFFFFF]).astype(np.int32),
    }
