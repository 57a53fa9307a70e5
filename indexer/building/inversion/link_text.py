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
class LinkTextBatch:
    """Links in order of target and then source."""

    settings: AnalyserSettings
    texts: list[tuple[str, str]]  # each distinct link text, with its target's language
    target: np.ndarray
    source: np.ndarray
    text: np.ndarray  # indexes into `texts`


def invert_link_text(batch: LinkTextBatch) -> Arrays:
    """A segment whose pages are the batch's targets, numbered from 0."""
    with borrow_lexicon(batch.settings) as lexicon:
        cut = lexicon.analyser.tokens
        texts = [
            [*map(lexicon.tokens_of(language).__getitem__, cut(text.replace(LINE_END, " ")))]
            for text, language in batch.texts
        ]
        packed = [*chain.from_iterable(texts)]  # for each token, the numbers of its names
        token_text = row_numbers([*map(len, texts)])
        number_token = row_numbers(np.fromiter(map(len, packed), np.int64) // NUMBER_BYTES)
        numbers, number_text = unpack(b"".join(packed)), token_text[number_token]
        with_words = distinct(number_token[lexicon.widths(numbers) > 0])
        is_alone = np.bincount(token_text[with_words], minlength=len(texts)) == 1
        found, vocabulary = lexicon.expand(numbers)

    terms = found.term
    kept = ~vocabulary.in_layer(Layer.STOP)[terms]
    text_lengths = np.bincount(number_text[found.token[kept]], minlength=len(texts))
    lengths = text_lengths[batch.text]
    link_terms = terms[kept][spans(starts_of(text_lengths)[batch.text], lengths)]

    new_pair = is_first(batch.target, batch.source)
    pair_page = (np.cumsum(is_first(batch.target)) - 1)[new_pair]
    link_keys = (np.cumsum(new_pair) - 1) << 1 | ~is_alone[batch.text]
    keys = np.sort(link_terms.astype(np.int64) << 32 | np.repeat(link_keys, lengths))
    # A linking page counts once for a term. It is "alone" if one of its links has no other word.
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
