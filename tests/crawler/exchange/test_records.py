import gzip
import json

import pytest

from crawler import LinkvaneError, Record, import_paths
from tests.support.reading import read, text_of

MAY_31 = 1717113600
ROWS = [
    {"id": "a", "title": "Café", "text": "Open late", "date": "2024-05-31", "links": ["7"]},
    {"id": "7", "title": "Quay", "text": "Boats, nets"},
]
LINES = "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in ROWS)
SPELLINGS = {
    "plain.jsonl": LINES,
    "windows.JSONL": ("\n" + LINES.replace("\n", "\n\n")).replace("\n", "\r\n").encode("utf-16"),
    "legacy.ndjson": LINES.encode("cp1252"),
    "packed.jsonl.gz": gzip.compress(LINES.encode("utf-8-sig")),
    "fenced.jsonl": f"```json\n{LINES}```",
    "remarks.jsonl": "# Ours\n" + LINES.replace("\n", ",\n"),
    "remarks.json": "// Ours\n" + json.dumps(ROWS, indent=2),
    "lines.json": LINES,
    "array.json": json.dumps(ROWS),
    "indented.jsonl": "\n" + json.dumps(ROWS, indent=2),
    "wrapped.json": json.dumps({"name": "Ours", "documents": ROWS}, indent=2),
    "names.jsonl": LINES.replace('"id": "7"', '"_id": 7').replace('"text"', '"Contents"'),
    "plain.csv": 'id,title,text,date,links\na,Café,Open late,2024-05-31,7\n7,Quay,"Boats, nets",,',
    "excel.csv": "Our pages;;\r\nID;Question;Answer;Updated;Links\r\n"
    "a;Café;Open late;31.05.2024;7\r\n;;\r\n7;Quay;Boats, nets".encode("cp1252"),
}


def records(pages):
    return {page_id: Record.from_bytes(page.body) for page_id, page in pages.items()}


@pytest.mark.parametrize("name", SPELLINGS)
def test_records_read_the_same_in_every_spelling(store, write, stored, name):
    report = import_paths([write({name: SPELLINGS[name]}) / name], store)
    assert (report.stored, report.failed, report.notices) == (2, {}, [])
    assert records(stored()) == {
        "a": Record("Café", "Open late", date=MAY_31, links=[("7", "")]),
        "7": Record("Quay", "Boats, nets"),
    }


def test_a_beir_folder_gives_its_corpus_with_links(store, write, stored):
    folder = write(
        {
            "corpus.jsonl": '{"_id": "1", "title": "", "text": "One", "metadata": {"url": "https://a.example/"}}\n'
            '{"_id": "2", "title": "", "text": "Two"}',
            "links.tsv": "source\ttarget\ttext\n1\t2\tthe second\n9\t1\n",
            "queries.jsonl": '{"_id": "q", "text": "Not a page"}',
            "qrels/test.tsv": "query-id\tcorpus-id\tscore\nq\t1\t1\n",
        }
    )
    report = import_paths([folder], store)
    assert records(stored()) == {
        "1": Record(text="One", links=[("2", "the second")]),
        "2": Record(text="Two"),
    }
    assert store.aliases() == {"https://a.example/": "1"}
    assert "links of 1 sources that are not in corpus.jsonl, such as '9'" in report.notices[0]


def test_a_bad_line_is_named_and_the_rest_go_on(store, write, stored):
    lines = ['{"id": 1, "text": "One"}', "{cut", "[1]", '{"id": 4}', "[" * 100_000]
    lines += ['{"id": 1, "text": "Again"}', r'{"id": "\ud800", "text": "Six \ud800 \u0000"}']
    report = import_paths([write({"a.jsonl": "\n".join(lines)})], store)
    assert (report.stored, report.skipped) == (2, {"repeated id": 1})
    assert [notice.partition("a.jsonl, ")[2][:22] for notice in report.notices[1:]] == [
        "line 2: not JSON (Expe",
        "line 3: not a JSON obj",
        "line 4: no title or te",
        "line 5: not JSON (nest",
    ]
    assert "has the id '1' more than once" in report.notices[0]
    assert records(stored())["1"].text == "One"


def test_a_broken_array_is_named_once_with_its_line(store, write):
    folder = write({"a.json": '[\n{"text": "One"},\n{"text": Two}\n]'})
    with pytest.raises(
        LinkvaneError, match=r"imported\. \S+ line 3: not JSON \(Expecting value\).$"
    ):
        import_paths([folder], store)


def test_what_is_left_out_is_said(store, write, stored):
    table = "title,text,Author notes,price,date\nKettle,Boils,Made in Leeds,12,01/02/2024\n"
    report = import_paths([write({"shop.csv": table})], store)
    assert "Author notes will not be searched" in report.notices[0]
    assert "line 2 has '01/02/2024'" in report.notices[1]
    assert records(stored()) == {"shop:1": Record("Kettle", "Boils")}


def test_an_abstract_is_the_text_only_of_a_record_that_has_no_other(store, write, stored):
    table = "id,abstract,text\n1,Short,Long\n2,Short,\n"
    import_paths([write({"papers.csv": table})], store)
    assert records(stored()) == {"1": Record("", "Long", "Short"), "2": Record("", "Short")}


def test_a_record_may_hold_html_and_a_relative_address(store, write, stored):
    row = {"url": "kettle#care", "title": "Tea & cake", "html": "<html lang=de><p>Gu<b>t</b>"}
    import_paths([write({"a.jsonl": json.dumps(row)})], store, base_url="https://a.example/shop/")
    (page,) = stored().values()
    document = read(page.body)
    assert page.url == "https://a.example/shop/kettle#care"
    assert (document.title, document.language, text_of(document)) == ("Tea & cake", "de", "Gut")


def test_wrapped_values_and_markup_in_the_text_are_read(store, write, stored):
    post = {"id": 1, "title": {"rendered": "Tea"}, "content": {"rendered": "<p>A <b>p</b>ot</p>\n"}}
    note = {"id": {"$oid": "5f"}, "text": "<p> starts a paragraph"}
    import_paths([write({"posts.json": json.dumps([post, note])})], store)
    document = read(stored()["1"].body)
    assert (document.title, text_of(document)) == ("Tea", "A pot")
    assert Record.from_bytes(stored()["5f"].body).text == note["text"]


def test_a_table_that_breaks_leaves_its_earlier_pages(store, write, stored):
    path = write({"a.csv": "id,text\n1,One\n"}) / "a.csv"
    import_paths([path], store)
    path.write_text('id,text\n2,"Two\n3,Three\n')
    with pytest.raises(LinkvaneError, match="line 2: a double quote is never closed"):
        import_paths([path], store)
    assert list(stored()) == ["1"]


def test_records_without_ids_in_files_of_one_name_are_all_kept(store, write, stored):
    names = ["a/faq.csv", "a/faq.de.csv", "b/faq.csv"]
    folder = write({name: f"question,answer\nWhy?,{name}" for name in names})
    import_paths([folder], store)
    assert list(stored()) == ["a/faq.de.csv:1", "a/faq:1", "b/faq:1"]
    store.remove(str(folder))
    for _ in range(2):
        import_paths([folder / name for name in names], store)
        assert sorted(record.text for record in records(stored()).values()) == names


def test_a_corpus_is_alone_only_in_a_test_collection(store, write):
    folder = write({"corpus.csv": "title,text\nOne,Words", "guide.md": "# Guide"})
    assert import_paths([folder], store).stored == 2
    report = import_paths([write({"queries.jsonl": "{}"})], store)
    assert "not 1 other files such as guide.md" in report.notices[0]


@pytest.mark.parametrize(
    "fields",
    [
        {"content": [{"type": "paragraph", "text": "Brew tea"}]},
        {"body": {"blocks": [{"id": "x1", "data": {"text": "Brew <b>tea</b>"}}], "version": "2"}},
        {"body": [{"_type": "block", "children": [{"marks": ["em"], "text": "Brew tea"}]}]},
        {"fields": {"body": "Brew tea"}},
    ],
)
def test_nested_text_is_found(store, write, stored, fields):
    import_paths([write({"a.json": json.dumps([{"id": 1, "title": "A", **fields}])})], store)
    assert records(stored()) == {"1": Record("A", "Brew tea")}


def test_prose_that_is_not_read_is_named_wherever_it_lies(store, write):
    row = {"text": "Tea", "body": "Brew it", "steps": [{"do": "Pour it"}]}
    report = import_paths([write({"a.jsonl": json.dumps(row)})], store)
    assert "body, steps will not be searched" in report.notices[0]


@pytest.mark.parametrize(
    ("written", "text"),
    [
        ("Use <STRONG>vine</STRONG>gar &amp; water.<br>Rinse", "Use vinegar & water.\nRinse"),
        ("<p>Brew tea</p> and <script>track()</script>enjoy", "Brew tea\nand enjoy"),
        ('<img src="a.png">A <i>Vec<T></i> if a<b', "A Vec<T> if a<b"),
        ("Q&amp;A at ?a=1&copy=2", "Q&A at ?a=1&copy=2"),
        *((text, text) for text in ("Run <script> or <b>", "# Tags\nWrite <b>bold</b>")),
    ],
)
def test_markup_inside_a_text_is_read_as_a_browser_shows_it(store, write, stored, written, text):
    import_paths([write({"a.jsonl": json.dumps({"id": 1, "text": written})})], store)
    assert records(stored())["1"].text == text
