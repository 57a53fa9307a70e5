"""Decides for each outlink whether to fetch it, and otherwise why not."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from crawler.frontier.records import Lease, Outlink
from crawler.policies import traps
from crawler.policies.login import is_logout
from crawler.policies.scope import Scope, as_in_scope
from crawler.reasons import Reason
from crawler.responses import sitemaps
from crawler.settings import CrawlSettings
from crawler.store.pages import Link
from crawler.store.schema import Role
from crawler.urls import origin_of, resolve_link

REMEMBERED_URLS = 100_000
MAX_FEEDS_OF_A_KIND = 5


class LinkFilter:
    def __init__(self, settings: CrawlSettings, is_logged_in: bool) -> None:
        self._settings = settings
        self._is_logged_in = is_logged_in
        self._scope = Scope(settings)
        self._max_depth = traps.MAX_DEPTH if settings.max_depth is None else settings.max_depth
        self._reported: set[int] = set()
        self._feeds: Counter[tuple[int, int, bool]] = Counter()

    def of_links(
        self, lease: Lease, links: Iterable[Link], is_endless: Callable[[str], bool] | None = None
    ) -> list[Outlink]:
        """Links that this worker has reported before are left out, to spare the store."""
        if len(self._reported) > REMEMBERED_URLS:
            self._reported = set()
        outlinks: list[Outlink] = []
        reported = self._reported
        for url, nofollow, is_feed in links:
            if is_feed:
                if self._settings.sitemaps and self._is_new_feed(lease, url):
                    outlinks.insert(0, Outlink(url, 0, Role.GUESSED_SITEMAP))
                continue
            reason = None
            if nofollow and not self._settings.ignore_nofollow:
                reason = Reason.NOFOLLOW
            elif is_endless and is_endless(url):
                reason = Reason.ENDLESS
            key = self._report_key(lease, url, reason)
            if key not in reported:
                reported.add(key)
                outlinks.append(self._page(lease, Outlink(url, lease.depth + 1, reason=reason)))
        return outlinks

    def as_endless(self, lease: Lease, outlinks: list[Outlink]) -> list[Outlink]:
        """Take back the pages among these, to which another page's link may still lead."""
        self._reported -= {self._report_key(lease, outlink.url, None) for outlink in outlinks}
        return [
            outlink._replace(reason=Reason.ENDLESS) if outlink.is_page_to_fetch else outlink
            for outlink in outlinks
        ]

    def new_among(self, lease: Lease, links: Iterable[Link]) -> Iterator[str]:
        """The links that this worker would queue for the first time."""
        for url, nofollow, is_feed in links:
            is_known = nofollow or is_feed or self._report_key(lease, url, None) in self._reported
            if not (is_known or self._scope.objection(url, lease.site.scope)):
                yield url

    def of_redirect(self, lease: Lease, target: str) -> Outlink:
        outlink = Outlink(target, lease.depth, lease.role, lease.hops + 1)
        return self._page(lease, outlink) if lease.role == Role.PAGE else _within_limits(outlink)

    def of_sitemap(self, lease: Lease, entries: Iterable[sitemaps.Entry]) -> list[Outlink]:
        """A listed page counts as one link away from the start."""
        outlinks = []
        for address, is_sitemap, modified in entries:
            resolved = resolve_link(lease.url, address)
            if resolved and not is_sitemap:
                if resolved[1].startswith("comment"):  # the date is not that of the page
                    modified = None
                outlinks.append(
                    self._page(lease, Outlink(resolved[0], 1, listed=True, modified=modified))
                )
            elif resolved:
                reason = Reason.ENDLESS if lease.hops >= sitemaps.MAX_NESTING else None
                outlinks.append(
                    _within_limits(Outlink(resolved[0], 0, Role.SITEMAP, lease.hops + 1, reason))
                )
        return outlinks

    def _is_new_feed(self, lease: Lease, url: str) -> bool:
        """Only a few of each kind are read, as a blog has a feed of comments for every post."""
        if lease.role == Role.START:
            return not traps.objection(url)
        key = hash((lease.site.number, url))
        if key in self._reported or not url.startswith(origin_of(lease.site.scope) + "/"):
            return False
        self._reported.add(key)
        kind = (lease.site.number, url.count("/"), "?" in url)
        self._feeds[kind] += 1
        return self._feeds[kind] <= MAX_FEEDS_OF_A_KIND and not traps.objection(url)

    def _report_key(self, lease: Lease, url: str, reason: Reason | None) -> int:
        return hash((lease.site.number, url, reason, lease.depth < self._max_depth))

    def _page(self, lease: Lease, outlink: Outlink) -> Outlink:
        if not outlink.hops:
            outlink = outlink._replace(url=as_in_scope(outlink.url, lease.site.scope))
        objection = self._scope.objection(outlink.url, lease.site.scope) or traps.objection(
            outlink.url
        )
        if self._is_logged_in and not objection and is_logout(outlink.url):
            objection = Reason.LOGOUT, None
        if objection:
            return outlink._replace(
                url=outlink.url[: 2 * traps.MAX_URL_LENGTH],
                reason=objection[0],
                detail=objection[1],
            )
        if outlink.depth > self._max_depth and not outlink.reason:
            is_chosen = self._settings.max_depth is not None
            reason = Reason.MAX_DEPTH if is_chosen else Reason.ENDLESS
            return outlink._replace(reason=reason, detail=f"{outlink.depth:,} links from the start")
        return outlink


def _within_limits(outlink: Outlink) -> Outlink:
    objection = traps.objection(outlink.url)
    return outlink._replace(reason=objection[0], detail=objection[1]) if objection else outlink
