"""Learns which shapes of address lead only to noindex pages, copies or forms, and skips them.

The samples lie in the store, so all workers learn together. One useful page of a shape ends its
rule, and all that the rule has skipped is then fetched after all.
"""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from typing import NamedTuple

import sqlalchemy as sql

from crawler.errors import LinkvaneError
from crawler.formats.media import HTML, to_html
from crawler.frontier.records import Lease, Outcome
from crawler.policies.content import Content
from crawler.policies.scope import Scope, UrlPattern
from crawler.policies.shapes import ANY, is_view, shape_of
from crawler.policies.text import words_of
from crawler.reasons import Reason, http_reason
from crawler.settings import CrawlSettings
from crawler.store.database import Database
from crawler.store.pages import decompress, key_of, unpack_links
from crawler.store.schema import PAGES, SAMPLES, URLS, Role, State, Worth

PAGES_FOR_A_VIEW = 10
"""So many pages must each link to a useless address of a shape that holds their name."""
PAGES_FOR_ANOTHER_SHAPE = 25
LARGE_SAMPLE = 30
"""So many addresses suffice if they are copies, or views of a few different pages."""
FEW_PAGES = 3
FIRST_SPOT_CHECK = 32
"""This address under a rule is fetched all the same, and so is each at twice the count."""

_REMEMBERED = 50_000
_MAX_LINKS = 10_000
_FORM = re.compile(rb"""<textarea|type=["']?password|method=["']?post""", re.IGNORECASE)
_NO_PAGE = (Reason.NOINDEX, Reason.REDIRECT, http_reason(401), http_reason(403))
_OF_SHAPE = (SAMPLES.c.source == sql.bindparam("of")) & (SAMPLES.c.shape == sql.bindparam("like"))
_FIRST = sql.select(*SAMPLES.c["shape", "url", "referrer", "worth"]).where(
    SAMPLES.c.source == sql.bindparam("of"),
    SAMPLES.c.shape.in_(sql.bindparam("shapes")),
    SAMPLES.c.is_first,
)
_TALLY = sql.select(
    sql.func.max(SAMPLES.c.worth),
    sql.func.count(SAMPLES.c.referrer.distinct()),
    sql.func.count(),
    sql.func.count().filter(SAMPLES.c.worth == int(Worth.COPY)),
).where(_OF_SHAPE)
_LATEST_COPY = (
    sql.select(*PAGES.c["body", "media_type", "headers", "links", "redirect"])
    .where(PAGES.c.source == sql.bindparam("of"), PAGES.c.key == sql.bindparam("at"))
    .order_by(PAGES.c.waiting.desc())
)
_FOUND_BY = sql.select(URLS.c.url).where(
    URLS.c.source == sql.bindparam("of"),
    URLS.c.key.in_(sql.bindparam("keys")),
    URLS.c.referrer == sql.bindparam("by"),
)
_SET_STATE = URLS.update().where(URLS.c.number == sql.bindparam("at"))


class _Sample(NamedTuple):
    """What a page has, and which part of that the page that links to it lacks."""

    url: str
    referrer: str
    is_page: bool
    is_ordinary: bool  # a page that is neither a form nor a copy of the page that links to it
    links: set[str]
    lines: set[str]
    own_links: set[str]
    own_lines: set[str]
    new_links: set[str]  # those that the crawl met here first


class LearntRules:
    def __init__(self, database: Database, sources: list[int], settings: CrawlSettings) -> None:
        self._sources = sources
        self._settings = settings
        self._scope = Scope(settings)
        self._overruled = [UrlPattern(text) for text in settings.always_fetch]
        insert = database.upsert(SAMPLES)
        self._save = insert.on_conflict_do_update(
            index_elements=["source", "key"],
            set_={name: insert.excluded[name] for name in ("worth", "leads_to")},
        )
        self._useful: set[tuple[int, str]] = set()
        self._suspect: set[tuple[int, str]] = set()
        self._met: Counter[tuple[int, str]] = Counter()

    def skip(self, connection: sql.Connection, leases: list[Lease]) -> list[Lease]:
        """Record the leased URLs that fall under a rule as skipped, and return the others."""
        if not self._suspect:
            return leases
        kept, skipped = [], []
        verdicts: dict[tuple[int, str], bool] = {}
        for lease in leases:
            key = (lease.site.number, _shape(lease) or "")
            if key in self._suspect and not self._is_exempt(lease, key[1]):
                if key not in verdicts:
                    verdicts[key] = _is_rule(connection, *key)
                if verdicts[key] and not self._is_spot_check(key):
                    skipped.append({"at": lease.number, "detail": key[1]})
                    continue
            kept.append(lease)
        if skipped:
            done = {"state": int(State.SKIPPED), "reason": Reason.LEARNT.value, "worker": None}
            connection.execute(_SET_STATE, [each | done | {"due": 0} for each in skipped])
        return kept

    def learn(self, connection: sql.Connection, outcomes: list[Outcome]) -> None:
        """Take committed outcomes as samples of their shapes."""
        by_source = defaultdict(list)
        for outcome in outcomes:
            if outcome.content or outcome.reason in _NO_PAGE:
                source, shape = outcome.lease.site.number, _shape(outcome.lease)
                if shape and (source, shape) not in self._useful:
                    by_source[source].append((shape, outcome))
        for source, shaped in by_source.items():
            self._learn(connection, source, shaped)

    def reopen(self, connection: sql.Connection) -> bool:
        """Queue again what a rule has skipped that has since proved wrong. True if there is any."""
        reopened = 0
        for source in self._sources:
            skipped = (URLS.c.source == source) & (URLS.c.reason == Reason.LEARNT.value)
            if shapes := set(connection.scalars(sql.select(URLS.c.detail).where(skipped))):
                wrong = shapes & _useful_shapes(connection, source)
                of_wrong = (SAMPLES.c.source == source) & SAMPLES.c.shape.in_(wrong)
                connection.execute(SAMPLES.update().where(of_wrong).values(worth=Worth.USEFUL))
                again = URLS.update().where(skipped, URLS.c.listed | URLS.c.detail.in_(wrong))
                queued = again.values(state=State.QUEUED, reason=None, detail=None)
                reopened += connection.execute(queued).rowcount
        return bool(reopened)

    def _is_exempt(self, lease: Lease, shape: str) -> bool:
        return (
            lease.listed
            or not lease.depth
            or bool(lease.copy and lease.copy.content)
            or shape in self._settings.always_fetch
            or any(pattern.matches(lease.url) for pattern in self._overruled)
        )

    def _is_spot_check(self, key: tuple[int, str]) -> bool:
        self._met[key] += 1
        return self._met[key] >= FIRST_SPOT_CHECK and self._met[key].bit_count() == 1

    def _learn(
        self, connection: sql.Connection, source: int, shaped: list[tuple[str, Outcome]]
    ) -> None:
        asked = {"of": source, "shapes": list({shape for shape, _ in shaped})}
        firsts = {shape: first for shape, *first in connection.execute(_FIRST, asked)}
        rows: dict[str, dict[str, object]] = {}

        def note(shape: str, url: str, referrer: str, worth: Worth, leads_to: list[str]) -> None:
            place = {"source": source, "key": key_of(url), "url": url, "referrer": referrer}
            found = {"shape": shape, "worth": int(worth), "leads_to": leads_to}
            rows[url] = place | found | {"is_first": firsts[shape][0] == url}
            if worth == Worth.USEFUL:
                if len(self._useful) >= _REMEMBERED:
                    self._useful.clear()
                self._useful.add((source, shape))
                self._suspect.discard((source, shape))

        for shape, outcome in shaped:
            lease, referrer = outcome.lease, outcome.lease.referrer or ""
            if (source, shape) in self._useful:
                continue
            if shape not in firsts:
                # Only a second sample shows which part of this one is the site's template.
                worth = Worth.UNKNOWN if outcome.content else Worth.UNCOMPARED
                firsts[shape] = [lease.url, referrer, worth]
                note(shape, lease.url, referrer, worth, [])
                continue
            self._suspect.add((source, shape))
            first_url, its_referrer, its_worth = firsts[shape]
            first = self._sample(connection, lease, first_url, its_referrer)
            sample = self._sample(connection, lease, lease.url, referrer)
            note(shape, lease.url, referrer, *_judged(shape, sample, first))
            if its_worth in (Worth.UNKNOWN, Worth.UNCOMPARED):
                firsts[shape][2], leads_to = _judged(shape, first, sample)
                note(shape, first_url, its_referrer, firsts[shape][2], leads_to)
        if rows:
            connection.execute(self._save, list(rows.values()))

    def _sample(self, connection: sql.Connection, lease: Lease, url: str, referrer: str) -> _Sample:
        links, content, has_form = self._stored(connection, lease, url)
        their_links, theirs, _ = self._stored(connection, lease, referrer, bool(content))
        own_links = links - their_links
        keys = [key_of(link) for link in sorted(own_links)[:_MAX_LINKS]]
        new = set(connection.scalars(_FOUND_BY, {"of": lease.site.number, "keys": keys, "by": url}))
        # "Editing Tea" says no more than "Editing Coffee" does, if the page on tea is stored.
        name = set()
        if theirs:
            name = {*filter(str.isalpha, words_of(referrer)), *words_of(theirs.title)}
        lines = _lines(content, name) if content else set()
        own_lines = lines - _lines(theirs, name) if theirs else lines
        is_page = bool(content)
        is_ordinary = is_page and not has_form and not _repeats(content, theirs)
        return _Sample(url, referrer, is_page, is_ordinary, links, lines, own_links, own_lines, new)

    def _stored(
        self, connection: sql.Connection, lease: Lease, url: str, with_content: bool = True
    ) -> tuple[set[str], Content | None, bool]:
        """A stored address's links that the crawl may follow, its text, and if it has a form."""
        row = connection.execute(_LATEST_COPY, {"of": lease.site.number, "at": key_of(url)}).first()
        if row is None or row.redirect:
            return {row.redirect} if row else set(), None, False
        # A file that is not HTML counts as saying something of its own.
        links, content = {url}, Content("", [key_of(url).hex()], [], [], []) if row.body else None
        body = b""
        with suppress(LinkvaneError):
            links |= {
                link.url
                for link in unpack_links(row.links, url)
                if not link.is_feed
                and (self._settings.ignore_nofollow or not link.nofollow)
                and not self._scope.objection(link.url, lease.site.scope)
            }
            if with_content and row.body and row.media_type == HTML:
                body = decompress(row.body, url)
                content = Content.of(to_html(body, HTML, row.headers.get("content-type", "")))
        return links, content, bool(_FORM.search(body))


def _shape(lease: Lease) -> str | None:
    return shape_of(lease.url, lease.referrer) if lease.role == Role.PAGE else None


def _lines(content: Content, name: set[str]) -> set[str]:
    """A title counts apart, as a list of articles may hold every other line of one."""
    lines = [f"<title> {content.title}", *content.lines]
    return {" ".join(word for word in words_of(line) if word not in name) for line in lines} - {""}


def _repeats(content: Content | None, original: Content | None) -> bool:
    """Whether a page has most of another's words."""
    words = set(original.prose) if original else set()
    return content is not None and 2 * len(words.intersection(content.prose)) > len(words)


def _judged(shape: str, sample: _Sample, other: _Sample) -> tuple[Worth, list[str]]:
    """A sample's worth beside another of its shape, and the shapes to which it alone leads."""
    # "No uses of Tea" is what an ordinary page says when it is empty, and the next may be full.
    is_empty_page = sample.is_ordinary and is_view(shape) and "?" not in shape
    if is_empty_page or sample.own_lines - other.lines:
        return Worth.USEFUL, []
    own_links = sample.own_links - other.links - {sample.url, sample.referrer}
    leads_to = {shape_of(link, sample.url) for link in own_links & sample.new_links}
    # The next page of such a list may be the only one that links to some article.
    is_list = (ANY in shape or not is_view(shape)) and bool(own_links - sample.new_links)
    if is_list or None in leads_to or (shape in leads_to and not is_view(shape)):
        return Worth.USEFUL, []
    return Worth.COPY if sample.is_page else Worth.NO_PAGE, sorted(filter(None, leads_to))


def _is_rule(connection: sql.Connection, source: int, shape: str) -> bool:
    best, referrers, samples, copies = connection.execute(
        _TALLY, {"of": source, "like": shape}
    ).one()
    needed = PAGES_FOR_A_VIEW if is_view(shape) else PAGES_FOR_ANOTHER_SHAPE
    if is_view(shape) and samples >= LARGE_SAMPLE:
        needed = FEW_PAGES
    return bool((referrers >= needed or copies >= LARGE_SAMPLE) and best <= Worth.COPY)


def _useful_shapes(connection: sql.Connection, source: int) -> set[str]:
    """The shapes with a page that may be of use, and those that lead to such shapes."""
    useful, led_from = set(), defaultdict(set)
    samples = sql.select(*SAMPLES.c["shape", "worth", "leads_to"]).where(SAMPLES.c.source == source)
    for shape, worth, leads_to in connection.execute(samples):
        if worth > Worth.COPY:
            useful.add(shape)
        for target in leads_to:
            led_from[target].add(shape)
    waiting = list(useful)
    while waiting:
        found = led_from.pop(waiting.pop(), set()) - useful
        useful |= found
        waiting += found
    return useful
