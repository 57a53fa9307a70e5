"""What other programs use: the dialog, OpenSearch, Atom, OpenAPI, health checks and metrics."""

import re

from flask import Blueprint, Response, render_template
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from web.api.parameters import Json
from web.api.routes import openapi_document
from web.api.schemas import iso_time
from web.site import current_site
from web.views.search import search
from web.views.theme import send_asset

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


routes = Blueprint("integrations", __name__)


@routes.get("/dialog.js")
def dialog_script() -> Response:
    return send_asset(current_site().theme.dialog)


@routes.get("/opensearch.xml")
def opensearch() -> Response:
    return _xml("feeds/opensearch.xml", "application/opensearchdescription+xml")


@routes.get("/search.atom")
def atom() -> Response:
    built = iso_time(current_site().searcher().index.built)
    return _xml("feeds/results.xml", "application/atom+xml", answer=search(), updated=built)


@routes.get("/api/openapi.json")
def openapi() -> Json:
    """This document."""
    return openapi_document()


def _xml(template: str, media_type: str, **context: object) -> Response:
    return Response(_NOT_IN_XML.sub(" ", render_template(template, **context)), mimetype=media_type)


@routes.get("/healthz")
def alive() -> Json:
    """Answer 200 while the server runs, even with no index."""
    searcher = current_site().index.searcher()
    return {
        "status": "ok" if searcher else "no index",
        "generation": searcher.index.generation if searcher else None,
        "pages": searcher.index.page_count if searcher else 0,
    }


@routes.get("/readyz")
def ready() -> tuple[Json, int]:
    """Answer 200 once there is an index to search, and 503 until then."""
    health = alive()
    return health, 200 if health["generation"] else 503


@routes.get("/metrics")
def metrics() -> Response:
    """Prometheus metrics."""
    return Response(current_site().metrics.exposition(), content_type=CONTENT_TYPE_PLAIN_0_0_4)
