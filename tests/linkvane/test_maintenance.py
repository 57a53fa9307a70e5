import json
import sqlite3
from contextlib import closing
from pathlib import Path

import networkx
import pytest

from linkvane import Engine
from tests.support.commands import indexed_collection, linkvane, linkvane_json, write_collection


def ranking(data, query="flour onions water"):
    hits = linkvane_json("search", "--data", data, query)["hits"]
    return [(hit["id"], hit["score"]) for hit in hits]


def test_a_removed_page_is_found_no_more(own_kitchen):
    assert linkvane_json("remove", "--data", own_kitchen, "s") == {"removed": 2}
    assert linkvane("pages", "--data", own_kitchen).out == "bread\ncake\ntools\n"
    assert ranking(own_kitchen, "onions") == []
    assert "No stored page" in linkvane("remove", "--data", own_kitchen, "s").err


def test_a_removal_cut_short_before_its_build_is_finished_by_the_same_command(own_kitchen):
    with Engine(own_kitchen).open_store() as store:
        store.remove("stew")
    linkvane_json("remove", "--data", own_kitchen, "stew")
    assert ranking(own_kitchen, "beef") == []


def test_removing_everything_leaves_an_empty_search(own_kitchen):
    source = linkvane_json("pages", "--data", own_kitchen)["pages"][0]["source"]
    assert linkvane_json("remove", "--data", own_kitchen, source) == {"removed": 5}
    assert ranking(own_kitchen) == []
    assert linkvane_json("links", "--data", own_kitchen)["pages"] == []


@pytest.mark.parametrize("name", ["pages.jsonl", "pages.warc.gz"])
def test_an_export_imports_to_the_same_ranking(kitchen, name):
    assert linkvane_json("export", "--data", kitchen, name) == {"exported": 5}
    linkvane_json("import", name)
    linkvane_json("index")
    assert ranking("linkvane-data") == ranking(kitchen)


def test_the_graph_is_exported_and_an_unknown_ending_refused(kitchen):
    assert linkvane("export", "--data", kitchen, "graph.xml").status == 2
    linkvane_json("export", "--data", kitchen, "graph.xml", "--format", "GraphML")
    assert set(networkx.read_graphml("graph.xml").successors("soup")) == {"cake", "stew"}


def test_a_copied_store_indexes_to_the_same_ranking(kitchen):
    assert linkvane("copy", "--data", kitchen, "elsewhere").out == "Copied 5 pages.\n"
    linkvane_json("index", "--store", "elsewhere")
    assert ranking("linkvane-data") == ranking(kitchen)


def test_check_finds_damage_and_its_remedy_works(own_kitchen):
    assert linkvane_json("check", "--data", own_kitchen) == {"ok": True, "faults": []}
    largest = max(own_kitchen.glob("index/*/*.*"), key=lambda path: path.stat().st_size)
    largest.write_bytes(largest.read_bytes()[:-9])
    status, out, _ = linkvane("check", "--data", own_kitchen, "--json")
    assert status == 1
    assert "linkvane index" in json.loads(out)["faults"][0]
    linkvane_json("index", "--data", own_kitchen)
    assert linkvane("check", "--data", own_kitchen)[:2] == (0, "No fault found.\n")


@pytest.mark.parametrize(
    "damage",
    [
        None,
        "DROP TABLE pages",
        "DROP TABLE urls",
        "DROP TABLE linkvane_format",
        "ALTER TABLE hosts DROP COLUMN delay",
        "DELETE FROM linkvane_format",
        "DELETE FROM sources",
        "DELETE FROM pages",
        "DELETE FROM pages WHERE id = 'soup'",
    ],
)
def test_check_fails_a_hollow_store_beside_a_full_index(own_kitchen, damage):
    if damage:
        with closing(sqlite3.connect(own_kitchen / "store.sqlite")) as store, store:
            store.execute(damage)
    else:
        (own_kitchen / "store.sqlite").write_bytes(b"")
    status, out, _ = linkvane("check", "--data", own_kitchen)
    assert status == 1
    assert "from a backup" in out


def test_check_passes_an_index_that_is_behind_or_alone_but_not_one_with_the_wrong_store():
    data = indexed_collection(Path(), {"a": "tea", "b": "milk"})
    linkvane_json("import", "--data", data, write_collection(Path("collection"), {"a": "tea"}))
    assert linkvane("check", "--data", data).status == 0
    (data / "store.sqlite").unlink()
    assert linkvane("check", "--data", data).status == 0
    assert "lacks 2 of" in linkvane("check", "--data", data, "--store", "elsewhere").out
    linkvane_json("import", "--data", data, write_collection(Path("other"), {"c": "jam"}))
    assert "lacks 2 of" in linkvane("check", "--data", data).out


def test_status_and_why_follow_a_page_from_nothing_to_the_index():
    assert linkvane_json("status")["pages"] == 0
    assert "linkvane crawl" in linkvane("status").out

    linkvane_json("import", write_collection(Path("first"), {"a": "tea"}))
    assert (linkvane_json("status")["pages"], linkvane_json("status")["index"]) == (1, None)
    assert linkvane("why", "a").out.startswith("a is not indexed.\nThe page is stored. Run")
    assert linkvane("check").status == 0

    linkvane_json("index", "--no-stemming")
    assert linkvane_json("why", "a")["indexed"] is True
    assert linkvane_json("status")["notices"] == []
    assert "stemming off" in linkvane("status").out

    linkvane_json("import", write_collection(Path("second"), {"b": "milk"}))
    assert "Run `linkvane index`" in linkvane("status").out


def test_links_lists_scores_and_orphans(kitchen):
    answer = linkvane_json("links", "--data", kitchen)
    assert [answer["pages"][0][key] for key in ("id", "inlinks", "outlinks")] == ["cake", 3, 0]
    assert sum(page["pagerank"] for page in answer["pages"]) == pytest.approx(1)
    assert answer["orphans"] == ["bread", "soup", "tools"]
    lines = linkvane("links", "--data", kitchen, "--limit", 1).out.splitlines()
    assert lines[1].split()[-1] == "cake"
    assert lines[2:] == ["", "3 orphans, which no other page links to:", "  bread"]
