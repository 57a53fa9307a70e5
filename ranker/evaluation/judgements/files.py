"""Queries and judgements in BEIR, TREC or CSV form."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from crawler import LinkvaneError, read_table, read_text_file

Queries = dict[str, str]
Qrels = dict[str, dict[str, int]]

LARGEST_GRADE = 1000

_QUERY_COLUMNS = {
    "_id": ("query-id", "qid", "id", "topic-id", "number", "num", "topic"),
    "text": ("query", "query-text", "question", "title", "search"),
}
_QRELS_COLUMNS = {
    "query-id": ("qid", "topic-id", "topic", "query", "query-text", "question"),
    "corpus-id": ("doc-id", "docno", "document-id", "page-id", "url", "page", "path", "document",
                  "doc", "id"),
    "score": ("relevance", "rel", "grade", "rating", "judgement", "judgment", "label", "relevant"),
}  # fmt: skip
_GRADE_WORDS = {"": 1, "yes": 1, "true": 1, "no": 0, "false": 0}
_TREC_JUDGEMENT = re.compile(r"([^\s,;|]+)\s+(?:Q0|\d+(?:\.\d+)?)\s+(\S+)\s+(-?\d+(?:\.\d+)?)")
_TREC_TOPIC = re.compile(
    r"<num>\s*(?:Number:)?\s*([^\s<]+).*?<title>\s*(?:Topic:)?([^<]*)", re.IGNORECASE | re.DOTALL
)
_BARE_QUERY = re.compile(r"(\S*\d\S*?)[ \t:]\s*(\S.*)|(\S+)\t(\S.*)")


class _Judgement(NamedTuple):
    line: int
    query: str
    page: str
    grade: str


def read_queries(path: Path) -> Queries:
    """Each query's text by its id."""
    queries: Queries = {}
    for query_id, written in _query_rows(path):
        text = " ".join(written.split())
        if queries.setdefault(query_id or text, text) != text:
            raise LinkvaneError(f"{path} has two queries with the id {query_id!r}. Renumber one.")
    if not queries:
        raise LinkvaneError(f"{path} holds no query. Give it the columns id and text.")
    return queries


def read_qrels(path: Path) -> Qrels:
    """Each query's grade for each judged page. Of two grades for one pair, the later counts."""
    qrels: Qrels = {}
    for row in _judgement_rows(path):
        if not row.query or not row.page:
            raise LinkvaneError(f"{path}, line {row.line}: a judgement needs a query and a page.")
        qrels.setdefault(" ".join(row.query.split()), {})[row.page] = _grade(row, path)
    if not qrels:
        raise LinkvaneError(f"{path} holds no judgement. Give it the columns query, page, score.")
    return qrels


def _query_rows(path: Path) -> Iterable[tuple[str, str]]:
    text = read_text_file(path)
    if text.lstrip().startswith("{"):
        return [(row["_id"], row["text"]) for _, row in _json_rows(text, path, _QUERY_COLUMNS)]
    if topics := _TREC_TOPIC.findall(text):
        return topics
    try:
        rows = read_table(path, _QUERY_COLUMNS, optional=("_id",))
    except LinkvaneError:
        bare = [_BARE_QUERY.fullmatch(line) for _, line in _filled_lines(text)]
        if all(match and "," not in (match[1] or "") for match in bare):
            return [(match[1] or match[3], match[2] or match[4]) for match in bare if match]
        rows = read_table(path, _QUERY_COLUMNS, headerless=True)
    return [(row["_id"], row["text"]) for row in rows]


def _judgement_rows(path: Path) -> list[_Judgement]:
    text = read_text_file(path)
    if text.lstrip().startswith("{"):
        rows = _json_rows(text, path, _QRELS_COLUMNS)
        return [_Judgement(line, *row.values()) for line, row in rows]
    trec = {number: _TREC_JUDGEMENT.fullmatch(line) for number, line in _filled_lines(text)}
    if all(trec.values()):
        return [_Judgement(number, *match.groups()) for number, match in trec.items() if match]
    try:
        table = read_table(path, _QRELS_COLUMNS, optional=("score",), headerless=True)
    except LinkvaneError as error:
        if not any(trec.values()):
            raise
        odd = next(number for number, match in trec.items() if not match)
        raise LinkvaneError(
            f"{path}, line {odd}: a TREC judgement has the form QUERY 0 PAGE GRADE."
        ) from error
    return [_Judgement(row.line, *(row[column] for column in _QRELS_COLUMNS)) for row in table]


def _filled_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            yield number, line


def _json_rows(
    text: str, path: Path, columns: dict[str, tuple[str, ...]]
) -> Iterator[tuple[int, dict[str, str]]]:
    for number, line in _filled_lines(text):
        try:
            record = {_plain(key): value for key, value in json.loads(line).items()}
        except (ValueError, AttributeError, RecursionError) as error:
            raise LinkvaneError(f"{path}, line {number}: this is no JSON object.") from error
        row = {}
        for name, others in columns.items():
            values = (record.get(_plain(key)) for key in (name, *others))
            row[name] = next((str(value).strip() for value in values if value is not None), "")
        if not any(row.values()):
            raise LinkvaneError(f"{path}, line {number}: expected the keys {', '.join(columns)}.")
        yield number, row


def _plain(key: str) -> str:
    return re.sub(r"[\W_]+", "", key).casefold()


def _grade(row: _Judgement, path: Path) -> int:
    if row.grade.lower() in _GRADE_WORDS:
        return _GRADE_WORDS[row.grade.lower()]
    try:
        grade = float(row.grade.replace(",", "."))
    except ValueError:
        grade = math.nan
    if not grade.is_integer() or abs(grade) > LARGEST_GRADE:
        raise LinkvaneError(
            f"{path}, line {row.line}: the grade {row.grade!r} is not a whole number up to "
            f"{LARGEST_GRADE}. Use 0 for not relevant, and 1 or more for relevant."
        )
    return int(grade)
