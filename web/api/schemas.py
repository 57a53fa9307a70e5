"""The JSON Schema of each answer. Tests hold the API to these, key for key."""

from datetime import datetime, timedelta

from web.api.parameters import Json

TEXT: Json = {"type": "string"}
COUNT: Json = {"type": "integer", "minimum": 0}
NUMBER: Json = {"type": "number"}
FLAG: Json = {"type": "boolean"}
TIME: Json = {"type": "string", "format": "date-time"}


def iso_time(seconds: float) -> str:
    return (datetime(1970, 1, 1) + timedelta(seconds=int(seconds))).isoformat() + "Z"


def ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _record(optional: Json | None = None, /, **required: Json) -> Json:
    return {"type": "object", "properties": required | (optional or {}), "required": [*required]}


def _list(item: Json) -> Json:
    return {"type": "array", "items": item}


def _pair(item: Json) -> Json:
    return _list(item) | {"minItems": 2, "maxItems": 2}


def _map(value: Json) -> Json:
    return {"type": "object", "additionalProperties": value}


def _or_null(schema: Json) -> Json:
    return {"anyOf": [schema, {"type": "null"}]}


def _about(schema: Json, description: str) -> Json:
    return schema | {"description": description}


_PAGE = {"id": TEXT, "url": TEXT, "title": TEXT}
_VERSION = _about(_or_null(TEXT), "Of a manual, where the site has several")
_PAGING = {"limit": COUNT, "offset": COUNT, "has_more": FLAG}
_MARKS = _about(_list(_pair(COUNT)), "Start and end of each matched word, in Unicode code points")
_WORDS = {"snippet": _about(TEXT, "Plain text, never HTML"), "marks": _MARKS, "title_marks": _MARKS}
_RESULTS = {
    "query": _about(TEXT, "The query as typed or, with `completed`, as completed"),
    "model": TEXT,
    "total": _about(COUNT, "Matching pages, before near-duplicates collapse"),
    "has_more": FLAG,
    "notices": _list(TEXT),
    "corrected": _about(_or_null(TEXT), "The repaired query that was run"),
    "also_searched": _about(_list(TEXT), "Other spellings that were searched for as well"),
    "unknown_words": _about(_list(TEXT), "Words that the site lacks, with nothing near them"),
    "suggestion": _about(_or_null(TEXT), "Did you mean"),
    "added_words": _about(_list(TEXT), "Words that feedback added to the query"),
    "hits": _list(ref("Hit")),
}

_SEARCHING = {
    "Page": _record(**_PAGE),
    "Hit": _record(
        {"explanation": ref("Explanation"), "shares": ref("Shares")},
        **_PAGE,
        **_WORDS,
        score=NUMBER,
        rank=COUNT,
        date=_about(_or_null(TEXT), "When the page last changed, in ISO 8601"),
        language=_about(_or_null(TEXT), "A code such as en"),
        type=_about(TEXT, "The format, such as html or pdf"),
        pinned=_about(FLAG, "Whether the owner has put it first for this query"),
        sections=_list(_record(heading=TEXT, url=TEXT)),
        version=_VERSION,
        duplicates=_list(_record(**_PAGE, version=_VERSION)),
    ),
    "Explanation": _record(
        value=NUMBER,
        description=TEXT,
        combine=_about(_or_null(TEXT), "How the parts give the value, such as sum or product"),
        parts=_list(ref("Explanation")),
    ),
    "Shares": _about(
        _record(text=NUMBER, fields=NUMBER, links=NUMBER),
        "They sum to the score; one can be negative",
    ),
    "Search": _record(
        {
            "completed": _about(FLAG, "Whether the last word was completed"),
            "completions": _list(TEXT),
            "facets": _map(_list(_record(value=TEXT, count=COUNT))),
        },
        **_RESULTS,
        limit=COUNT,
        offset=COUNT,
        relevant=_list(ref("Page")),
        not_relevant=_list(ref("Page")),
    ),
    "Similar": _record(**_RESULTS, page=ref("Page")),
    "Completions": _record(query=TEXT, completions=_list(TEXT)),
    "Comparison": _record(
        query=TEXT,
        models=_pair(TEXT),
        results=_pair(_record(**_RESULTS)),
        moves=_list(
            _record(
                **_PAGE,
                ranks=_pair(_or_null(COUNT)),
                moved=_about(_or_null({"type": "integer"}), "Places gained in the second ranking"),
                reason=TEXT,
            )
        ),
    ),
    "Explained": _record(
        query=TEXT,
        model=TEXT,
        page=ref("Page"),
        matches=FLAG,
        rank=_about(_or_null(COUNT), "Null if the page is not among the first 1,000 hits"),
        shares=ref("Shares"),
        explanation=ref("Explanation"),
    ),
    "Vector": _record(
        id=TEXT,
        model=TEXT,
        length=NUMBER,
        total=COUNT,
        terms=_list(
            _record(
                term=TEXT,
                count=COUNT,
                counts=_map(COUNT),
                tf=NUMBER,
                idf=NUMBER,
                weight=NUMBER,
                boosted=NUMBER,
            )
        ),
    ),
    "Help": _record(syntax=_list(_record(example=TEXT, meaning=TEXT))),
}

_LINKS = {
    "Link": _record(**_PAGE, text=TEXT, in_content=FLAG),
    "PageDetails": _record(
        **_PAGE,
        **_PAGING,
        lang=TEXT,
        type=TEXT,
        date=_or_null(TIME),
        pagerank=NUMBER,
        pagerank_place=COUNT,
        terms=_list(_record(term=TEXT, count=COUNT, weight=NUMBER)),
        links_in=_list(ref("Link")),
        links_out=_list(ref("Link")),
        total_in=COUNT,
        total_out=COUNT,
    ),
    "TopPages": _record(
        **_PAGING,
        by=TEXT,
        total=COUNT,
        pages=_list(
            _record(
                **_PAGE,
                pagerank=NUMBER,
                hub=NUMBER,
                authority=NUMBER,
                inlinks=COUNT,
                outlinks=COUNT,
                menu_inlinks=COUNT,
            )
        ),
    ),
    "Orphans": _record(**_PAGING, total=COUNT, pages=_list(ref("Page"))),
    "BrokenLinks": _record(
        **_PAGING, total=COUNT, links=_list(_record(url=TEXT, reason=TEXT, linked_from=_list(TEXT)))
    ),
    "Graph": _about(
        _record(
            centre=_or_null(COUNT),
            pages=_list(_record(**_PAGE, pagerank=NUMBER)),
            links=_list(
                _record(
                    source=COUNT,
                    target=COUNT,
                    in_content=FLAG,
                    pagerank=_about(NUMBER, "The source's PageRank, shared among its links"),
                )
            ),
        ),
        "`centre`, `source` and `target` are indexes into `pages`",
    ),
}

_STEERING = {
    "pins": _list(
        _record(q=TEXT, id=TEXT, title=TEXT, state={"enum": ["shown", "hidden", "gone"]})
    ),
    "synonyms": _list(_record(words=_list(TEXT))),
    "hidden": _list(_record(prefix=TEXT, pages=COUNT)),
}

_RECORDS = {
    "Profile": _record(
        visitor=_or_null(TEXT),
        trust=_about(NUMBER, "From 0 to 1: how much the votes count for other visitors"),
        marks=_list(_record(query=TEXT, id=TEXT, title=TEXT, mark=TEXT, made=TIME)),
    ),
    "Job": _record(
        sites=_list(TEXT),
        state={"enum": ["waiting", "running", "done", "failed"]},
        stage=TEXT,
        done=COUNT,
        total=_or_null(COUNT),
        errors=_list(TEXT),
    ),
    "Report": _record(
        stored=COUNT,
        unchanged=COUNT,
        removed=COUNT,
        skipped=_map(COUNT),
        failed=_map(COUNT),
        notices=_list(TEXT),
    ),
    "Sites": _record(
        can_crawl=FLAG,
        indexed_pages=COUNT,
        job=_or_null(ref("Job")),
        sources=_list(
            _record(
                name=TEXT,
                imported=FLAG,
                indexed_pages=COUNT,
                finished=_or_null(TIME),
                failure=_or_null(TEXT),
                report=_or_null(ref("Report")),
            )
        ),
    ),
    "Why": _record(
        url=TEXT,
        indexed=FLAG,
        hidden=FLAG,
        stored=FLAG,
        id=_or_null(TEXT),
        reason=TEXT,
        explanation=TEXT,
        linked_from=_or_null(TEXT),
    ),
    "Pool": _record(query=TEXT, pages=_list(_record(**_PAGE, **_WORDS, grade=_or_null(COUNT)))),
    "Judgements": _record(queries=_list(_record(id=TEXT, query=TEXT, grades=_map(COUNT)))),
    "Evaluation": _record(queries=COUNT, models=_map(_map(NUMBER)))
    | {"additionalProperties": True},
    "LoggedQuery": _record(
        query=TEXT,
        searches=COUNT,
        total=COUNT,
        last_asked=TIME,
        clicks=COUNT,
        mean_rank=_about(_or_null(NUMBER), "Of the hits that were clicked"),
        most_clicked=_about(_or_null(TEXT), "A page's id"),
        pinned=_about(FLAG, "Whether a page is pinned to the query"),
    ),
    "Queries": _record(
        logging=FLAG,
        kept_days=COUNT,
        **dict.fromkeys(
            ("frequent", "unanswered", "unclicked", "far_down"), _list(ref("LoggedQuery"))
        ),
    ),
    "Click": _record(counted=FLAG),
    "Candidates": _record(query=TEXT, pages=_list(_record(**_PAGE, **_WORDS))),
    **{name.title(): _record(**{name: rows}) for name, rows in _STEERING.items()},
    "Steering": _record(**_STEERING),
}

SCHEMAS = {
    **_SEARCHING,
    **_LINKS,
    **_RECORDS,
    "Health": _record(status=TEXT, generation=_or_null(TEXT), pages=COUNT),
    "Error": _record(error=_about(TEXT, "The cause, and what to do about it")),
}
