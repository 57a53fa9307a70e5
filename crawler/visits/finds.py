"""Decides, for each URL that a visit comes upon, whether to fetch it and otherwise why not."""

from collections.abc import Callable, Iterable, Iterator

from crawler.frontier.work import Find, Lease
from crawler.policies import traps
from crawler.policies.login import is_logout
from crawler.policies.scope import Scope, as_in_scope
from crawler.reasons import Reason
from crawler.settings import CrawlSettings
from crawler.store.pages import Link
from crawler.store.schema import Role
from crawler.urls import resolve_link
from crawler.visits import sitemaps

REMEMBERED_URLS = 100_000


class Finder:
    def __init__(self, settings: CrawlSettings, is_logged_in: bool) -> None:
        self._settings = settings
        self._is_logged_in = is_logged_in
        self._scope = Scope(settings)
        self._max_depth = traps.MAX_DEPTH if settings.max_depth is None else settings.max_depth
        self._reported: set[int] = set()

    def of_links(
        self, lease: Lease, links: Iterable[Link], is_endless: Callable[[str], bool] | None = None
    ) -> list[Find]:
        """Links that this worker has reported before are left out, which spares the store most."""
        if len(self._reported) > REMEMBERED_URLS:
            self._reported = set()
        finds: list[Find] = []
        reported = self._reported
        for url, nofollow, is_feed in links:
            if is_feed:
                # Only the start page's, as a blog has a feed of comments for every post.
                if lease.role == Role.START and self._settings.sitemaps:
                    finds.insert(0, Find(url, 0, Role.GUESSED_SITEMAP))
                continue
            reason = None
            if nofollow and not self._settings.ignore_nofollow:
                reason = Reason.NOFOLLOW
            elif is_endless and is_endless(url):
                reason = Reason.ENDLESS
            mark = self._mark(lease, url, reason)
            if mark not in reported:
                reported.add(mark)
                finds.append(self._page(lease, Find(url, lease.depth + 1, reason=reason)))
        return finds

    def new_among(self, lease: Lease, links: Iterable[Link]) -> Iterator[str]:
        """The links that this worker would queue for the first time."""
        for url, nofollow, is_feed in links:
            is_known = nofollow or is_feed or self._mark(lease, url, None) in self._reported
            if not (is_known or self._scope.objection(url, lease.site.scope)):
                yield url

    def of_redirect(self, lease: Lease, target: str) -> Find:
        find = Find(target, lease.depth, lease.role, lease.hops + 1)
        return self._page(lease, find) if lease.role == Role.PAGE else _within_limits(find)

    def of_sitemap(self, lease: Lease, entries: Iterable[sitemaps.Entry]) -> list[Find]:
        """A listed page counts as one link away from the start."""
        finds = []
        for address, is_sitemap, modified in entries:
            resolved = resolve_link(lease.url, address)
            if resolved and not is_sitemap:
                finds.append(
                    self._page(lease, Find(resolved[0], 1, listed=True, modified=modified))
                )
            elif resolved:
                reason = Reason.ENDLESS if lease.hops >= sitemaps.MAX_NESTING else None
                finds.append(
                    _within_limits(Find(resolved[0], 0, Role.SITEMAP, lease.hops + 1, reason))
                )
        return finds

    def _mark(self, lease: Lease, url: str, reason: Reason | None) -> int:
        return hash((lease.site.number, url, reason, lease.depth < self._max_depth))

    def _page(self, lease: Lease, find: Find) -> Find:
        if not find.hops:
            find = find._replace(url=as_in_scope(find.url, lease.site.scope))
        objection = self._scope.objection(find.url, lease.site.scope) or traps.objection(find.url)
        if self._is_logged_in and not objection and is_logout(find.url):
            objection = Reason.LOGOUT, None
        if objection:
            return find._replace(
                url=find.url[: 2 * traps.MAX_URL_LENGTH], reason=objection[0], detail=objection[1]
            )
        if find.depth > self._max_depth and not find.reason:
            is_chosen = self._settings.max_depth is not None
            reason = Reason.MAX_DEPTH if is_chosen else Reason.ENDLESS
            return find._replace(reason=reason, detail=f"{find.depth:,} links from the start")
        return find


def _within_limits(find: Find) -> Find:
    objection = traps.objection(find.url)
    return find._replace(reason=objection[0], detail=objection[1]) if objection else find
