"""The files that the owner's pages export."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence

from flask import Response

from web.records.judgements import query_id

Grades = Mapping[str, Mapping[str, int]]  # by query and page id

_FORMULA_STARTS = tuple("=+-@\t\r＝＋－＠")


def download(text: str, name: str, media_type: str) -> Response:
    headers = {"Content-Disposition": f"attachment; filename={name}"}
    return Response(text, mimetype=media_type, headers=headers)


def qrels_file(judged: Grades) -> Response:
    table = io.StringIO()
    writer = csv.writer(table, delimiter="\t", lineterminator="\n")
    writer.writerow(["query-id", "corpus-id", "score"])
    for query, grades in judged.items():
        writer.writerows([query_id(query), *graded] for graded in grades.items())
    return download(table.getvalue(), "qrels.tsv", "text/tab-separated-values")


def queries_file(judged: Grades) -> Response:
    lines = [json.dumps({"_id": query_id(query), "text": query}) + "\n" for query in judged]
    return download("".join(lines), "queries.jsonl", "application/jsonl")


def spreadsheet(name: str, rows: Iterable[Sequence[object]]) -> Response:
    """CSV in which text stays text. Excel needs the byte order mark to read UTF-8."""
    table = io.StringIO()
    csv.writer(table, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_inert, row) for row in rows)
    return download("\ufeff" + table.getvalue(), name, "text/csv")


def _inert(cell: object) -> object:
    """Where a spreadsheet splits at semicolons, a formula could also start after one."""
    if not isinstance(cell, str):
        return cell
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(_FORMULA_STARTS) else part
        for part in cell.split(";")
    )
