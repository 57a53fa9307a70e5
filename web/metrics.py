"""Prometheus metrics, summed over the server's processes."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import Response, g, request
from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest, values
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from web.jobs import Jobs
from web.live_index import LiveIndex

_SECONDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5)
_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"


@contextmanager
def shared_between_processes(folder: Path) -> Iterator[None]:
    """Metrics that are created meanwhile count in files, one for each process."""
    os.environ[_FOLDER_VARIABLE] = str(folder)
    values.ValueClass = values.get_value_class()  # type: ignore[no-untyped-call]
    try:
        yield
    finally:
        del os.environ[_FOLDER_VARIABLE]
        values.ValueClass = values.get_value_class()  # type: ignore[no-untyped-call]


class Metrics(Collector):
    def __init__(self, index: LiveIndex, jobs: Jobs | None) -> None:
        self._index = index
        self._jobs = jobs
        self._registry = CollectorRegistry()
        shared = _FOLDER_VARIABLE in os.environ
        if shared:
            MultiProcessCollector(self._registry)  # type: ignore[no-untyped-call]
        own = None if shared else self._registry
        self._requests = Counter(
            "linkvane_requests", "Requests answered", ["route", "status"], registry=own
        )
        self._seconds = Histogram(
            "linkvane_request_seconds", "Time to answer", ["route"], buckets=_SECONDS, registry=own
        )
        self._searches = Counter(
            "linkvane_searches", "Searches, by whether they found a page", ["found"], registry=own
        )
        self._registry.register(self)

    def start_request(self) -> None:
        g.started = time.perf_counter()

    def finish_request(self, response: Response) -> Response:
        route = request.url_rule.rule if request.url_rule else "unknown"
        self._requests.labels(route, response.status_code).inc()
        self._seconds.labels(route).observe(time.perf_counter() - g.started)
        return response

    def count_search(self, *, found: bool) -> None:
        self._searches.labels("yes" if found else "no").inc()

    def collect(self) -> Iterator[Metric]:
        searcher = self._index.searcher()
        pages = searcher.index.page_count if searcher else 0
        yield GaugeMetricFamily("linkvane_index_pages", "Pages in the index being served", pages)
        if searcher:
            yield GaugeMetricFamily(
                "linkvane_index_built_seconds", "When that index was built", searcher.index.built
            )
        if job := self._jobs and self._jobs.latest():
            state = GaugeMetricFamily("linkvane_job", "The latest crawl job", labels=["state"])
            for name in ("waiting", "running", "done", "failed"):
                state.add_metric([name], job.state == name)
            yield state

    def exposition(self) -> bytes:
        return generate_latest(self._registry)
