"""Adding a site, watching its crawl, and the crawl reports."""

import numpy as np
from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import Conflict

from web.api.parameters import Json, Text
from web.api.routes import api, page
from web.presentation.text import iso_time
from web.server.jobs import Jobs
from web.site import current_site

URL = Text("url", "Where to start; without it, every known site is crawled again")
ASKED_URL = Text("url", "The address to ask about", required=True)

routes = Blueprint("sites", __name__)


@page(routes, "/owner", "owner/sites.html")
@api(routes, "/owner", "Sites")
def overview() -> Json:
    """The sources in the store with their last reports, and the latest job."""
    site = current_site()
    searcher = site.index.searcher()
    job = site.jobs.latest() if site.jobs else None
    indexed = {}
    if searcher:
        pages = searcher.index.pages
        indexed = dict(zip(pages.sources, np.bincount(pages.source).tolist(), strict=False))
    sources = [
        {
            "name": source.name,
            "imported": source.imported,
            "indexed_pages": indexed.get(source.name, 0),
            "finished": iso_time(source.finished) if source.finished else None,
            "failure": source.failure,
            "report": source.report.to_json() if source.report else None,
        }
        for source in site.database.store.sources()
    ]
    return {
        "can_crawl": site.jobs is not None,
        "indexed_pages": searcher.index.page_count if searcher else 0,
        "job": job.to_json() if job else None,
        "sources": sources,
    }


@page(routes, "/owner/why", "owner/why.html", blank_without=ASKED_URL)
@api(routes, "/owner/why", "Why", ASKED_URL)
def why() -> Json:
    """Whether a page is in the index and, if not, which rule or error kept it out."""
    site = current_site()
    verdict, searcher = site.database.store.why(ASKED_URL.read().strip()), site.index.searcher()
    indexed = searcher is not None and searcher.index.pages.resolve(verdict.id or "") is not None
    return verdict.to_json() | {"indexed": indexed}


@api(routes, "/owner/crawl", "Sites", URL, method="POST")
def crawl() -> Json:
    """Start to crawl and index. `job` in /api/owner shows how it goes."""
    url = URL.read().strip()
    if not _jobs().submit([url] if url else []):
        raise Conflict("A crawl is under way. Start this one when it has ended.")
    return overview()


@api(routes, "/owner/stop", "Sites", method="POST")
def stop() -> Json:
    """Stop the job that is under way. What it has fetched is kept for the next crawl."""
    _jobs().ask_to_stop()
    return overview()


@routes.post("/owner/stop")
def stop_and_watch() -> ResponseReturnValue:
    stop()
    return redirect(url_for(".overview"), 303)


@routes.post("/owner/crawl")
def crawl_and_watch() -> ResponseReturnValue:
    crawl()
    return redirect(url_for(".overview"), 303)


def _jobs() -> Jobs:
    if jobs := current_site().jobs:
        return jobs
    raise Conflict("This server is read-only. Run `linkvane crawl` and `linkvane index`.")
