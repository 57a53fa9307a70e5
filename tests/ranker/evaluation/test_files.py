import pytest

from crawler import LinkvaneError
from ranker import read_qrels, read_queries

QUERIES = {"1": "café, crème", "2": "tea for 2"}
QRELS = {"1": {"a.html": 2, "b.html": 0}, "2": {"a.html": 1}}


@pytest.fixture(params=["utf-8", "utf-16"])
def saved(request, tmp_path):
    def save(text):
        path = tmp_path / "file"
        line_end = "\n" if request.param == "utf-8" else "\r\n"
        path.write_text(text, request.param, newline=line_end)
        return path

    return save


@pytest.mark.parametrize(
    "text",
    [
        '{"_id": "1", "text": "café, crème"}\n\n{"_id": 2, "text": "tea for 2", "metadata": {}}\n',
        '{"qid": 1, "Query": "café, crème"}\n{"qid": 2, "Query": "tea for 2"}',
        "1\tcafé, crème\n2\ttea for 2\n",
        '"1"\t"café, crème"\n"2"\t"tea for 2"\n',
        "Our queries of 2024\n\n1\tcafé, crème\n2\ttea for 2\n",
        "```tsv\n1\tcafé, crème\n2\ttea for 2\n```\n",
        '// exported\n[\n{"id": 1, "text": "café, crème"},\n{"id": 2, "text": "tea for 2"}\n]',
        '{\n "1": "café, crème",\n "2": "tea for 2"\n}',
        "1 café, crème\n2 tea for 2\n",
        "1:café, crème\n2:tea for 2\n",
        '1,"café, crème"\n2,tea for 2\n',
        "1;café, crème\n2;tea for 2\n",
        'id,query\n1,"café, crème"\n2,tea for 2\n',
        "Our queries\n\nQUERY TEXT;Query ID\ncafé, crème;1\n;\ntea for 2;2\n",
        "<top>\n<num> Number: 1\n<title> café,\n crème\n<desc> Description:\nMore.\n</top>\n"
        "<top><num>2</num><title>tea for 2</title></top>",
    ],
)
def test_queries_in_every_form(saved, text):
    assert read_queries(saved(text)) == QUERIES


@pytest.mark.parametrize("text", ["query\ngreen tea\nmilk\n", "green tea\nmilk\n"])
def test_queries_without_ids_go_by_their_text(saved, text):
    assert read_queries(saved(text)) == {"green tea": "green tea", "milk": "milk"}


@pytest.mark.parametrize(
    "text",
    [
        "query-id\tcorpus-id\tscore\n1\ta.html\t2\n1\tb.html\t0\n2\ta.html\t1\n",
        "1 0 a.html 2\n1 Q0 b.html 0\n\n2\t0\ta.html\t1\n",
        "qid iter docno rel\n1 0 a.html 2\n1 0 b.html 0\n2 0 a.html 1\n",
        "Judged in May 2024\n\n1 0 a.html 2\n1 0 b.html 0\n2 0 a.html 1\n",
        '{"1": {"a.html": 2, "b.html": 0},\n "2": {"a.html": 1}}',
        "1,0,a.html,2\n1,0,b.html,0\n2,0,a.html,1\n",
        "1,a.html,2\n1,b.html,0\n2,a.html,1\n",
        "1 a.html 2\n1 b.html 0\n2 a.html 1\n",
        "Judged in May\nURL;Query ID;Rating\na.html;1;2,0\nb.html;1;no\na.html;2;yes\n",
        '{"query_id": 1, "doc_id": "a.html", "relevance": 2}\n'
        '{"query_id": 1, "doc_id": "b.html", "relevance": 0}\n{"query_id": 2, "doc_id": "a.html"}',
    ],
)
def test_judgements_in_every_form(saved, text):
    assert read_qrels(saved(text)) == QRELS


def test_judgements_without_grades_are_relevant(saved):
    assert read_qrels(saved("query,url\ngreen tea,a.html\n")) == {"green tea": {"a.html": 1}}


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_queries, "", "holds no query"),
        (read_queries, "1\tone\n1\tother\n", "two queries with the id '1'"),
        (read_queries, '{"_id": "1", "text": "a"}\n[1]\n', "line 2: this is no JSON object"),
        (read_queries, '{"_id": "1", "words": "a"}\n', "line 1: expected the key text"),
        (read_qrels, "", "holds no judgement"),
        (read_qrels, "query,page,score\n1,a,high\n", "line 2: the grade 'high'"),
        (read_qrels, "query,page,score\n1,a,0.5\n", "line 2: the grade '0.5'"),
        (read_qrels, "query,page,score\n1,a,1\n1,b,\n", "line 3: the grade ''"),
        (read_qrels, "query,page,score\n1,,1\n", "line 2: a judgement needs a query and a page"),
        (read_qrels, "tea 0 a\ntea 0 b 1\n", "line 1: a TREC judgement has the form"),
        (read_qrels, "1 0 a 1\n1 0 b\n", "line 2: a TREC judgement has the form"),
        (
            read_queries,
            "<top><num> 1 <desc> Tea?</top>\n<top><num> 2 <title> coffee </top>",
            "give the topic '1' a <title>",
        ),
    ],
)
def test_a_bad_file_is_named_with_its_fault(saved, read, text, message):
    with pytest.raises(LinkvaneError, match=message):
        read(saved(text))
