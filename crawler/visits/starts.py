"""The start URL's answer opens a site: it settles the scope and names the sitemaps."""

from crawler.formats.media import HTML
from crawler.frontier.work import Find, Lease, Opening, Outcome
from crawler.policies import soft_404
from crawler.policies.robots import Robots
from crawler.policies.scope import is_within, settled_scope
from crawler.reasons import Reason
from crawler.settings import CrawlSettings
from crawler.store.pages import Link
from crawler.store.schema import Role, State
from crawler.urls import origin_of
from crawler.visits.page import Page
from crawler.visits.visit import Answer, FetchError


def with_scope(lease: Lease, links: list[Link], settings: CrawlSettings) -> Lease:
    site = lease.site
    if site.established and is_within(lease.url, site.scope):
        return lease
    if site.established and lease.hops and not settings.force:
        raise FetchError(Reason.MOVED, f"out of {site.scope}")
    scope = settled_scope(site.asked, lease.url, (link.url for link in links))
    return lease._replace(site=site._replace(scope=scope))


def open_site(outcome: Outcome, robots: Robots | None, settings: CrawlSettings) -> None:
    """Add the opening, unless the start URL is to be tried again or leads on."""
    if outcome.state == State.QUEUED or outcome.reason == Reason.REDIRECT:
        return
    scope = outcome.lease.site.scope
    outcome.opening = Opening(scope, start_works=outcome.reason in (None, Reason.NOINDEX))
    if settings.sitemaps:
        origin = origin_of(scope)
        named = [Find(url, 0, Role.SITEMAP) for url in (robots.sitemaps(origin) if robots else ())]
        guessed = [
            Find(f"{folder}sitemap.xml", 0, Role.GUESSED_SITEMAP)
            for folder in (f"{origin}/", scope)
        ]
        outcome.finds[:0] = named + guessed


def missing_page(probe: Answer, *, redirected: bool) -> list[str] | None:
    """The fingerprint of the site's "not found" page, from its answer to the probe."""
    if probe.status not in (200, 404) or probe.media_type != HTML:
        return None
    page = Page(probe, HTML)
    # A redirect may as well lead to a real page, and all empty shells look alike.
    if page.is_empty_shell or (redirected and not soft_404.admits_error(page.title, page.text)):
        return None
    return soft_404.fingerprint(page.url, page.title, page.text, len(page.links))
