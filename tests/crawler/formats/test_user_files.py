import csv
import gzip
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import LinkvaneError, UnreadableError, read_table, read_text_file, read_url_list
from crawler.formats import user_files

COLUMNS = {"id": ("doc_id",), "text": ("body",)}
CLEAN = 'id,text\n1,Café Müller\n2,"Two, with ""quotes""\nand lines"\n'
ROWS = [("1", "Café Müller"), ("2", 'Two, with "quotes"\nand lines')]


def saved(folder, content, name="table.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def rows_of(path, **options):
    return [(row["id"], row["text"]) for row in read_table(path, COLUMNS, **options)]


def with_separator(separator):
    return CLEAN.replace(",", separator).replace(f"Two{separator}", "Two,")


SPELLINGS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    **{name: with_separator(name) for name in ";\t|"},
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "end-of-file mark": CLEAN + "\x1a",
    "copied with its fence": f"```csv\n{CLEAN}```\n",
    "other header": CLEAN.replace("id,text", '"Doc ID" , BODY '),
    "blank rows": "\n,\n" + CLEAN.replace("\n2,", "\n\n , \n2,") + ",\n\n",
    "title rows": "Text of our pages, 2024\nExported today\n\n" + CLEAN,
    "Excel's separator line": "sep=;\n" + with_separator(";"),
    "other order and more columns": "n,text,id,\nx,Café Müller,1,\n"
    'y,"Two, with ""quotes""\nand lines",2',
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, spelling):
    assert rows_of(saved(tmp_path, SPELLINGS[spelling])) == ROWS


def test_a_compressed_table(tmp_path):
    assert rows_of(saved(tmp_path, gzip.compress(CLEAN.encode()), "table.csv.gz")) == ROWS


def test_a_file_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(user_files, "MAX_WHOLE_FILE_BYTES", 2**20)
    with pytest.raises(UnreadableError, match="holds more than 1 MB"):
        read_text_file(saved(tmp_path, gzip.compress(b" " * 2**22), "table.csv.gz"))


def test_rows_know_their_line_in_the_file(tmp_path):
    path = saved(tmp_path, 'Title\n\nid,text\n1,"a\nb"\n\n2,c\n')
    assert [row.line for row in read_table(path, COLUMNS)] == [4, 7]


def test_a_table_may_go_without_a_header_where_the_caller_allows(tmp_path):
    path = saved(tmp_path, "1\tone, two\n2\tthree\n")
    assert rows_of(path, headerless=True) == [("1", "one, two"), ("2", "three")]
    with pytest.raises(UnreadableError, match="no header row that names the columns id, text"):
        rows_of(path)


def test_a_lone_quote_in_a_tab_separated_file_is_text(tmp_path):
    path = saved(tmp_path, 'id\ttext\n1\t"Tis the season\n2\tNext\n')
    assert rows_of(path) == [("1", '"Tis the season'), ("2", "Next")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,text\n1,one\n2,two, three\n", "line 3: 3 cells in a table of 2 columns"),
        ('id,text\n1,"one\n2,two\n', "line 2: a double quote is never closed"),
        ("", "no header row"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "no header row"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(tmp_path, content, cause):
    with pytest.raises(UnreadableError, match=cause):
        rows_of(saved(tmp_path, content))


CELL = st.text('ab é,;\t|"\n', max_size=6).map(lambda text: f"x{text}x")


@given(st.lists(st.tuples(CELL, CELL), max_size=4), st.sampled_from(",;\t|"))
def test_what_the_csv_module_writes_is_read_back(tmp_path_factory, rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("id", "text"), *rows])
    assert rows_of(saved(tmp_path_factory.getbasetemp(), text.getvalue())) == rows


@pytest.mark.parametrize(
    "content",
    [
        "https://a.example/x?k=1,2\nb.example/é\n",
        "https://a.example/x?k=1,2\r\n\r\n  b.example/é  ".encode("utf-16"),
        "# Ours\nhttps://a.example/x?k=1,2  # first\nb.example/é\nb.example/é\n",
        'Sites to crawl\nName;URL\n"A";"https://a.example/x?k=1,2"\nB\tb.example/é\n',
    ],
)
def test_url_lists(tmp_path, content):
    assert read_url_list(saved(tmp_path, content)) == ["https://a.example/x?k=1,2", "b.example/é"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", 'Ours, 2024\n\nurl,name,n\nhttps://a.example/x,A,1\n"https://b.example/1,2",B,2'),
        ("a.csv", "https://a.example/x;checked\nhttps://b.example/1,2;\n"),
        ("a.csv", "Node.js\thttps://a.example/x\nVue.js\thttps://b.example/1,2\n"),
    ],
)
def test_a_url_list_with_more_columns(tmp_path, name, content):
    urls = read_url_list(saved(tmp_path, content, name))
    assert urls == ["https://a.example/x", "https://b.example/1,2"]


def test_a_file_without_what_is_needed_is_named(tmp_path):
    with pytest.raises(LinkvaneError, match=r"table\.csv holds no address"):
        read_url_list(saved(tmp_path, "just words\n"))
    with pytest.raises(UnreadableError, match=r"missing\.txt: No such file"):
        read_text_file(tmp_path / "missing.txt")
    with pytest.raises(UnreadableError, match=r"cut\.gz: Compressed file ended"):
        read_text_file(saved(tmp_path, gzip.compress(b"words" * 99)[:-12], "cut.gz"))


STRAY = (
    'id,title,text\n1,Monitor,"Best buy\n2,Cable,Long\n3,Tablet,Screen of 10"{}\n4,Mouse,Small\n'
)


@pytest.mark.parametrize("ending", ["", " or more"])
def test_a_stray_quote_never_swallows_rows(tmp_path, ending):
    with pytest.raises(UnreadableError, match="line 2: a double quote is never closed"):
        rows_of(saved(tmp_path, STRAY.format(ending)))
    assert rows_of(saved(tmp_path, STRAY.format(ending).replace(",", "\t"))) == [
        ("1", '"Best buy'),
        ("2", "Long"),
        ("3", f'Screen of 10"{ending}'),
        ("4", "Small"),
    ]


@pytest.mark.parametrize("content", ["1,Body,a\n2,b,c", "a,b,c\nd,Body,f\ng,h,i", "a\nb\nBody\nc"])
def test_a_row_of_data_is_not_taken_for_the_header(tmp_path, content):
    with pytest.raises(UnreadableError, match="no header row"):
        rows_of(saved(tmp_path, content), optional=("id", "text"))
