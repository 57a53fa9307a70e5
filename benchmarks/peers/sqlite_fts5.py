"""SQLite's FTS5, stemmed or not, with underscores kept or not, and with or without weights."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import astuple

from benchmarks.peers.corpus import DEPTH, Corpus, Queries, Rankings, words

TOKENIZERS = ("porter unicode61", "unicode61", "porter unicode61 tokenchars '_'")
WEIGHTS = ((1, 0, 1), (3, 1, 1), (10, 5, 1))  # title, headings, body
SEARCH = "SELECT id FROM pages WHERE pages MATCH ? ORDER BY bm25(pages, 0, ?, ?, ?) LIMIT ?"


def runs(corpus: Corpus, queries: Queries) -> Iterator[tuple[str, Rankings]]:
    for tokenizer in TOKENIZERS:
        with closing(sqlite3.connect(":memory:")) as database:
            database.execute(
                "CREATE VIRTUAL TABLE pages USING "
                f'fts5(id UNINDEXED, title, headings, body, tokenize="{tokenizer}")'
            )
            database.executemany("INSERT INTO pages VALUES (?,?,?,?)", map(astuple, corpus.pages))
            for weights in WEIGHTS:
                rankings = {key: _search(database, text, weights) for key, text in queries.items()}
                yield f"{tokenizer}, weights {weights}", rankings


def _search(database: sqlite3.Connection, text: str, weights: tuple[int, ...]) -> list[str]:
    alternatives = " OR ".join(f'"{word}"' for word in words(text)) or '""'
    return [page_id for (page_id,) in database.execute(SEARCH, (alternatives, *weights, DEPTH))]
