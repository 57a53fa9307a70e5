"""Questions about the store: why a page is missing, which links are broken, whether it is sound."""

from dataclasses import asdict, dataclass, replace
from typing import Any
from urllib.parse import quote

import sqlalchemy as sql

from crawler.errors import LinkvaneError
from crawler.reasons import CUTTING_SHORT, REMEDIES, Reason
from crawler.store.canonical import (
    CanonicalPages,
    canonical_pages,
    canonical_pages_around,
    count_pages,
    ids_starting_with,
)
from crawler.store.database import FILE_NAME, Database
from crawler.store.pages import (
    decompress,
    digest_of,
    key_of,
    sitemap_key_of,
    storable,
    unpack_links,
)
from crawler.store.schema import FORMAT, PAGES, SAMPLES, SOURCES, TABLES, URLS, Role, State
from crawler.store.sources import Source, list_sources
from crawler.urls import folder_form, resolve_link, spellings_of

MAX_REFERRERS = 100
MAX_NAMED_PAGES = 5
_INDEX_FILES = ("index.", "Index.", "INDEX.", "default.", "Default.", "DEFAULT.")
_FAILED = (State.FAILED, State.UNAVAILABLE)
_OPEN = (State.QUEUED, State.LEASED)


@dataclass(frozen=True)
class Verdict:
    url: str
    stored: bool  # the page is held for indexing, under `id`
    id: str | None
    reason: str  # "stored", or a reason of the crawl's report
    explanation: str
    linked_from: str | None = None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class BrokenLink:
    url: str
    reason: str
    linked_from: list[str]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class StoreStatus:
    location: str
    pages: int
    size: int  # of the pages as they arrived, in bytes
    queued: int
    sources: list[Source]
    pages_by_source: dict[str, int]

    def to_json(self) -> dict[str, Any]:
        counts = self.pages_by_source
        sources = [s.to_json() | {"pages": counts.get(s.name, 0)} for s in self.sources]
        totals = {"pages": self.pages, "size": self.size, "queued": self.queued}
        return {"location": self.location, **totals, "sources": sources}


def why(connection: sql.Connection, typed: str) -> Verdict:
    """`typed` is an id, an address with or without its scheme, or the path of a page."""
    typed = storable(typed)
    for url in reversed(spellings_of(typed)):
        if verdict := _verdict_on(connection, url):
            return verdict
    if "://" in typed:
        return _never_met(connection, spellings_of(typed)[-1])
    verdicts = _verdicts_on_path(connection, typed)
    if not verdicts:
        return _never_met(connection, typed)
    first, *others = sorted(verdicts, key=lambda verdict: not verdict.stored)[:MAX_NAMED_PAGES]
    also = f" The path also fits {', '.join(other.url for other in others)}" if others else ""
    return replace(first, explanation=first.explanation + also)


def _verdict_on(connection: sql.Connection, url: str) -> Verdict | None:
    canonical, url_row = canonical_pages_around(connection, [url]), _url_row(connection, url)
    if url in canonical.entries or url in canonical.aliases:
        return _stored(url, canonical, url_row)
    return _kept_out_at_the_end(connection, url, url_row) if url_row else None


def _verdicts_on_path(connection: sql.Connection, path: str) -> list[Verdict]:
    """The path is taken from each crawled site's start or, failing that, as the end of an id."""
    scopes = connection.scalars(sql.select(SOURCES.c.name).where(~SOURCES.c.imported)).all()
    relative = path.removeprefix("./").lstrip("/")
    targets = (resolve_link(scope, href) for scope in scopes for href in (path, f"./{relative}"))
    urls = sorted({target[0] for target in targets if target})
    if verdicts := list(filter(None, (_verdict_on(connection, url) for url in urls))):
        return verdicts
    end = "/" + quote(relative.partition("#")[0], safe="/%!$&'()*+,;=:@[]?")
    ending_so = sql.select(PAGES.c.id).where(PAGES.c.id.endswith(end, autoescape=True))
    shortest = ending_so.order_by(sql.func.length(PAGES.c.id), PAGES.c.id).limit(MAX_NAMED_PAGES)
    urls = list(dict.fromkeys(connection.scalars(shortest)))
    return list(filter(None, (_verdict_on(connection, url) for url in urls)))


def _url_row(connection: sql.Connection, url: str) -> sql.Row[Any] | None:
    url_rows = URLS.select().where(
        URLS.c.source.in_(sql.select(SOURCES.c.number)),
        URLS.c.key.in_([key_of(url), sitemap_key_of(url)]),
    )
    # Another site's crawl knows no more of this URL than that it is not its own.
    return min(
        connection.execute(url_rows),
        key=lambda url_row: (url_row.reason == Reason.OUT_OF_SCOPE, url_row.role),
        default=None,
    )


def _kept_out_at_the_end(connection: sql.Connection, url: str, url_row: sql.Row[Any]) -> Verdict:
    """Of a redirect, the user wants to know what became of its target."""
    last, passed = url_row, {url}
    while last.reason == Reason.REDIRECT and last.detail not in passed:
        passed.add(last.detail)
        last = _url_row(connection, last.detail) or last
    verdict = _kept_out(url, url_row)
    if last is url_row:
        return verdict
    fate = _kept_out(last.url, last).explanation
    return replace(verdict, explanation=f"It redirects to {last.url}, which is not stored. {fate}")


def _stored(url: str, canonical: CanonicalPages, url_row: sql.Row[Any] | None) -> Verdict:
    page_id = canonical.aliases.get(url, url)
    reason, explanation = "stored", "The page is stored."
    if page_id != url and url_row and url_row.reason == Reason.REDIRECT:
        reason, explanation = url_row.reason, f"It redirects to {page_id}, which is stored."
    elif page_id != url:
        reason = Reason.DUPLICATE.value
        explanation = f"It is the same page as {page_id}, and is stored under that address."
    elif url_row and url_row.reason and url_row.state not in (State.STORED, State.UNCHANGED):
        explanation = f"An earlier copy is kept. In the latest crawl: {_cause(url_row)}."
    return Verdict(url, True, page_id, reason, explanation, url_row.referrer if url_row else None)


def _kept_out(url: str, url_row: sql.Row[Any]) -> Verdict:
    if url_row.state in _OPEN:
        reason, explanation = "queued", "The crawl has not reached it yet. Run the crawl again."
    elif url_row.state == State.USED:
        reason, explanation = "sitemap", "It was looked at as a sitemap, not as a page."
    elif url_row.state in (State.STORED, State.UNCHANGED):
        reason, explanation = "removed", "It was removed after the latest crawl."
    else:
        verb = "failed" if url_row.state in _FAILED else "was skipped"
        reason, explanation = url_row.reason, f"It {verb}: {_cause(url_row)}."
        if reason in REMEDIES:
            explanation += f" {REMEDIES[reason]}"
    return Verdict(url, False, None, reason, explanation, url_row.referrer)


def _cause(url_row: sql.Row[Any]) -> str:
    return f"{url_row.reason} ({url_row.detail})" if url_row.detail else str(url_row.reason)


def _never_met(connection: sql.Connection, url: str) -> Verdict:
    sites = list(
        map(Source.of_row, connection.execute(SOURCES.select().where(~SOURCES.c.imported)))
    )
    spellings = spellings_of(url)
    around = [site for site in sites if any(each.startswith(site.name) for each in spellings)]
    if not around:
        scopes = ", ".join(sorted(site.name for site in sites)[:10])
        explanation = "It is in no import and below no start URL."
        if "://" not in url:
            explanation = "No page that was crawled or imported has this id, address or path."
        explanation += f" The crawled sites are: {scopes}" if scopes else ""
        return Verdict(url, False, None, Reason.OUT_OF_SCOPE.value, explanation)
    if duplicate := _other_spelling(connection, url):
        explanation = f"Nothing links to this spelling. The page is stored as {duplicate}."
        return Verdict(url, True, duplicate, Reason.DUPLICATE.value, explanation)
    remedy = "Link to it, or give it as a start URL."
    if any(map(_was_cut_short, around)):
        remedy = "The crawl was cut short, though, so a complete one may find it."
    explanation = f"No crawled page links to it and no sitemap lists it. {remedy}"
    return Verdict(url, False, None, "not linked", explanation)


def _other_spelling(connection: sql.Connection, url: str) -> str | None:
    """The page that is stored as another of `/a`, `/a/` and `/a/index.html`."""
    form = folder_form(url)
    folder, separator, query = form.partition("?")
    ids = [form, folder.removesuffix("/") + separator + query]
    for name in _INDEX_FILES:
        ids += ids_starting_with(connection, folder + name)
    entries = canonical_pages_around(connection, ids).entries
    return next((page_id for page_id in entries if folder_form(page_id) == form), None)


def _was_cut_short(site: Source) -> bool:
    if site.finished is None or site.report is None:
        return True
    return not {*site.report.skipped, *site.report.failed}.isdisjoint(CUTTING_SHORT)


def broken_links(connection: sql.Connection) -> list[BrokenLink]:
    failed = sql.select(*URLS.c["url", "reason", "referrer"]).where(
        URLS.c.state.in_(_FAILED),
        URLS.c.role == Role.PAGE,
        URLS.c.reason.not_in([Reason.HOST_DOWN, Reason.TOO_LARGE, Reason.UNREADABLE]),
    )
    rows = connection.execute(failed.order_by(URLS.c.url)).all()
    referrers: dict[str, set[str]] = {row.url: set() for row in rows}
    if not rows:
        return []
    aliases = canonical_pages(connection).aliases
    redirects = sql.select(*PAGES.c["id", "redirect"]).where(PAGES.c.redirect.is_not(None))
    leads_to = {url: target for url, target in connection.execute(redirects)}  # noqa: C416
    linking = sql.select(*PAGES.c["id", "links"]).where(~PAGES.c.waiting, PAGES.c.link_count > 0)
    for page_id, links in connection.execute(linking.execution_options(yield_per=1000)):
        for link in unpack_links(links, page_id):
            found = referrers.get(link.url, referrers.get(leads_to.get(link.url, "")))
            if found is not None and len(found) < MAX_REFERRERS:
                found.add(aliases.get(page_id, page_id))
    return [
        BrokenLink(url, reason, sorted(referrers[url]) or [referrer])
        for url, reason, referrer in {row.url: row for row in rows}.values()
        if referrer
    ]


def status(connection: sql.Connection, label: str) -> StoreStatus:
    counts, size = count_pages(connection)
    queued = connection.scalar(sql.select(sql.func.count()).where(URLS.c.state.in_(_OPEN)))
    sources = list_sources(connection)
    return StoreStatus(label, sum(counts.values()), size, queued or 0, sources, counts)


def check(database: Database) -> list[str]:
    try:
        with database.snapshot() as connection:
            if damage := _damage(database, connection):
                name = database.label if database.is_postgres else FILE_NAME
                return [f"{name} is damaged ({damage}). {database.remedy_for_damage}"]
            bodies = sql.select(*PAGES.c["id", "content", "body", "links"])
            return [
                f"The stored copy of {row.id} is damaged. Run `linkvane remove {row.id}`, "
                "then crawl or import its source again."
                for row in connection.execute(bodies.execution_options(yield_per=100))
                if not _is_sound(row)
            ]
    except LinkvaneError as error:
        return [str(error)]


def _damage(database: Database, connection: sql.Connection) -> str | None:
    """What is wrong with the store as a whole. A missing table or column raises an error."""
    if not database.is_postgres:
        finding = connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar_one()
        if finding != "ok":
            return " ".join(finding.split())
    version = connection.scalar(sql.select(FORMAT.c.version))
    for table in TABLES.sorted_tables:
        if version > 1 or table is not SAMPLES:
            connection.execute(table.select().limit(0))
    ownerless = sql.select(sql.func.count()).where(
        PAGES.c.source.not_in(sql.select(SOURCES.c.number))
    )
    count = connection.scalar(ownerless)
    return f"{count:,} of its pages belong to no source" if count else None


def _is_sound(row: sql.Row[Any]) -> bool:
    try:
        unpack_links(row.links, row.id)
        return not row.content or digest_of(decompress(row.body or b"", row.id)) == row.content
    except (LinkvaneError, UnicodeDecodeError):
        return False
