"""The judged sites and collections, each in a data folder that is kept between runs."""

import os
import shutil
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from benchmarks.sites import SHARED, docsite, nginx
from linkvane import Engine
from ranker import Searcher, read_qrels, read_queries
from ranker.evaluation.judgements import Judged, match_judgements
from ranker.evaluation.measures import Runner, per_query

SITES = ("python", "postgresql")
COLLECTIONS = ("cacm", "cranfield", "scifact", "aws-docs-small")
COLLECTIONS_FOLDER = SHARED / "data/collections"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "linkvane-quality"


@dataclass(frozen=True)
class DataSet:
    name: str
    asks_questions: bool = False
    """For a site: visitors' questions instead of the entries of its own index."""

    @property
    def label(self) -> str:
        return f"{self.name}, questions" if self.asks_questions else self.name

    @property
    def is_site(self) -> bool:
        return self.name in SITES

    @property
    def measure(self) -> str:
        return "RR@10" if self.is_site else "nDCG@10"

    @cached_property
    def folder(self) -> Path:
        """Holds the pages and their judged queries."""
        return docsite(self.name).parent if self.is_site else COLLECTIONS_FOLDER / self.name

    @property
    def pages(self) -> Path:
        return self.folder / ("site" if self.is_site else "corpus.jsonl")

    @cached_property
    def as_written(self) -> Judged:
        """The judgements with the names that the files give, which are the peers' ids too."""
        folder = SHARED / "data/questions" / self.name if self.asks_questions else self.folder
        queries = read_queries(folder / "queries.jsonl")
        qrels = read_qrels(folder / "qrels/test.tsv")
        return Judged({key: queries[key] for key in queries if key in qrels}, qrels, [], [])

    @cached_property
    def held_out(self) -> np.ndarray:
        """Which queries played no part in choosing the defaults."""
        return np.array([zlib.crc32(key.encode()) % 2 == 1 for key in self.as_written.queries])

    def forget_pages(self) -> None:
        """Delete the store and the index, but not the embeddings, which are kept by passage."""
        data = CACHE / self.name / "data"
        shutil.rmtree(data / "index", ignore_errors=True)
        for path in [*data.glob("store.sqlite*"), data / "stored"]:
            path.unlink(missing_ok=True)

    @cached_property
    def engine(self) -> Engine:
        """Pages are fetched once. The index is built by today's code on every run."""
        data = CACHE / self.name / "data"
        engine, stored = Engine(data, store=data), data / "stored"
        if not stored.exists():
            if self.is_site:
                with nginx(self.pages) as url:
                    engine.crawl(url)
            else:
                engine.import_paths(self.folder)
            stored.touch()
        engine.index()
        return engine

    @cached_property
    def searcher(self) -> Searcher:
        searcher = self.engine.open_searcher()
        searcher.warm_up()
        return searcher

    @cached_property
    def runner(self) -> Runner:
        written = self.as_written
        judged = match_judgements(self.searcher.index, written.queries, written.qrels)
        return Runner(self.searcher, judged)

    def values(self, model: str, **settings: object) -> np.ndarray:
        return self.runner.values(model, settings, self.measure)

    def score(
        self, rankings: dict[str, list[str]], judged: Judged, measure: str = ""
    ) -> np.ndarray:
        measure = measure or self.measure
        run = {key: [(page, 0.0) for page in pages] for key, pages in rankings.items()}
        return per_query(run, judged, [measure])[measure]
