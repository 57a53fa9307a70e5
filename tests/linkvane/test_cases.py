"""Small sites that trip up site search, each crawled, indexed and searched."""

import importlib.util
import json

import pytest

from linkvane import Engine
from tests.support.crawling import Crawling
from tests.support.shared import shared_path

CASES = json.loads(shared_path("data/cases.json").read_text("utf-8"))
_spec = importlib.util.spec_from_file_location("cases", shared_path("tools/cases.py"))
tool = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(tool)


@pytest.mark.parametrize("case", CASES, ids=[case["id"] for case in CASES])
def test_case(case, tmp_path):
    options = {flag.removeprefix("--"): True for flag in case.get("options", [])}
    with tool.serving(case["site"]) as site:
        Crawling(tmp_path).crawl(site.origin + "/", **options)
    engine = Engine(tmp_path)
    engine.index()
    for check in case["checks"]:
        answer = engine.search(check["query"], limit=50).to_json()
        assert not list(tool.faults(check, answer)), check["query"]
