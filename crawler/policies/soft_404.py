"""Pages that say "not found" with status 200."""

import re
from collections.abc import Callable

from crawler.policies.text import without_own_url
from crawler.store.pages import digest_of

PROBE = "linkvane-probe-for-a-missing-page.html"
"""Asked for once in each crawl, to learn what the site shows for a page that is not there."""

_ERROR_TITLE = re.compile(
    r"(?:error |http )?(?:404\W*(?:error\W*)?)?(?:(?:page|file) )?not found(?: \(?404\)?)?"
    r"(?:\s*[-|:–—·].*)?|(?:error )?404(?: error)?",
    re.IGNORECASE,
)
_MAX_WORDS_OF_AN_ERROR = 25
_APOLOGY = re.compile(r"sorry|not found|not exist|n.t exist|no such|(?:not|n.t) (?:be )?f[oui]+nd")


def fingerprint(url: str, title: str, text: str, link_count: int) -> list[str]:
    return [without_own_url(title, url), digest_of(f"{link_count} {without_own_url(text, url)}")]


def admits_error(title: str, text: str) -> bool:
    return bool(re.search(r"\b404\b|not found", title, re.IGNORECASE)) or (
        len(text.split()) <= _MAX_WORDS_OF_AN_ERROR * 4
        and bool(re.search(r"\b404\b", text) or _APOLOGY.search(text.lower()))
    )


def is_soft_404(
    url: str, title: str, text: Callable[[], str], link_count: int, missing_page: list[str] | None
) -> bool:
    """`text` is called only for the few pages whose title gives cause."""
    if _ERROR_TITLE.fullmatch(title):
        words = text().lower().split()
        if len(words) <= _MAX_WORDS_OF_AN_ERROR and _APOLOGY.search(" ".join(words)):
            return True
    return (
        missing_page is not None
        and without_own_url(title, url) == missing_page[0]
        and fingerprint(url, title, text(), link_count) == missing_page
    )
