"""Blind judging of pooled results, and the evaluation and exports made from the grades."""

from flask import Blueprint, Response, redirect, request, url_for
from flask.typing import ResponseReturnValue

from crawler import UsageError
from ranker import Evaluation, evaluate
from web.api.parameters import Json, Text
from web.api.routes import api, page
from web.records.database import digest
from web.records.judgements import GRADES, all_grades, as_judged, query_id, save_grades
from web.site import current_site
from web.views.downloads import qrels_file, queries_file
from web.views.searching import PAGE_ID, QUERY, allowed_model, page_json, page_number

POOL_DEPTH = 10
POOLED_MODELS = ("vsm", "linked", "bm25", "classic")
MODELS = Text("models", "Models with commas between, the baseline first; else the pooled ones")
GRADE = Text(
    "grade",
    "0 not relevant, 1 relevant, 2 the best answer; `none` takes a grade back",
    choices=(*map(str, GRADES), "none"),
    required=True,
)
REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; form-action 'none'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
"""For the evaluation report, which is one file with its styles inside and no script."""

routes = Blueprint("judging", __name__)


@page(routes, "/owner/judge", "owner/judge.html", blank_without=QUERY)
@api(routes, "/owner/judge", "Pool", QUERY, MODELS)
def pool() -> Json:
    """Several models' best pages for a query, with nothing to tell which model found which."""
    site, query = current_site(), as_judged(QUERY.read())
    grades = all_grades(site.database).get(query, {})
    pooled: dict[str, Json] = {}
    searcher = site.searcher().without_pins()
    for model in _chosen_models():
        for hit in searcher.search(query, model, limit=POOL_DEPTH, plain=True).hits:
            if hit.id not in pooled:
                words = {"snippet": hit.snippet, "marks": hit.marks, "title_marks": hit.title_marks}
                pooled[hit.id] = page_json(hit.page) | words | {"grade": grades.get(hit.id)}
    shuffled = sorted(pooled, key=lambda page_id: digest(query, page_id))
    return {"query": query, "pages": [pooled[page_id] for page_id in shuffled]}


@page(routes, "/owner/judgements", "owner/judgements.html")
@api(routes, "/owner/judgements", "Judgements")
def judgements() -> Json:
    """Every grade, by query and page id."""
    judged = all_grades(current_site().database).items()
    return {"queries": [{"id": query_id(q), "query": q, "grades": grades} for q, grades in judged]}


@api(routes, "/owner/judgements", "Judgements", QUERY, PAGE_ID, GRADE, method="POST")
def grade() -> Json:
    """Grade one page for a query."""
    _save({PAGE_ID.read(): GRADE.read()})
    return judgements()


@routes.post("/owner/judgements")
def grade_and_review() -> ResponseReturnValue:
    pages = enumerate(request.form.getlist("id"))
    _save({page_id: request.form.get(f"grade.{row}", "none") for row, page_id in pages})
    return redirect(url_for(".judgements"), 303)


@api(routes, "/owner/evaluation", "Evaluation", MODELS)
def evaluation() -> Json:
    """Score the models on the owner's grades: the JSON of `linkvane eval`."""
    return _evaluated().to_json()


@routes.get("/owner/evaluation")
def evaluation_report() -> Response:
    return Response(_evaluated().html(), headers={"Content-Security-Policy": REPORT_POLICY})


@routes.get("/owner/qrels.tsv")
def qrels() -> Response:
    return qrels_file(all_grades(current_site().database))


@routes.get("/owner/queries.jsonl")
def queries() -> Response:
    return queries_file(all_grades(current_site().database))


def _chosen_models() -> list[str]:
    if given := MODELS.read():
        return [allowed_model(name.strip()) for name in dict.fromkeys(given.split(","))]
    return list(dict.fromkeys([*POOLED_MODELS, current_site().default_model]))


def _save(given: dict[str, str]) -> None:
    query = QUERY.read()
    if not as_judged(query):
        raise QUERY.refuse("a query with a word in it", query)
    grades: dict[str, int | None] = {}
    for page_id, text in given.items():
        if text not in GRADE.choices:
            raise GRADE.refuse(f"one of {', '.join(GRADE.choices)}", text)
        if text == "none":
            grades[page_id] = None
        else:
            grades[page_json(page_number(page_id))["id"]] = int(text)
    save_grades(current_site().database, query, grades)


def _evaluated() -> Evaluation:
    site = current_site()
    judged = all_grades(site.database)
    if not any(grade for grades in judged.values() for grade in grades.values()):
        raise UsageError("No page is graded as relevant yet. Judge a query first.")
    texts = {query_id(query): query for query in judged}
    grades = {query_id(query): pages for query, pages in judged.items()}
    return evaluate(site.searcher(), texts, grades, _chosen_models())
