"""Records, queries, judgements and URL lists that come as workbooks."""

from datetime import date

import pytest

from crawler import Record, UnreadableError, import_paths, read_url_list
from crawler.formats.media import XLSX
from ranker import read_qrels, read_queries
from tests.support.documents import workbook

QUERIES = [["id", "query"], [1, 'tea, "green"'], [2, 2024]]
QRELS = [["query", "page", "score"], [1, 7, 2], [2, "a b", 0]]


def test_every_sheet_of_records_is_read_and_any_other_is_named(store, write, stored):
    first = [["Our pages"], [], [None, "ID", "Title", "Text", "Date"]]
    first += [[None, 7, "Tea", 'Say "when",\nplease', date(1970, 1, 2)]]
    body = workbook(About=[["Made in May"]], One=first, Two=[["question", "answer"], ["Why?", 42]])
    report = import_paths([write({"faq.xlsx": body})], store)
    assert {key: Record.from_bytes(page.body) for key, page in stored().items()} == {
        "7": Record("Tea", 'Say "when",\nplease', date=86400),
        "faq:2": Record("Why?", "42"),
    }
    assert "left out the sheet 'About'" in report.notices[0]


def test_a_workbook_without_records_is_one_page(store, write, stored):
    import_paths([write({"a.xlsx": workbook(Costs=[["Name", "Sum"], ["Tea", 3]])})], store)
    assert [page.media_type for page in stored().values()] == [XLSX]


@pytest.mark.parametrize("start", [0, 1], ids=["header", "no header"])
def test_queries_and_judgements(write, start):
    folder = write({"q.xlsx": workbook(A=QUERIES[start:]), "j.xlsx": workbook(A=QRELS[start:])})
    assert read_queries(folder / "q.xlsx") == {"1": 'tea, "green"', "2": "2024"}
    assert read_qrels(folder / "j.xlsx") == {"1": {"7": 2}, "2": {"a b": 0}}


def test_one_workbook_may_hold_both(write):
    path = write({"a.xlsx": workbook(Judged=QRELS, Queries=QUERIES)}) / "a.xlsx"
    assert list(read_queries(path)) == list(read_qrels(path)) == ["1", "2"]


def test_a_url_list(write):
    path = write({"a.xlsx": workbook(A=[["Name", "URL"], ["Ours", "https://a.example/1,2"]])})
    assert read_url_list(path / "a.xlsx") == ["https://a.example/1,2"]


def test_a_damaged_workbook_is_named(write):
    with pytest.raises(UnreadableError, match=r"a\.xlsx: the spreadsheet is damaged"):
        read_queries(write({"a.xlsx": b"PK\x03\x04"}) / "a.xlsx")
