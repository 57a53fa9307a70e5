"""Adding a site, watching its crawl, and the crawl reports."""

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import Conflict

from web.api.parameters import Json, Text
from web.api.routes import api, page
from web.site import current_site

URL = Text("url", "Where to start; without it, every known site is crawled again")

routes = Blueprint("sites", __name__)


@page(routes, "/owner", "owner/sites.html")
@api(routes, "/owner", "Sites")
def overview() -> Json:
    """The sources in the store with their last reports, and the latest job."""
    site = current_site()
    store, searcher = site.database.store, site.index.searcher()
    job = site.jobs.latest() if site.jobs else None
    sources = []
    for source in store.sources():
        report = store.last_report(source.name)
        sources.append(
            {
                "source": source.name,
                "crawled": source.crawled,
                "pages": source.pages,
                "report": report.to_json() if report else None,
            }
        )
    return {
        "can_crawl": site.jobs is not None,
        "indexed_pages": searcher.index.page_count if searcher else 0,
        "job": job.to_json() if job else None,
        "sources": sources,
    }


@api(routes, "/owner/crawl", "Sites", URL, method="POST")
def crawl() -> Json:
    """Start to crawl and index. `job` in /api/owner shows how it goes."""
    jobs, url = current_site().jobs, URL.read().strip()
    if jobs is None:
        raise Conflict("This server is read-only. Run `linkvane crawl` and `linkvane index`.")
    if not jobs.submit([url] if url else []):
        raise Conflict("A crawl is under way. Start this one when it has ended.")
    return overview()


@routes.post("/owner/crawl")
def crawl_and_watch() -> ResponseReturnValue:
    crawl()
    return redirect(url_for(".overview"), 303)
