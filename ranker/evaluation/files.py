"""Reads queries and judgements as BEIR, TREC, CSV, JSON or workbooks, and writes runs as TREC."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import dropwhile, islice
from pathlib import Path
from typing import Any
from urllib.parse import quote

from crawler import LinkvaneError, Row, find_columns, read_table, read_text_file
from ranker.evaluation.judgements import Qrels, Queries
from ranker.evaluation.measures import Run

Records = list[tuple[int, dict[str, Any]]]
"""JSON objects, each with the number of its line."""

MAX_GRADE = 1000
_LINES_SEARCHED_FOR_HEADER = 20

# Each column, with the names that it goes by.
_QUERY_COLUMNS = {
    "id": ("query-id", "qid", "topic-id", "number", "num", "topic"),
    "text": ("query", "query-text", "question", "title", "search"),
}
_QRELS_COLUMNS = {
    "query-id": ("qid", "topic-id", "topic", "query", "query-text", "question"),
    "corpus-id": ("doc-id", "docno", "document-id", "page-id", "url", "page", "path", "doc", "id"),
    "score": ("relevance", "rel", "grade", "rating", "judgement", "judgment", "label", "relevant"),
}
_GRADE_WORDS = {"yes": 1, "true": 1, "no": 0, "false": 0}

_TREC_TOPIC = re.compile(
    r"<num>\s*+(?:Number:)?\s*+([^\s<]++)(?:(?!<num>|<title>).)*+"
    r"(?:<title>\s*+(?:Topic:)?([^<]*))?",
    re.IGNORECASE | re.DOTALL,
)
# Layouts without a header, each as the pattern of one line. Every line of a file has to match it.
_TABBED_QUERIES = (r'"(?P<id>[^"]+)"\t"(?P<text>.+)"', r"(?P<id>[^\t]+)\t(?P<text>.+)")
_NUMBERED_QUERIES = (r"(?P<id>[\w.-]*\d)[ :] *(?P<text>.+)",)
_HEADERLESS_JUDGEMENTS = (
    r"(?P<query>[^\s,;]+)\s+(?:Q0|[\d.]+)\s+(?P<page>\S+)\s+(?P<grade>-?[\d.]+)",
    r"(?P<query>[^\s,;]+)[,;](?:Q0|0)[,;](?P<page>\S+)[,;](?P<grade>-?\d+)",
    r"(?P<query>[^\s,;]+) +(?P<page>\S+) +(?P<grade>-?[\d.]+)",
)
_TREC_HEADER = re.compile(r"[a-z_-]+\s+(?:iter|iteration|q0)\s+[a-z_-]+\s+[a-z_-]+", re.IGNORECASE)
_TITLE = re.compile(r"[^\W\d]+:?(?: (?!Q?0 )[^\t{]*)?")
_COMMENT = re.compile(r"(?:#|//) |```")


def read_queries(path: Path) -> Queries:
    """Each query's text by its id. The text serves as the id of a query that has none."""
    queries: Queries = {}
    for query_id, written in _query_rows(path):
        text = " ".join(written.split())
        if queries.setdefault(query_id.strip() or text, text) != text:
            raise LinkvaneError(f"{path} has two queries with the id {query_id!r}. Renumber one.")
    if not queries:
        raise LinkvaneError(f"{path} holds no query. Give it the columns id and text.")
    return queries


def read_qrels(path: Path) -> Qrels:
    """Each query's grade for each judged page. Of two grades for one pair, the later counts."""
    rows = _judgement_rows(path)
    if not rows:
        raise LinkvaneError(f"{path} holds no judgement. Give it the columns query, page, score.")
    qrels: Qrels = {}
    for row in rows:
        query, page = " ".join(row["query-id"].split()), row["corpus-id"]
        if not query or not page:
            raise LinkvaneError(f"{path}, line {row.line}: a judgement needs a query and a page.")
        qrels.setdefault(query, {})[page] = _grade(row, path) if "score" in row.cells else 1
    return qrels


def _query_rows(path: Path) -> Iterable[tuple[str, str]]:
    text = read_text_file(path)
    topics = _TREC_TOPIC.findall(text)
    if any(title for _, title in topics):
        if untitled := [number for number, title in topics if not title]:
            raise LinkvaneError(f"{path}: give the topic {untitled[0][:40]!r} a <title>.")
        return topics
    lines = _content_lines(text)
    if records := _json_records(lines, path):
        rows = _json_rows(_expand_queries(records), path, _QUERY_COLUMNS, optional="id")
    elif _has_header(lines, _QUERY_COLUMNS, optional="id"):
        rows = read_table(path, _QUERY_COLUMNS, optional=("id",))
    elif headerless := (
        _rows_matching(_below_title(lines), _TABBED_QUERIES, _QUERY_COLUMNS)
        or _rows_matching(lines, _NUMBERED_QUERIES, _QUERY_COLUMNS)
    ):
        rows = headerless
    elif lines and all(re.match(r'"?[^\s,;|]+[,;|]', line) for line in lines.values()):
        rows = read_table(path, _QUERY_COLUMNS, headerless=True)
    else:
        return [("", line) for line in lines.values()]
    return [(row["id"], row["text"]) for row in rows]


def _judgement_rows(path: Path) -> list[Row]:
    text = read_text_file(path)
    lines = {
        n: line for n, line in _content_lines(text).items() if not _TREC_HEADER.fullmatch(line)
    }
    if (records := _json_records(lines, path)) or not lines:
        return _json_rows(_expand_judgements(records), path, _QRELS_COLUMNS, optional="score")
    if headerless := (
        _rows_matching(lines, _HEADERLESS_JUDGEMENTS, _QRELS_COLUMNS)
        or _rows_matching(_below_title(lines), _HEADERLESS_JUDGEMENTS[:1], _QRELS_COLUMNS)
    ):
        return headerless
    malformed = [
        n for n, line in lines.items() if not re.fullmatch(_HEADERLESS_JUDGEMENTS[0], line)
    ]
    if len(malformed) < len(lines) and not _has_header(lines, _QRELS_COLUMNS, optional="score"):
        raise LinkvaneError(
            f"{path}, line {malformed[0]}: a TREC judgement has the form QUERY 0 PAGE GRADE."
        )
    return read_table(path, _QRELS_COLUMNS, optional=("score",), headerless=True)


def _content_lines(text: str) -> dict[int, str]:
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    return {number: line for number, line in lines if line and not _COMMENT.match(line)}


def _below_title(lines: dict[int, str]) -> dict[int, str]:
    return dict(dropwhile(lambda item: _TITLE.fullmatch(item[1]), lines.items()))


def _has_header(lines: dict[int, str], columns: Mapping[str, Sequence[str]], optional: str) -> bool:
    """A line that starts with an id is no header, even if its query is a word like `title`."""
    for line in islice(lines.values(), _LINES_SEARCHED_FOR_HEADER):
        cells = [cell for cell in re.split("[\t,;|]", line) if cell.strip()]
        found = find_columns(cells, columns)
        if found.keys() >= columns.keys() - {optional} and not re.search(r"\d", cells[0]):
            return True
    return False


def _rows_matching(
    lines: dict[int, str], forms: Iterable[str], columns: Iterable[str]
) -> list[Row]:
    for form in map(re.compile, forms):
        rows = [
            Row(number, dict(zip(columns, match.groups(), strict=True)))
            for number, line in lines.items()
            if (match := form.fullmatch(line))
        ]
        if len(rows) == len(lines):
            return rows
    return []


def _json_records(lines: dict[int, str], path: Path) -> Records:
    """The objects of a JSON or JSON Lines file, or none if the file has another form."""
    first = min(lines, default=0)
    whole = "\n".join(lines.values())
    if not re.match(r"\[?\s*\{", whole):
        return []
    with suppress(ValueError, RecursionError):
        found = json.loads(whole)
        items = found if isinstance(found, list) else [found]
        if all(isinstance(item, dict) for item in items):
            return [(first, item) for item in items]
    records = []
    for number, line in lines.items():
        try:
            records.append((number, dict(json.loads(line).items())))
        except (ValueError, AttributeError, RecursionError) as error:
            raise LinkvaneError(f"{path}, line {number}: this is no JSON object.") from error
    return records


def _expand_queries(records: Records) -> Records:
    """A file may hold one object, with each query's text under its id."""
    (line, first), *others = records
    if others or find_columns(list(first), _QUERY_COLUMNS):
        return records
    return [(line, {"id": key, "text": text}) for key, text in first.items()]


def _expand_judgements(records: Records) -> Records:
    """A file may hold one object, with each query's grades by page under its id."""
    if len(records) != 1 or not all(isinstance(pages, dict) for pages in records[0][1].values()):
        return records
    line, qrels = records[0]
    return [
        (line, {"query": key, "page": page, "score": grade})
        for key, grades in qrels.items()
        for page, grade in grades.items()
    ]


def _json_rows(
    records: Records, path: Path, columns: Mapping[str, Sequence[str]], optional: str
) -> list[Row]:
    rows = []
    for line, record in records:
        cells = {key: str(value).strip() for key, value in record.items() if value is not None}
        places, values = find_columns(list(cells), columns), list(cells.values())
        if missing := columns.keys() - places.keys() - {optional}:
            raise LinkvaneError(f"{path}, line {line}: expected the key {min(missing)}.")
        rows.append(Row(line, {name: values[place] for name, place in places.items()}))
    return rows


def _grade(row: Row, path: Path) -> int:
    written = row["score"]
    try:
        grade = float(_GRADE_WORDS.get(written.lower(), written.replace(",", ".")))
    except ValueError:
        grade = math.nan
    if not grade.is_integer() or abs(grade) > MAX_GRADE:
        raise LinkvaneError(
            f"{path}, line {row.line}: the grade {written!r} is not a whole number up to "
            f"{MAX_GRADE}. Use 0 for not relevant, and 1 or more for relevant."
        )
    return int(grade)


def write_trec_files(folder: Path, runs: Mapping[str, Run], qrels: Qrels) -> None:
    """Write MODEL.run for each model and qrels.txt, which any standard evaluator can score."""
    folder.mkdir(parents=True, exist_ok=True)
    for model, run in runs.items():
        lines = "".join(_run_lines(run, _trec_field(model)))
        (folder / f"{quote(model, safe='')}.run").write_text(lines, "utf-8", "backslashreplace")
    judgements = "".join(
        f"{_trec_field(query_id)} 0 {_trec_field(page)} {grade}\n"
        for query_id, grades in qrels.items()
        for page, grade in grades.items()
    )
    (folder / "qrels.txt").write_text(judgements, "utf-8", "backslashreplace")


def _run_lines(run: Run, tag: str) -> Iterator[str]:
    """Evaluators sort again by score, in single precision, so ties are broken downward here."""
    for query_id, hits in run.items():
        ceiling = math.inf
        for rank, (page, score) in enumerate(hits, 1):
            written = min(score, ceiling)
            ceiling = written - max(abs(written) * 1e-6, 1e-12)
            yield f"{_trec_field(query_id)} Q0 {_trec_field(page)} {rank} {written:.9g} {tag}\n"


def _trec_field(text: str) -> str:
    return re.sub(r"\s", lambda space: quote(space[0]), text)
