"""The owner's pages: signing in, and crawling sites."""

import numpy as np
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import Conflict

from web.access import is_owner_token, require_owner, sign_in, sign_out
from web.api.parameters import Json, Text
from web.api.routes import api, page
from web.api.schemas import iso_time
from web.jobs import Jobs
from web.site import current_site
from web.views import judging, owner_queries, owner_steering

URL = Text("url", "Where to start; without it, every known site is crawled again")
ASKED_URL = Text("url", "The address to ask about", required=True)


routes = Blueprint("owner", __name__)
site_routes = Blueprint("sites", __name__)
for section in (site_routes, judging.routes, owner_queries.routes, owner_steering.routes):
    routes.register_blueprint(section)


@routes.before_request
def guard() -> ResponseReturnValue | None:
    if request.endpoint == "owner.sites.overview" and "token" in request.args:
        return enter()
    if request.endpoint != "owner.enter":
        require_owner()
    return None


@routes.post("/owner/sign-in")
def enter() -> ResponseReturnValue:
    """Exchange the token for a session cookie, and redirect so that it leaves the address bar."""
    if not is_owner_token(request.values.get("token", "")):
        return render_template("owner/sign_in.html", wrong=True), 403
    response = redirect(url_for("owner.sites.overview"), 303)
    sign_in(response)
    return response


@routes.post("/owner/sign-out")
def leave() -> ResponseReturnValue:
    response = redirect(url_for("search.results"), 303)
    sign_out(response)
    return response


@page(site_routes, "/owner", "owner/sites.html")
@api(site_routes, "/owner", "Sites")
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


@page(site_routes, "/owner/why", "owner/why.html", blank_without=ASKED_URL)
@api(site_routes, "/owner/why", "Why", ASKED_URL)
def why() -> Json:
    """Whether a page is in the index and, if not, which rule or error kept it out."""
    site = current_site()
    verdict, searcher = site.database.store.why(ASKED_URL.read().strip()), site.index.searcher()
    indexed = searcher is not None and searcher.index.pages.resolve(verdict.id or "") is not None
    is_hidden = site.steering.current().hides(verdict.id or "")
    return verdict.to_json() | {"indexed": indexed, "hidden": is_hidden}


@api(site_routes, "/owner/crawl", "Sites", URL, method="POST")
def crawl() -> Json:
    """Start to crawl and index. `job` in /api/owner shows how it goes."""
    url = URL.read().strip()
    if not _jobs().submit([url] if url else []):
        raise Conflict("A crawl is under way. Start this one when it has ended.")
    return overview()


@api(site_routes, "/owner/stop", "Sites", method="POST")
def stop() -> Json:
    """Stop the job that is under way. What it has fetched is kept for the next crawl."""
    _jobs().ask_to_stop()
    return overview()


@site_routes.post("/owner/stop")
def stop_and_watch() -> ResponseReturnValue:
    stop()
    return redirect(url_for(".overview"), 303)


@site_routes.post("/owner/crawl")
def crawl_and_watch() -> ResponseReturnValue:
    crawl()
    return redirect(url_for(".overview"), 303)


def _jobs() -> Jobs:
    if jobs := current_site().jobs:
        return jobs
    raise Conflict("This server is read-only. Run `linkvane crawl` and `linkvane index`.")
