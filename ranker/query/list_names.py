"""Which of a site's lists a query asks for by name."""

import re
from collections import defaultdict

import numpy as np

from indexer import LIST_WORDS, PageRole, Pages

_WORD = re.compile(r"\w+[+#]*")


def name_in(text: str) -> str:
    """What "Posts tagged Rye", "Tag: rye" and "rye" share."""
    words = _WORD.findall(text.casefold())
    return " ".join([word for word in words if word not in LIST_WORDS] or words)


def lists_by_name(pages: Pages) -> dict[str, list[int]]:
    named = defaultdict(list)
    if PageRole.LIST in pages.roles:
        for page in np.flatnonzero(pages.role == pages.roles.index(PageRole.LIST)).tolist():
            title = pages.title(page)
            for name in {name_in(title), name_in(title.rpartition(":")[2])} - {""}:
                named[name].append(page)
    return dict(named)
