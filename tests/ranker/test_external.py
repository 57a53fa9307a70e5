"""idf=external, with counts from a file, a sample index and real OpenSearch servers."""

import math
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from crawler import LinkvaneError, UsageError
from ranker import Searcher
from ranker.vectors.external import HitCount, engine_share, estimated_df
from tests.support.ranking import assert_explained, order, record_searcher, scores

TEXTS = {"a": "otter", "b": "heron", "c": "heron reed"}
BARE = {"idf": "external", "query": "binary", "similarity": "inner"}


def test_the_worked_example():
    shares = [engine_share(size, 1387) for size in (550, 625, 1000, 500, 350)]
    assert shares == pytest.approx([0.397, 0.451, 0.721, 0.360, 0.252], abs=5e-4)


def test_df_is_the_median_of_the_scaled_counts():
    assert estimated_df([HitCount(10, 500), HitCount(10, 250), HitCount(900, 1000)], 1000) == 40
    assert estimated_df([HitCount(0, 500)], 1000) == 1


@pytest.mark.parametrize(
    "table",
    [
        "engine,size,term,count\nx,500000,otters,250000\nx,500000,heron,5\n",
        "\ufeffEngine;Size;Term;Count\r\n\r\nx;500.000;Otter;250 000\r\nx;5,0E+05;heron;5\r\n",
    ],
)
def test_counts_from_a_file(tmp_path, table):
    (tmp_path / "counts.csv").write_text(table)
    searcher = record_searcher(tmp_path, TEXTS)
    settings = BARE | {"external_counts": tmp_path / "counts.csv", "external_size": 1e6}
    assert order(searcher.search("otter heron", "classic"))[0] == "a"
    found = searcher.search("otter heron", "classic", settings=settings)
    rare = math.log(1e6 / 10)
    assert scores(found) == pytest.approx({"b": rare, "c": rare, "a": math.log(2)})
    cosines = searcher.search("heron", "classic", settings=settings | {"similarity": "cosine"})
    assert scores(cosines) == pytest.approx({"b": 1, "c": rare / math.hypot(rare, math.log(3))})
    assert_explained(cosines)


def test_a_count_that_is_no_number_is_named(tmp_path):
    (tmp_path / "counts.csv").write_text("engine,size,term,count\nx,100,otter,many\n")
    settings = BARE | {"external_counts": tmp_path / "counts.csv"}
    with pytest.raises(LinkvaneError, match="'many' is not a whole number"):
        record_searcher(tmp_path, TEXTS).search("otter", settings=settings)


def test_counts_from_a_sample_index(tmp_path):
    record_searcher(tmp_path / "web", {f"p{n}": "otter" if n else "heron" for n in range(10)})
    settings = BARE | {"external_index": tmp_path / "web"}
    found = record_searcher(tmp_path / "own", TEXTS).search(
        "otter heron", "classic", settings=settings
    )
    assert scores(found) == pytest.approx(
        {"b": math.log(10), "c": math.log(10), "a": math.log(10 / 9)}
    )


class Engines(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        url = urlsplit(self.path)
        hits = {"otter": 400, "heron": 4}[parse_qs(url.query)["q"][0]]
        body = {
            "/atom": f"<feed><os:totalResults>{hits}</os:totalResults></feed>",
            "/html": f'<meta name="totalResults" content="{hits // 2}">',
            "/json": f'{{"totalResults": "{hits * 50}"}}',
        }.get(url.path, "nothing")
        self.send_response(500 if url.path == "/broken" else 200)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def engines():
    with HTTPServer(("127.0.0.1", 0), Engines) as server:
        server.asked = []
        server.template = f"http://127.0.0.1:{server.server_port}/%s?q={{searchTerms}}&n={{count?}}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_counts_from_opensearch_endpoints_are_asked_once(tmp_path, engines):
    sizes = {"atom": 1000, "html": 500, "json": 1000}
    urls = [f"{size}={engines.template % path}" for path, size in sizes.items()]
    settings = BARE | {"external_engines": urls, "external_size": 2000}
    first = record_searcher(tmp_path, TEXTS)
    for searcher in (first, Searcher(first.index, cache=tmp_path / "cache")):
        found = scores(searcher.search("otter heron", "classic", settings=settings))
        assert (found["a"], found["b"]) == pytest.approx((math.log(2.5), math.log(250)))
    assert len(engines.asked) == 6


@pytest.mark.parametrize(("path", "message"), [("broken", "500"), ("plain", "no totalResults")])
def test_an_endpoint_that_fails_is_named(tmp_path, engines, path, message):
    settings = BARE | {"external_engines": f"10={engines.template % path}"}
    with pytest.raises(LinkvaneError, match=message):
        record_searcher(tmp_path, TEXTS).search("otter", settings=settings)


def test_an_endpoint_needs_its_size(tmp_path, engines):
    settings = BARE | {"external_engines": engines.template % "atom"}
    with pytest.raises(UsageError, match="SIZE=URL"):
        record_searcher(tmp_path, TEXTS).search("otter", settings=settings)
