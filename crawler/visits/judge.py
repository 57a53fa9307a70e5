"""Turns the answer to a visit, or the lack of one, into the outcome that the frontier records."""

from collections.abc import Callable

from crawler.formats.errors import UnreadableError
from crawler.formats.media import HTML, media_type_of
from crawler.frontier.work import Find, Lease, Opening, Outcome
from crawler.policies import pace, soft_404, traps
from crawler.policies.directives import directives_of
from crawler.policies.scope import is_same_site, is_within, settled_scope
from crawler.reasons import EMPTY_SHELL, Reason, http_reason
from crawler.settings import CrawlSettings
from crawler.store.pages import Link, PageRow, unpack_links
from crawler.store.schema import Role, State
from crawler.urls import folder_of, normalise_url, origin_of
from crawler.visits.finds import Finder
from crawler.visits.page import Page
from crawler.visits.rows import row_of
from crawler.visits.sitemaps import read_sitemap
from crawler.visits.visit import Answer, FetchError, Visit

_WORTH_A_RETRY = (
    *(Reason.TIMEOUT, Reason.CONNECTION, Reason.BROKEN_RESPONSE, Reason.UNKNOWN_HOST),
    *(Reason.ROBOTS_UNAVAILABLE, Reason.RENDERING),
)
_OF_THE_WHOLE_HOST = (
    *(Reason.TIMEOUT, Reason.CONNECTION, Reason.UNKNOWN_HOST, Reason.TLS),
    *(Reason.ROBOTS_UNAVAILABLE, *map(http_reason, (429, 502, 503, 504))),
)


class Judge:
    def __init__(self, settings: CrawlSettings) -> None:
        self._settings = settings
        self._finder = Finder(settings)
        self._series = traps.Series()
        self._treatment = f"render={settings.render} ignore_noindex={settings.ignore_noindex}"

    def conditions(self, lease: Lease) -> dict[str, str]:
        """The headers that let the server answer "not modified"."""
        copy = lease.copy
        # Scripts can change a page whose HTML stays the same, and the start page names the feeds.
        if not copy or copy.treatment != self._treatment or self._settings.render:
            return {}
        return dict(copy.validators)

    def of_answer(self, visit: Visit, answer: Answer) -> Outcome:
        try:
            return self._completed(visit, self._outcome(visit, answer))
        except FetchError as error:
            return self.of_error(visit, error)

    def of_error(self, visit: Visit, error: FetchError) -> Outcome:
        reason, detail = error.reason, error.detail
        if reason in _WORTH_A_RETRY or reason in (Reason.TLS, Reason.PRIVATE_ADDRESS):
            outcome = self._unavailable(visit, reason, detail, retry=reason in _WORTH_A_RETRY)
        else:
            state = State.SKIPPED if reason == Reason.ROBOTS else State.FAILED
            outcome = Outcome(visit.lease, state, reason, detail)
        return self._completed(visit, outcome)

    def missing_page(self, probe: Answer, start: Outcome) -> list[str] | None:
        """The fingerprint of the site's "not found" page, unless that is just its start page."""
        content_type = probe.headers.get("Content-Type", "")
        if probe.status != 200 or media_type_of(probe.url, content_type, probe.body) != HTML:
            return None
        page = Page(probe, HTML)
        fingerprint = soft_404.fingerprint(page.url, page.title, page.text, len(page.links))
        return None if fingerprint == start.fingerprint or page.is_empty_shell else fingerprint

    def _outcome(self, visit: Visit, answer: Answer) -> Outcome:
        lease, status = visit.lease, answer.status
        if answer.is_redirect:
            return self._redirect(lease, answer.location and normalise_url(answer.location))
        if pace.is_temporary(status):
            return self._unavailable(visit, http_reason(status), None, retry=True)
        if status == 304 and lease.copy:
            return self._not_modified(lease)
        if status not in (200, 203):
            return Outcome(lease, State.FAILED, http_reason(status))
        content_type = answer.headers.get("Content-Type", "")
        media_type = media_type_of(lease.url, content_type, answer.body)
        if lease.role >= Role.SITEMAP or (lease.role == Role.START and not media_type):
            return self._sitemap(lease, answer)
        if not media_type:
            return Outcome(lease, State.SKIPPED, Reason.FILE_TYPE, content_type or "unknown")
        try:
            return self._page(lease, answer, media_type)
        except UnreadableError as error:
            return Outcome(lease, State.FAILED, Reason.UNREADABLE, str(error).removesuffix("."))

    def _page(self, lease: Lease, answer: Answer, media_type: str) -> Outcome:
        page = Page(answer, media_type)
        headers = answer.headers.getall("X-Robots-Tag", ())
        noindex, nofollow = directives_of(page.robots_tags, headers)
        links = [Link(link.url, nofollow=True) for link in page.links] if nofollow else page.links
        if page.redirect:
            outcome = self._redirect(lease, page.redirect)
            if lease.role == Role.PAGE or is_within(page.redirect, lease.site.scope):
                outcome.finds += self._finder.of_links(lease, links)
            return outcome
        missing_page = None if lease.role == Role.START else lease.site.missing_page
        if soft_404.is_soft_404(page.url, page.title, lambda: page.text, len(links), missing_page):
            return Outcome(lease, State.FAILED, Reason.SOFT_404, "it says that there is no page")
        noindex = noindex and not self._settings.ignore_noindex
        row = row_of(lease, answer, media_type, page, links, noindex=noindex)
        row.treatment = self._treatment
        is_same = lease.copy is not None and lease.copy.content == row.content
        state = State.UNCHANGED if is_same else State.STORED
        outcome = self._with_links(
            Outcome(lease, state, row=row, content=row.content), links, row.gist
        )
        if outcome.state != State.SKIPPED and page.is_empty_shell and not self._settings.render:
            outcome.detail = EMPTY_SHELL
        if outcome.opening:
            outcome.fingerprint = soft_404.fingerprint(page.url, page.title, page.text, len(links))
            outcome.finds[:0] = self._guesses(page.feeds)
        return outcome

    def _not_modified(self, lease: Lease) -> Outcome:
        assert lease.copy
        outcome = Outcome(lease, State.UNCHANGED, content=lease.copy.content)
        return self._with_links(outcome, unpack_links(lease.copy.links, lease.url), lease.copy.gist)

    def _with_links(self, outcome: Outcome, links: list[Link], gist: str | None) -> Outcome:
        lease = outcome.lease
        if lease.role == Role.START:
            lease = self._opened(outcome, [link.url for link in links])
            if not outcome.opening:
                return Outcome(lease, State.SKIPPED, Reason.MOVED, f"out of {lease.site.scope}")
        if outcome.content is None:
            outcome.state, outcome.reason = State.SKIPPED, Reason.NOINDEX
        outcome.finds = self._finder.of_links(lease, links, self._endless(outcome, gist))
        return outcome

    def _opened(self, outcome: Outcome, links: list[str]) -> Lease:
        """Settle the scope from the start page, and return the lease with that scope."""
        lease, site = outcome.lease, outcome.lease.site
        if site.established and is_within(lease.url, site.scope):
            scope = site.scope
        elif site.established and lease.hops and not self._settings.force:
            return lease
        else:
            scope = settled_scope(site.asked, lease.url, links)
        outcome.opening = Opening(scope)
        return lease._replace(site=site._replace(scope=scope))

    def _endless(self, outcome: Outcome, gist: str | None) -> Callable[[str], bool] | None:
        """Which of a page's links would only go on and on."""
        lease = outcome.lease
        if (
            outcome.content == lease.referrer_content
            and traps.is_echo(lease.url, lease.referrer)
            and outcome.content
        ):
            return lambda url: url.startswith(folder_of(lease.url))
        series = traps.series_of(lease.url)
        if series and gist and self._series.is_exhausted(series, gist):
            return lambda url: traps.series_of(url) == series
        return None

    def _redirect(self, lease: Lease, target: str | None) -> Outcome:
        if target is None:
            return Outcome(lease, State.FAILED, Reason.BAD_REDIRECT, "it leads to no web address")
        if target == lease.url or lease.hops >= traps.MAX_REDIRECTS:
            return Outcome(lease, State.FAILED, Reason.REDIRECT_LOOP)
        if lease.role == Role.START and not is_same_site(lease.site.asked, target):
            return Outcome(lease, State.SKIPPED, Reason.OTHER_SITE, target)
        finds = [self._finder.of_redirect(lease, target)]
        if lease.role >= Role.SITEMAP:
            return Outcome(lease, State.USED, finds=finds)
        row = PageRow.of_redirect(lease.url, target)
        return Outcome(lease, State.SKIPPED, Reason.REDIRECT, target, row, finds=finds)

    def _sitemap(self, lease: Lease, answer: Answer) -> Outcome:
        entries = read_sitemap(answer.body)
        if entries is None and lease.role == Role.START:
            return Outcome(
                lease, State.SKIPPED, Reason.FILE_TYPE, answer.headers.get("Content-Type")
            )
        if entries is None:
            # A maintenance page in a sitemap's place must not remove the pages that it listed.
            state = State.UNAVAILABLE if lease.role == Role.SITEMAP else State.FAILED
            return Outcome(lease, state, Reason.UNREADABLE, "it is no sitemap")
        outcome = Outcome(lease, State.USED)
        if lease.role == Role.START:
            lease = self._opened(outcome, [])
        outcome.finds = self._finder.of_sitemap(lease, entries)
        return outcome

    def _unavailable(
        self, visit: Visit, reason: str, detail: str | None, *, retry: bool
    ) -> Outcome:
        lease = visit.lease
        outcome = Outcome(lease, State.UNAVAILABLE, reason, detail)
        outcome.host_is_down = reason in _OF_THE_WHOLE_HOST
        if visit.retry_after > pace.LONGEST_RETRY_AFTER:
            outcome.detail = f"the server asks for a pause of {visit.retry_after:,.0f} s"
        elif retry and lease.attempts + 1 < pace.ATTEMPTS:
            outcome.state, outcome.retry_in = State.QUEUED, pace.retry_in(lease.attempts)
            return outcome
        if lease.copy and lease.role == Role.PAGE:
            # The old copy is kept, and so must be the pages to which only it leads.
            links = [Link(lease.copy.redirect)] if lease.copy.redirect else []
            outcome.finds = self._finder.of_links(
                lease, links + unpack_links(lease.copy.links, lease.url)
            )
        return outcome

    def _completed(self, visit: Visit, outcome: Outcome) -> Outcome:
        lease = visit.lease
        outcome.pace, outcome.retry_after = visit.pace, visit.retry_after
        outcome.robots = visit.fetched_robots
        if lease.site.public is None:
            outcome.public = visit.public
        if outcome.opening and self._settings.sitemaps:
            origin = origin_of(lease.url)
            named = visit.robots.sitemaps(origin) if visit.robots else []
            guessed = [f"{origin}/sitemap.xml", f"{outcome.opening.scope}sitemap.xml"]
            outcome.finds[:0] = [Find(url, 0, Role.SITEMAP) for url in named] + self._guesses(
                guessed
            )
        elif (
            lease.role == Role.START
            and not outcome.opening
            and outcome.retry_in is None
            and outcome.reason != Reason.REDIRECT
        ):
            outcome.opening = Opening(lease.site.scope, start_works=False)
        return outcome

    def _guesses(self, urls: list[str]) -> list[Find]:
        return [Find(url, 0, Role.GUESSED_SITEMAP) for url in urls if self._settings.sitemaps]
