"""Stores what any Scrapy spider receives, by the rules of our own crawl."""

from dataclasses import replace

from multidict import CIMultiDict, CIMultiDictProxy
from scrapy import Request
from scrapy.http import Response

from crawler.fetch.messages import plain
from crawler.frontier.recording import Recording
from crawler.report import Report
from crawler.responses.handler import ResponseHandler
from crawler.responses.response import Attempt, HttpResponse, too_large
from crawler.settings import CrawlSettings
from crawler.store.store import Store
from crawler.urls import normalise_url, path_of

_NO_WHOLE_PAGE = (206, 304)


class SpiderRecorder:
    """Its methods take the arguments of the Scrapy signals of the same names."""

    def __init__(self, store: Store, source: str, settings: CrawlSettings) -> None:
        self._settings = settings
        self._handler = ResponseHandler(replace(settings, sitemaps=False), is_logged_in=False)
        self._recording = Recording(store.database, source)
        self._unanswered: set[str] = set()
        self._has_sent_a_form = self._has_login = False

    def request_scheduled(self, request: Request) -> None:
        """Scrapy shows no redirect that it follows, but the next request tells where it was from.

        Only a URL that still lacks its response has redirected: spiders pass old `meta` on.
        """
        before = (request.meta.get("redirect_urls") or [""])[-1]
        if before in self._unanswered:
            self._unanswered.remove(before)
            if normalise_url(before) != normalise_url(request.url):
                headers = CIMultiDictProxy(CIMultiDict(Location=request.url))
                self._record(request, HttpResponse(before, 302, headers, b""))
        if request.method == "GET":
            self._unanswered.add(request.url)
        self._has_sent_a_form |= request.method == "POST"

    def response_received(self, response: Response, request: Request) -> None:
        self._unanswered.discard(request.url)
        if request.method == "GET" and response.status not in _NO_WHOLE_PAGE:
            if not self._has_login and self._may_be_logged_in(request):
                self._recording.note_login()
                self._has_login = True
            self._record(request, plain(response))

    def finish(self) -> Report:
        """Replace the pages that have changed and drop those found gone, if the guard agrees."""
        return self._recording.finish(self._settings.force)

    def _may_be_logged_in(self, request: Request) -> bool:
        """A cookie that the site set unasked is no login."""
        after_a_form = self._has_sent_a_form and "Cookie" in request.headers
        return after_a_form or bool(request.cookies) or "Authorization" in request.headers

    def _record(self, request: Request, response: HttpResponse) -> None:
        url = normalise_url(response.url)
        if url is None or path_of(url) == "/robots.txt":
            return
        referrer = normalise_url((request.headers.get("Referer") or b"").decode("latin-1"))
        attempt = Attempt(self._recording.lease(url, referrer), public=False)
        if len(response.body) > self._settings.max_bytes:
            outcome = self._handler.handle_error(attempt, too_large(self._settings.max_bytes))
        else:
            outcome = self._handler.handle(attempt, response._replace(url=url))
        self._recording.commit(outcome)
