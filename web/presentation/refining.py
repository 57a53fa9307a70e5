"""The links that refine a search: filters, marks and other words."""

from flask import request

from web.api.parameters import Json
from web.presentation.navigation import here
from web.views.searching import NOT_RELEVANT, RANKING, RELEVANT

FILTER_LABELS = {
    "site": "Site",
    "path": "Folder",
    "lang": "Language",
    "type": "Type",
    "date": "Date",
}
KEPT_WHILE_TYPING = [
    *(option.name for option in RANKING if option not in (RELEVANT, NOT_RELEVANT)),
    "limit",
]


def active_filters() -> list[tuple[str, str, str]]:
    """Each filter's label and value, and the address without it."""
    return [
        (label, request.args[name], here(**{name: None}))
        for name, label in FILTER_LABELS.items()
        if request.args.get(name)
    ]


def filter_menus(answer: Json) -> list[tuple[str, list[tuple[str, int, str]]]]:
    """Each filter that would narrow these results, with its values, counts and addresses."""
    menus = []
    for name, label in FILTER_LABELS.items():
        choices = answer["facets"].get(name, [])
        if any(choice["count"] < answer["total"] for choice in choices):
            rows = [(c["value"], c["count"], here(**{name: c["value"]})) for c in choices]
            menus.append((label, rows))
    return menus


def marked_search(query: str, page_id: str, mark: str | None) -> str:
    """This search with one page marked so, or with its mark taken off."""
    marks = {}
    for kind in (RELEVANT, NOT_RELEVANT):
        pages = [other for other in kind.read() if other != page_id]
        marks[kind.name] = [*pages, page_id][-kind.most :] if kind.name == mark else pages
    return here(q=query, partial=None, **marks)


def new_search(query: str) -> str:
    return here(q=query, partial=None, relevant=None, not_relevant=None)
