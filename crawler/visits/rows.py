"""A fetched page as a row of the store."""

import json

from crawler.frontier.work import Lease
from crawler.policies import echoes, traps
from crawler.policies.wording import without_echo
from crawler.store.pages import Link, PageRow, compress, digest_of, pack_links, storable
from crawler.visits.page import Page
from crawler.visits.visit import Answer

_KEPT_HEADERS = ("content-type", "content-language", "content-disposition")
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


def row_of(
    lease: Lease, answer: Answer, media_type: str, page: Page, links: list[Link], *, noindex: bool
) -> PageRow:
    """Of a page that may not be indexed, only the links are kept."""
    url, sent = lease.url, answer.headers
    headers = {name: storable(sent[name]) for name in _KEPT_HEADERS if name in sent}
    content = None if noindex else digest_of(answer.body)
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
    referrer = echoes.Likeness.unpacked(lease.referrer_content)
    if traps.series_of(url) or echoes.may_be_echo(url, links, referrer):
        row.gist = traps.gist_of(url, page.title, page.text)
    if noindex or (lease.copy and lease.copy.digest == row.digest):
        return row
    if "Last-Modified" in sent:
        headers["last-modified"] = storable(sent["Last-Modified"])
    row.size, row.body = len(answer.body), compress(answer.body)
    row.title, row.canonical = storable(page.title), page.canonical
    if lease.copy:
        row.wording = digest_of(without_echo(page.text, url))
    return row
