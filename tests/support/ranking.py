"""Searchers over small corpora, and checks that several ranking tests share."""

import math

import pytest

from ranker import Searcher, derive_arrays
from tests.support.corpus import SOURCE, index_of

ARITHMETIC = {
    "sum": sum,
    "product": math.prod,
    "max": max,
    "min": min,
    "difference": lambda values: values[0] - values[1],
    "power": lambda values: max(values[0], 0) ** values[1],
}


def page(body, title="Note", head=""):
    return f'<html lang="en"><head><title>{title}</title>{head}</head><body>{body}</body></html>'


def site_searcher(folder, pages, **options):
    """`pages` maps a path to its HTML."""
    site = {SOURCE + path: html for path, html in pages.items()}
    return Searcher(index_of(folder, site, derive=derive_arrays), **options)


def record_searcher(folder, texts, links=(), **analyser_settings):
    """`texts` maps an id to its text; `links` are pairs of ids."""
    records = {
        id: {"title": "", "text": text, "links": [(to, "") for source, to in links if source == id]}
        for id, text in texts.items()
    }
    index = index_of(folder, records, derive=derive_arrays, language="en", **analyser_settings)
    return Searcher(index, cache=folder / "cache")


def order(results):
    return [hit.id.removeprefix(SOURCE) for hit in results.hits]


def scores(results):
    return {hit.id.removeprefix(SOURCE): hit.score for hit in results.hits}


def recomputed(node):
    """The value of an explanation in JSON form, from its leaves alone."""
    if not node["parts"]:
        return node["value"]
    value = ARITHMETIC[node["combine"]]([recomputed(part) for part in node["parts"]])
    assert value == pytest.approx(node["value"], rel=1e-9, abs=1e-12)
    return value


def assert_explained(results):
    for hit in results.hits:
        assert math.isfinite(hit.score)
        assert hit.score >= 0
        assert recomputed(hit.explanation.to_json()) == pytest.approx(hit.score, rel=1e-9, abs=1e-9)
        assert sum(hit.shares.values()) == pytest.approx(hit.score, rel=1e-9, abs=1e-9)
