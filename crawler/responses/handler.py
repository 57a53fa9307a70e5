"""Turns a response, or the lack of one, into the outcome that the frontier commits."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable

from crawler.errors import UnreadableError
from crawler.formats.media import HTML
from crawler.frontier.records import Lease, Outcome, Outlink, StartResult
from crawler.policies import retries, soft_404, traps
from crawler.policies.robots import PRODUCT, Directives, Robots, agent_of, directives_of
from crawler.policies.scope import final_scope, is_same_site, is_within
from crawler.policies.text import without_own_url
from crawler.policies.traps import LoopFingerprint, is_path_loop
from crawler.reasons import EMPTY_SHELL, Reason, http_reason
from crawler.responses.link_filter import LinkFilter
from crawler.responses.page import Page
from crawler.responses.response import Attempt, FetchError, HttpResponse
from crawler.responses.sitemaps import is_feed, read_sitemap
from crawler.settings import CrawlSettings
from crawler.store.pages import (
    Link,
    PageRow,
    compress,
    digest_of,
    pack_links,
    storable,
    unpack_links,
)
from crawler.store.schema import Role, State
from crawler.urls import folder_form, folder_of, normalise_url, origin_of

_SKIPS = (Reason.ROBOTS, Reason.FILE_TYPE, Reason.OTHER_SITE, Reason.MOVED, Reason.DROPPED)
_KEPT_HEADERS = ("content-type", "content-language", "content-disposition")
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class ResponseHandler:
    def __init__(self, settings: CrawlSettings, is_logged_in: bool) -> None:
        self._settings = settings
        self._link_filter = LinkFilter(settings, is_logged_in)
        self._series = traps.Series()
        self._growth: dict[int, traps.Growth] = defaultdict(traps.Growth)
        self._treatment = f"render={settings.render} ignore_noindex={settings.ignore_noindex}"
        self._agent = agent_of(settings)
        if self._agent != PRODUCT:
            self._treatment += f" agent={self._agent}"

    def conditions(self, lease: Lease) -> dict[str, str]:
        """The headers that let the server reply "not modified"."""
        copy = lease.copy
        # Scripts can change a page whose HTML stays the same.
        if not copy or copy.treatment != self._treatment or self._settings.render:
            return {}
        # "Not modified" cannot tell that a noindex in the headers has been lifted.
        return {} if copy.content is None or lease.attempts else dict(copy.validators)

    def handle(self, attempt: Attempt, response: HttpResponse) -> Outcome:
        try:
            return self._completed(attempt, self._outcome(attempt.lease, response))
        except FetchError as error:
            return self.handle_error(attempt, error)
        except Exception as error:  # or the crawl would stop at this page each time it is continued
            return self.handle_error(attempt, FetchError(Reason.UNREADABLE, repr(error)[:200]))

    def handle_error(self, attempt: Attempt, error: FetchError) -> Outcome:
        outcome, copy = _failure(attempt, error), attempt.lease.copy
        if copy and outcome.state == State.UNAVAILABLE:
            # The old copy is kept, and so must be the pages to which only it leads.
            links = [Link(copy.redirect)] if copy.redirect else _stored_links(attempt.lease)
            outcome.outlinks = self._link_filter.of_links(attempt.lease, links)
        return self._completed(attempt, outcome)

    def keep_links(self, outcome: Outcome, urls: list[str]) -> None:
        """Make `urls` the pages to fetch next. Any that are new must pass the link filter."""
        offered = [outlink.url for outlink in outcome.outlinks if outlink.is_page_to_fetch]
        if urls == offered:
            return
        dropped, added = set(offered) - set(urls), sorted(set(urls) - set(offered))
        outcome.outlinks = [
            outlink._replace(reason=Reason.DROPPED) if outlink.url in dropped else outlink
            for outlink in outcome.outlinks
        ]
        links = map(Link, filter(None, map(normalise_url, added)))
        outcome.outlinks += self._link_filter.of_links(outcome.lease, links)

    def _completed(self, attempt: Attempt, outcome: Outcome) -> Outcome:
        outcome.limits, outcome.retry_after = attempt.limits, attempt.retry_after
        outcome.robots = attempt.fetched_robots
        if attempt.lease.site.public is None:
            outcome.public = attempt.public
        if attempt.lease.role == Role.START:
            _open_site(outcome, attempt.robots, self._settings)
        return outcome

    def _outcome(self, lease: Lease, response: HttpResponse) -> Outcome:
        if response.is_redirect:
            target = response.location and normalise_url(response.location)
            return self._redirect(lease, target, sets_cookie="Set-Cookie" in response.headers)
        if response.status == 304 and lease.copy:
            if any(self._directives(response)) and not lease.attempts:
                return Outcome(lease, State.QUEUED, retry_in=0)  # to be asked for in full
            outcome = Outcome(lease, State.UNCHANGED, content=lease.copy.content)
            return self._with_links(outcome, _stored_links(lease), lease.copy.fingerprint)
        if response.status not in (200, 203):
            raise FetchError(
                http_reason(response.status), temporary=retries.is_temporary(response.status)
            )
        media_type = response.media_type
        if lease.role >= Role.SITEMAP or (lease.role == Role.START and not media_type):
            return self._sitemap(lease, response)
        if not media_type:
            if self._settings.sitemaps and is_feed(response.body):
                return self._sitemap(lease, response)
            raise FetchError(Reason.FILE_TYPE, response.headers.get("Content-Type"))
        return self._page(lease, response, media_type)

    def _page(self, lease: Lease, response: HttpResponse, media_type: str) -> Outcome:
        page = _read(response, media_type, self._agent, routes=self._settings.render)
        noindex, nofollow = self._directives(response, page.robots_tags)
        links = [link._replace(nofollow=True) for link in page.links] if nofollow else page.links
        if page.redirect:
            outcome = self._redirect(lease, page.redirect)
            if lease.role == Role.PAGE or is_within(page.redirect, lease.site.scope):
                outcome.outlinks += self._link_filter.of_links(lease, links)
            return outcome
        # Some sites show their home page for every address that they do not know.
        is_home = lease.role == Role.START or folder_form(page.url) == lease.site.scope
        missing_page = None if is_home else lease.site.missing_page
        if soft_404.is_soft_404(page.url, page.title, lambda: page.text, len(links), missing_page):
            raise FetchError(Reason.SOFT_404, "it is what the site shows for a missing page")
        row = _row_of(lease, response, media_type, page, links, noindex=noindex)
        row.treatment = self._treatment
        if any(self._directives(response)):
            row.validators = {}
        is_same = lease.copy is not None and lease.copy.content == row.content
        outcome = Outcome(lease, State.UNCHANGED if is_same else State.STORED, row=row)
        outcome.content = row.content
        outcome.detail = EMPTY_SHELL if not noindex and page.is_empty_shell else None
        self._with_links(outcome, links, row.fingerprint)
        if lease.depth > 1 and not lease.listed:
            self._limit_growth(outcome, page)
        return outcome

    def _limit_growth(self, outcome: Outcome, page: Page) -> None:
        new_links = [outlink.url for outlink in outcome.outlinks if outlink.is_page_to_fetch]
        growth = self._growth[outcome.lease.site.number]
        if growth.is_endless(page.url, lambda: page.text, new_links):
            outcome.outlinks = self._link_filter.as_endless(outcome.lease, outcome.outlinks)

    def _directives(self, response: HttpResponse, meta_tags: Iterable[str] = ()) -> Directives:
        asked = directives_of(meta_tags, response.headers.getall("X-Robots-Tag", ()), self._agent)
        return asked._replace(noindex=asked.noindex and not self._settings.ignore_noindex)

    def _with_links(self, outcome: Outcome, links: list[Link], fingerprint: str | None) -> Outcome:
        if outcome.lease.role == Role.START:
            outcome.lease = _with_scope(outcome.lease, links, self._settings)
        if outcome.content is None:
            outcome.state, outcome.reason = State.SKIPPED, Reason.NOINDEX
        is_endless = self._endless(outcome, links, fingerprint)
        outcome.outlinks = self._link_filter.of_links(outcome.lease, links, is_endless)
        return outcome

    def _endless(
        self, outcome: Outcome, links: list[Link], fingerprint: str | None
    ) -> Callable[[str], bool] | None:
        """A test for those of a page's links that lead into a trap, if the page is part of one."""
        lease = outcome.lease
        loop_fingerprint = LoopFingerprint.of(lease.url, outcome.content, links, fingerprint)
        outcome.loop_fingerprint = loop_fingerprint.packed()
        if is_path_loop(
            lease.url,
            loop_fingerprint,
            lease.referrer,
            LoopFingerprint.unpacked(lease.referrer_content),
        ):
            return lambda url: url.startswith(folder_of(lease.url))
        if fingerprint is None:
            return None
        return self._series.dead_ends(
            lease.url, fingerprint, self._link_filter.new_among(lease, links)
        )

    def _redirect(self, lease: Lease, target: str | None, *, sets_cookie: bool = False) -> Outcome:
        if target is None:
            raise FetchError(Reason.BAD_REDIRECT, "it leads to no web address")
        if target == lease.url or lease.hops >= traps.MAX_REDIRECTS:
            raise FetchError(Reason.REDIRECT_LOOP)
        if lease.role == Role.START and not is_same_site(lease.site.asked, target):
            raise FetchError(Reason.OTHER_SITE, target)
        outlink = self._link_filter.of_redirect(lease, target)
        if lease.role >= Role.SITEMAP:
            return Outcome(lease, State.USED, outlinks=[outlink])
        outcome = Outcome(lease, State.SKIPPED, Reason.REDIRECT, target, outlinks=[outlink])
        outcome.row = PageRow.of_redirect(lease.url, target)
        outcome.fetch_again = target if sets_cookie and lease.hops else None
        return outcome

    def _sitemap(self, lease: Lease, response: HttpResponse) -> Outcome:
        entries = read_sitemap(response.body)
        if entries is None and lease.role == Role.START:
            raise FetchError(Reason.FILE_TYPE, response.headers.get("Content-Type"))
        if entries is None:
            # A maintenance page in a sitemap's place must not remove the pages that it listed.
            state = State.UNAVAILABLE if lease.role == Role.SITEMAP else State.FAILED
            return Outcome(lease, state, Reason.UNREADABLE, "it is no sitemap")
        if lease.role == Role.START:
            lease = _with_scope(lease, [], self._settings)
        return Outcome(lease, State.USED, outlinks=self._link_filter.of_sitemap(lease, entries))


def _failure(attempt: Attempt, error: FetchError) -> Outcome:
    """A URL that gave no page is skipped, failed for good, unavailable for now, or queued again."""
    lease, reason = attempt.lease, error.reason
    if not (error.temporary or reason in retries.TEMPORARY_FAILURES):
        state = State.SKIPPED if reason in _SKIPS else State.FAILED
        return Outcome(lease, state, reason, error.detail)
    retry_in = retries.retry_in(reason, lease.attempts, attempt.retry_after)
    state = State.UNAVAILABLE if retry_in is None else State.QUEUED
    outcome = Outcome(lease, state, reason, error.detail, retry_in=retry_in)
    outcome.host_is_down = reason in retries.HOST_FAILURES
    if attempt.retry_after > retries.MAX_RETRY_AFTER:
        outcome.detail = f"the server asks for a pause of {attempt.retry_after:,.0f} s"
    return outcome


def _read(
    response: HttpResponse, media_type: str, agent: str = PRODUCT, *, routes: bool = False
) -> Page:
    try:
        return Page(response, media_type, agent=agent, routes=routes)
    except UnreadableError as error:
        raise FetchError(Reason.UNREADABLE, str(error).removesuffix(".")) from error


def _stored_links(lease: Lease) -> list[Link]:
    return unpack_links(lease.copy.links, lease.url) if lease.copy else []


def _row_of(
    lease: Lease,
    response: HttpResponse,
    media_type: str,
    page: Page,
    links: list[Link],
    *,
    noindex: bool,
) -> PageRow:
    """Of a page that may not be indexed, only the links are kept."""
    url, sent = lease.url, response.headers
    headers = {name: storable(sent[name]) for name in _KEPT_HEADERS if name in sent}
    content = None if noindex else digest_of(response.body)
    packed = pack_links(links)
    # Last-Modified is not in the digest: a site that is published again has not changed.
    facts = [url, media_type, headers, content, page.canonical, digest_of(packed)]
    row = PageRow(url, url, digest_of(json.dumps(facts)), media_type, headers, content)
    row.links, row.link_count = packed, len(links)
    row.validators = {
        condition: sent[name]
        for name, condition in _CONDITIONS.items()
        if name in sent and sent[name].isprintable()
    }
    referrer = LoopFingerprint.unpacked(lease.referrer_content)
    if traps.series_of(url) or traps.may_be_path_loop(url, links, referrer):
        row.fingerprint = traps.fingerprint_of(url, page.title, page.text)
    if noindex or (lease.copy and lease.copy.digest == row.digest):
        return row
    if "Last-Modified" in sent:
        headers["last-modified"] = storable(sent["Last-Modified"])
    row.size, row.body = len(response.body), compress(response.body)
    row.title, row.canonical = storable(page.title), page.canonical
    if lease.copy:
        row.wording = digest_of(without_own_url(page.text, url))
    return row


def _with_scope(lease: Lease, links: list[Link], settings: CrawlSettings) -> Lease:
    site = lease.site
    if site.established and is_within(lease.url, site.scope):
        return lease
    if site.established and lease.hops and not settings.force:
        raise FetchError(Reason.MOVED, f"out of {site.scope}")
    scope = final_scope(site.asked, lease.url, (link.url for link in links))
    return lease._replace(site=site._replace(scope=scope))


def _open_site(outcome: Outcome, robots: Robots | None, settings: CrawlSettings) -> None:
    """Fix the scope and add the sitemaps, unless the start URL redirects or is to be retried."""
    if outcome.state == State.QUEUED or outcome.reason == Reason.REDIRECT:
        return
    scope = outcome.lease.site.scope
    outcome.start_result = StartResult(scope, start_works=outcome.reason in (None, Reason.NOINDEX))
    if settings.sitemaps:
        origin = origin_of(scope)
        named = [
            Outlink(url, 0, Role.SITEMAP) for url in (robots.sitemaps(origin) if robots else ())
        ]
        guessed = [
            Outlink(f"{folder}sitemap.xml", 0, Role.GUESSED_SITEMAP)
            for folder in (f"{origin}/", scope)
        ]
        outcome.outlinks[:0] = named + guessed


def missing_page_of(probe: HttpResponse, *, redirected: bool) -> list[str] | None:
    """The fingerprint of the site's "not found" page, from its response to the probe."""
    if probe.status not in (200, 404) or probe.media_type != HTML:
        return None
    page = _read(probe, HTML)
    # A redirect's target may be a real page, and pages that scripts have yet to fill look alike.
    if page.is_empty_shell or (redirected and not soft_404.admits_error(page.title, page.text)):
        return None
    return soft_404.fingerprint(page.url, page.title, page.text, len(page.links))
