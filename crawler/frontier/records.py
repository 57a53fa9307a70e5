"""What the frontier hands to a worker, and what the worker hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from crawler.policies.politeness import HostLimits
from crawler.store.pages import PageRow
from crawler.store.schema import Role, State


class Site(NamedTuple):
    """A source, as far as a worker needs to know it."""

    number: int
    asked: str  # the scope that the start URL seemed to name
    scope: str
    established: bool  # an earlier crawl stored pages in this scope
    public: bool | None  # None until the start URL's host has been looked up
    missing_page: list[str] | None


class StoredCopy(NamedTuple):
    """What an earlier crawl stored for a URL, without the body."""

    digest: str
    content: str | None
    redirect: str | None
    fingerprint: str | None
    treatment: str | None
    validators: Mapping[str, str]
    links: bytes | None


class Lease(NamedTuple):
    number: int
    url: str
    role: Role
    depth: int
    hops: int
    attempts: int
    referrer: str | None
    referrer_content: str | None
    site: Site
    copy: StoredCopy | None
    listed: bool = False  # in a sitemap or a feed


class Outlink(NamedTuple):
    """A URL found in a response. With a `reason` it is only recorded, not fetched."""

    url: str
    depth: int
    role: Role = Role.PAGE
    hops: int = 0
    reason: str | None = None
    detail: str | None = None
    listed: bool = False
    modified: int | None = None

    @property
    def is_page_to_fetch(self) -> bool:
        return self.role == Role.PAGE and not self.reason


class StartResult(NamedTuple):
    """What the response to the start URL has decided."""

    scope: str
    missing_page: list[str] | None = None
    start_works: bool = True


@dataclass
class Outcome:
    lease: Lease
    state: State  # QUEUED gives the URL back, to be leased again after `retry_in`
    reason: str | None = None
    detail: str | None = None
    row: PageRow | None = None  # if it is unchanged, only validators, treatment and links count
    content: str | None = None
    loop_fingerprint: str | None = None  # becomes the `referrer_content` of the outlinks
    outlinks: list[Outlink] = field(default_factory=list)
    retry_in: float | None = None
    start_result: StartResult | None = None
    fetch_again: str | None = None  # a URL that may have redirected here only for a cookie
    public: bool | None = None
    robots: bytes | None = None

    limits: HostLimits | None = None  # None if no request was sent
    retry_after: float = 0.0
    host_is_down: bool = False
