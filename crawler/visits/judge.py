"""Turns the answer to a visit, or the lack of one, into the outcome that the frontier records."""

from collections.abc import Callable

from crawler.formats.errors import UnreadableError
from crawler.frontier.work import Lease, Outcome
from crawler.policies import pace, soft_404, traps
from crawler.policies.directives import directives_of
from crawler.policies.echoes import Likeness, is_echo
from crawler.policies.scope import is_same_site, is_within
from crawler.reasons import EMPTY_SHELL, Reason, http_reason
from crawler.settings import CrawlSettings
from crawler.store.pages import Link, PageRow, unpack_links
from crawler.store.schema import Role, State
from crawler.urls import folder_form, folder_of, normalise_url
from crawler.visits import failures, starts
from crawler.visits.finds import Finder
from crawler.visits.page import Page
from crawler.visits.rows import row_of
from crawler.visits.sitemaps import read_sitemap
from crawler.visits.visit import Answer, FetchError, Visit


class Judge:
    def __init__(self, settings: CrawlSettings, is_logged_in: bool) -> None:
        self._settings = settings
        self._finder = Finder(settings, is_logged_in)
        self._series = traps.Series()
        self._treatment = f"render={settings.render} ignore_noindex={settings.ignore_noindex}"

    def conditions(self, lease: Lease) -> dict[str, str]:
        """The headers that let the server answer "not modified"."""
        copy = lease.copy
        # Scripts can change a page whose HTML stays the same.
        if not copy or copy.treatment != self._treatment or self._settings.render:
            return {}
        return dict(copy.validators)

    def of_answer(self, visit: Visit, answer: Answer) -> Outcome:
        try:
            return self._completed(visit, self._outcome(visit.lease, answer))
        except FetchError as error:
            return self.of_error(visit, error)

    def of_error(self, visit: Visit, error: FetchError) -> Outcome:
        outcome, copy = failures.outcome_of(visit, error), visit.lease.copy
        if copy and outcome.state == State.UNAVAILABLE:
            # The old copy is kept, and so must be the pages to which only it leads.
            links = [Link(copy.redirect)] if copy.redirect else _stored_links(visit.lease)
            outcome.finds = self._finder.of_links(visit.lease, links)
        return self._completed(visit, outcome)

    def _completed(self, visit: Visit, outcome: Outcome) -> Outcome:
        outcome.pace, outcome.retry_after = visit.pace, visit.retry_after
        outcome.robots = visit.fetched_robots
        if visit.lease.site.public is None:
            outcome.public = visit.public
        if visit.lease.role == Role.START:
            starts.open_site(outcome, visit.robots, self._settings)
        return outcome

    def _outcome(self, lease: Lease, answer: Answer) -> Outcome:
        if answer.is_redirect:
            target = answer.location and normalise_url(answer.location)
            return self._redirect(lease, target, sets_cookie="Set-Cookie" in answer.headers)
        if answer.status == 304 and lease.copy:
            outcome = Outcome(lease, State.UNCHANGED, content=lease.copy.content)
            return self._with_links(outcome, _stored_links(lease), lease.copy.gist)
        if answer.status not in (200, 203):
            raise FetchError(http_reason(answer.status), temporary=pace.is_temporary(answer.status))
        media_type = answer.media_type
        if lease.role >= Role.SITEMAP or (lease.role == Role.START and not media_type):
            return self._sitemap(lease, answer)
        if not media_type:
            raise FetchError(Reason.FILE_TYPE, answer.headers.get("Content-Type"))
        return self._page(lease, answer, media_type)

    def _page(self, lease: Lease, answer: Answer, media_type: str) -> Outcome:
        page = _read(answer, media_type)
        noindex, nofollow = directives_of(
            page.robots_tags, answer.headers.getall("X-Robots-Tag", ())
        )
        links = [link._replace(nofollow=True) for link in page.links] if nofollow else page.links
        if page.redirect:
            outcome = self._redirect(lease, page.redirect)
            if lease.role == Role.PAGE or is_within(page.redirect, lease.site.scope):
                outcome.finds += self._finder.of_links(lease, links)
            return outcome
        # Some sites show their home page for every address that they do not know.
        is_home = lease.role == Role.START or folder_form(lease.url) == lease.site.scope
        missing_page = None if is_home else lease.site.missing_page
        if soft_404.is_soft_404(page.url, page.title, lambda: page.text, len(links), missing_page):
            raise FetchError(Reason.SOFT_404, "it is what the site shows for a missing page")
        noindex = noindex and not self._settings.ignore_noindex
        row = row_of(lease, answer, media_type, page, links, noindex=noindex)
        row.treatment = self._treatment
        is_same = lease.copy is not None and lease.copy.content == row.content
        outcome = Outcome(lease, State.UNCHANGED if is_same else State.STORED, row=row)
        outcome.content = row.content
        outcome.detail = EMPTY_SHELL if not noindex and page.is_empty_shell else None
        return self._with_links(outcome, links, row.gist)

    def _with_links(self, outcome: Outcome, links: list[Link], gist: str | None) -> Outcome:
        if outcome.lease.role == Role.START:
            outcome.lease = starts.with_scope(outcome.lease, links, self._settings)
        if outcome.content is None:
            outcome.state, outcome.reason = State.SKIPPED, Reason.NOINDEX
        is_endless = self._endless(outcome, links, gist)
        outcome.finds = self._finder.of_links(outcome.lease, links, is_endless)
        return outcome

    def _endless(
        self, outcome: Outcome, links: list[Link], gist: str | None
    ) -> Callable[[str], bool] | None:
        """Which of a page's links would only go on and on."""
        lease = outcome.lease
        likeness = Likeness.of(lease.url, outcome.content, links, gist)
        outcome.likeness = likeness.packed()
        if is_echo(lease.url, likeness, lease.referrer, Likeness.unpacked(lease.referrer_content)):
            return lambda url: url.startswith(folder_of(lease.url))
        if gist is None:
            return None
        return self._series.dead_ends(lease.url, gist, self._finder.new_among(lease, links))

    def _redirect(self, lease: Lease, target: str | None, *, sets_cookie: bool = False) -> Outcome:
        if target is None:
            raise FetchError(Reason.BAD_REDIRECT, "it leads to no web address")
        if target == lease.url or lease.hops >= traps.MAX_REDIRECTS:
            raise FetchError(Reason.REDIRECT_LOOP)
        if lease.role == Role.START and not is_same_site(lease.site.asked, target):
            raise FetchError(Reason.OTHER_SITE, target)
        find = self._finder.of_redirect(lease, target)
        if lease.role >= Role.SITEMAP:
            return Outcome(lease, State.USED, finds=[find])
        outcome = Outcome(lease, State.SKIPPED, Reason.REDIRECT, target, finds=[find])
        outcome.row = PageRow.of_redirect(lease.url, target)
        outcome.second_chance = target if sets_cookie and lease.hops else None
        return outcome

    def _sitemap(self, lease: Lease, answer: Answer) -> Outcome:
        entries = read_sitemap(answer.body)
        if entries is None and lease.role == Role.START:
            raise FetchError(Reason.FILE_TYPE, answer.headers.get("Content-Type"))
        if entries is None:
            # A maintenance page in a sitemap's place must not remove the pages that it listed.
            state = State.UNAVAILABLE if lease.role == Role.SITEMAP else State.FAILED
            return Outcome(lease, state, Reason.UNREADABLE, "it is no sitemap")
        if lease.role == Role.START:
            lease = starts.with_scope(lease, [], self._settings)
        return Outcome(lease, State.USED, finds=self._finder.of_sitemap(lease, entries))


def _read(answer: Answer, media_type: str) -> Page:
    try:
        return Page(answer, media_type)
    except UnreadableError as error:
        raise FetchError(Reason.UNREADABLE, str(error).removesuffix(".")) from error
    except Exception as error:  # or the crawl would stop at this page each time it is continued
        raise FetchError(Reason.UNREADABLE, repr(error)[:200]) from error


def _stored_links(lease: Lease) -> list[Link]:
    return unpack_links(lease.copy.links, lease.url) if lease.copy else []
