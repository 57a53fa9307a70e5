"""bm25s set up as Lucene's English BM25: an independent score to check our measures against."""

from pathlib import Path

import bm25s
import Stemmer

from benchmarks.peers.corpus import Corpus, Queries, Rankings

DEPTH = 1000


def lucene_rankings(source: Path, queries: Queries, k1: float, b: float) -> Rankings:
    pages = Corpus(source, scratch=Path()).pages
    scorer = bm25s.BM25(k1=k1, b=b, method="lucene")
    scorer.index(_terms([f"{page.title} {page.body}" for page in pages]), show_progress=False)
    found = scorer.retrieve(_terms(list(queries.values())), k=DEPTH, show_progress=False)
    return {
        key: [pages[number].id for number in numbers[scores > 0]]
        for key, numbers, scores in zip(queries, *found, strict=True)
    }


def _terms(texts: list[str]) -> list[list[str]]:
    stemmer = Stemmer.Stemmer("porter")
    return bm25s.tokenize(
        texts, token_pattern=r"\w+", stemmer=stemmer, return_ids=False, show_progress=False
    )
