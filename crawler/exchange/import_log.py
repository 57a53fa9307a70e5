"""Decides which imported files are pages, and records aliases, skips and failures."""

import re
from collections import Counter
from dataclasses import dataclass, field

from multidict import CIMultiDict, CIMultiDictProxy

from crawler.errors import UnreadableError
from crawler.formats.media import HTML, to_html
from crawler.policies.robots import directives_of
from crawler.reasons import Reason
from crawler.report import Report
from crawler.responses.page import Page
from crawler.responses.response import HttpResponse
from crawler.store.pages import StoredPage
from crawler.urls import normalise_url

MAX_NAMED_FAILURES = 200
_MAY_OPT_OUT = re.compile(rb"<meta[^>]{1,200}?(?:noindex|none|refresh)", re.IGNORECASE)
_PLACEHOLDER_URL = "http://folder.invalid/any/page"


@dataclass
class ImportLog:
    aliases: dict[str, str] = field(default_factory=dict)
    skipped: Counter[str] = field(default_factory=Counter)
    failed: Counter[str] = field(default_factory=Counter)
    notices: list[str] = field(default_factory=list)

    def fail(self, reason: str, message: str) -> None:
        self.failed[reason] += 1
        if self.failed.total() <= MAX_NAMED_FAILURES:
            self.notices.append(message)

    def unreadable(self, name: object, cause: object) -> None:
        self.fail(Reason.UNREADABLE, f"Cannot read {name}: {str(cause).rstrip('.')}.")

    def admits(self, page: StoredPage, name: str) -> bool:
        """Whether a file is a page to index. If it is not, the reason is recorded."""
        if not page.body.strip():
            self.skipped["empty"] += 1
            return False
        try:
            to_html(page.body, page.media_type, page.headers.get("content-type", ""))
        except UnreadableError as error:
            self.unreadable(name, error)
            return False
        return not self._opts_out(page)

    def _opts_out(self, page: StoredPage) -> bool:
        """Whether a page asks not to be indexed, or only redirects."""
        header = page.headers.get("x-robots-tag", "")
        if not header and not (page.media_type == HTML and _MAY_OPT_OUT.search(page.body)):
            return False
        is_on_the_web = normalise_url(page.url) is not None
        url = page.url if is_on_the_web else _PLACEHOLDER_URL
        headers = CIMultiDictProxy(CIMultiDict(page.headers))
        said = Page(HttpResponse(url, 200, headers, page.body), page.media_type)
        if said.redirect:
            self.skipped[Reason.REDIRECT] += 1
            if is_on_the_web:
                self.aliases[page.url] = said.redirect
        elif directives_of(said.robots_tags, [header]).noindex:
            self.skipped[Reason.NOINDEX] += 1
        else:
            return False
        return True

    def report(self) -> Report:
        return Report(skipped=dict(self.skipped), failed=dict(self.failed), notices=self.notices)
