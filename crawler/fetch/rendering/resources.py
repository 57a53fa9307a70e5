"""Fetches the scripts and data that a page asks for, under the crawl's own rules."""

from crawler.fetch.spider import SiteSpider
from crawler.policies.traps import MAX_REDIRECTS
from crawler.reasons import Reason
from crawler.responses.response import Attempt, FetchError, HttpResponse
from crawler.urls import origin_of

BYTES_OF_SCRIPTS_KEPT = 64 * 2**20


class Resources:
    def __init__(self, spider: SiteSpider) -> None:
        self._spider = spider
        self._scripts: dict[tuple[str, str], HttpResponse] = {}

    async def script(self, visit: Attempt, url: str, headers: dict[str, str]) -> HttpResponse:
        """A site's pages share their scripts, so each is fetched once."""
        key = (origin_of(visit.lease.url), url)
        if key in self._scripts:
            return self._scripts[key]
        answer = await self.fetch(visit, url, headers)
        if sum(len(kept.body) for kept in self._scripts.values()) > BYTES_OF_SCRIPTS_KEPT:
            self._scripts.clear()
        if answer.status == 200:
            self._scripts[key] = answer
        return answer

    async def fetch(
        self,
        visit: Attempt,
        url: str,
        headers: dict[str, str],
        method: str = "GET",
        body: bytes | None = None,
    ) -> HttpResponse:
        """Redirects are followed here, because the browser would follow them unchecked."""
        for _ in range(MAX_REDIRECTS):
            answer = await self._fetch_once(visit, url, headers, method, body)
            if not answer.location:
                return answer
            if origin_of(answer.location) != origin_of(url):
                headers = {}
            if answer.status < 307:
                method, body = "GET", None
            url = answer.location.partition("#")[0]
        raise FetchError(Reason.REDIRECT_LOOP)

    async def _fetch_once(
        self, visit: Attempt, url: str, headers: dict[str, str], method: str, body: bytes | None
    ) -> HttpResponse:
        login, settings = self._spider.login, self._spider.options
        is_own = origin_of(url) == origin_of(visit.lease.url)
        if is_own and visit.robots and not (settings.ignore_robots or visit.robots.allows(url)):
            raise FetchError(Reason.ROBOTS)
        answer = await self._spider.client.fetch(
            url,
            headers | login.headers_for(url) if is_own else headers,
            public=bool(visit.public),
            max_bytes=settings.max_bytes,
            method=method,
            body=body,
        )
        if is_own:
            login.remember(url, answer.headers.getall("Set-Cookie", ()))
        return answer
