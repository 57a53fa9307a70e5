"""Recognises a page's whole title, as copied from a browser's tab or a bookmark.

The site's name in it is no part of the indexed title, and would only draw other pages.
"""

import re
from dataclasses import replace

from indexer import Index
from ranker.query.filters import Filters
from ranker.query.tree import Clause, Group, Node, Occur, Restriction, Words

_MAY_HAVE_SITE_NAME = re.compile(r"[^\w\s]\s|\s\(|[|｜]")


def pasted_title(typed: Words, index: Index) -> tuple[Node, list[str]] | None:
    """The query for the page's own title, and a notice. Translations may share that title."""
    pages = (
        index.pages.with_full_title(typed.text) if _MAY_HAVE_SITE_NAME.search(typed.text) else []
    )
    if not pages:
        return None
    title = replace(typed, text=index.pages.title(pages[0]))
    notice = f"The query is a page's title, so “{title.text}” was searched without the site's name"
    language, *others = {index.languages[index.pages.language[page]] for page in pages}
    if others or len(index.languages) == 1:
        return title, [f"{notice}."]
    within = Restriction(f"lang:{language}", Filters(language=language))
    group = Group((Clause(Occur.SHOULD, title), Clause(Occur.FILTER, within)))
    return group, [f"{notice}, in {within.text}."]
